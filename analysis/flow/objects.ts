import type { ts } from 'ts-morph';
import { entry } from '../collections.js';
import type { Cell } from './cell.js';
import { kindOfOwner } from './owners.js';
import { Thing, type Call, type Exposure, type Property } from './thing.js';
import type { World } from './world.js';

/** Every object that is made at one place in the code. */
export class PlainObject extends Thing {
  // Most objects of a large project never need most of these.
  private named?: Map<string, Cell>;
  /** What was stored under keys that are not known. */
  readonly unnamed = this.world.cell();
  private slotWatchers?: ((name: string, slot: Cell) => void)[];
  private reads?: Map<string, Cell>;
  private everything?: Cell;
  private parents?: Cell;
  private exposures?: string[];
  private copies?: Set<Thing>;

  private lost = false;

  /** One without a place where it is made is followed wherever it goes, however crowded. */
  constructor(
    world: World,
    readonly madeAt?: ts.Node,
  ) {
    super(world);
  }

  override get isOrdinary(): boolean {
    return this.madeAt !== undefined;
  }

  /** Anything may be stored on it along the lost path. */
  override lose(): Thing {
    if (!this.lost) {
      this.lost = true;
      this.expose({ how: 'escaped', node: this.madeAt! });
      this.unnamed.add(this.world.outside);
    }
    return super.lose();
  }

  slot(name: string): Cell {
    let slot = (this.named ??= new Map<string, Cell>()).get(name);
    if (!slot) {
      this.named.set(name, (slot = this.world.cell()));
      for (const watch of this.slotWatchers ?? []) watch(name, slot);
    }
    return slot;
  }

  private eachSlot(watch: (name: string, slot: Cell) => void): void {
    (this.slotWatchers ??= []).push(watch);
    for (const [name, slot] of [...(this.named ?? [])]) watch(name, slot);
  }

  /** The values of all its properties. */
  get values(): Cell {
    if (!this.everything) {
      const everything = (this.everything = this.world.cell());
      this.unnamed.into(everything);
      this.eachSlot((name, slot) => name === 'prototype' || slot.into(everything));
    }
    return this.everything;
  }

  /** What it holds under the names written so far. For use once the graph is solved. */
  get contents(): Thing[] {
    return [this.unnamed, ...(this.named?.values() ?? [])].flatMap((cell) => [...cell.things]);
  }

  /** The names that something is stored under. For use once the graph is solved. */
  get names(): string[] {
    return [...(this.named ?? [])].flatMap(([name, slot]) => (slot.things.size > 0 ? name : []));
  }

  /** Makes properties that are read here be looked for there too. Call it before any is read. */
  inherit(parents: Cell): void {
    this.parents = parents;
  }

  read(property: Property, into: Cell): void {
    const { name } = property;
    if (name === undefined) return this.values.into(into);
    const found = entry((this.reads ??= new Map<string, Cell>()), name, () => {
      const cell = this.world.cell();
      this.slot(name).into(cell);
      this.unnamed.into(cell);
      if (name !== 'prototype') this.parents?.each((parent) => parent.read(property, cell));
      return cell;
    });
    found.into(into);
  }

  override write({ name }: Property, value: Cell): void {
    value.into(name === undefined ? this.unnamed : this.slot(name));
  }

  override expose(exposure: Exposure): void {
    if (exposure.how === 'inspected') return;
    const key = exposure.to ? `${exposure.how} ${kindOfOwner(exposure.to)}` : exposure.how;
    if ((this.exposures ??= []).includes(key)) return;
    this.exposures.push(key);
    const nested = exposure.nested ? exposure : { ...exposure, nested: true };
    this.world.expose(this.unnamed, nested);
    this.eachSlot((name, slot) => name === 'prototype' || this.world.expose(slot, nested));
  }

  override copyInto(target: Thing, node: ts.Node): void {
    if (target === this || (this.copies ??= new Set()).has(target)) return;
    this.copies.add(target);
    this.unnamed.each((thing) => target.write({ node }, this.world.cell(thing)));
    this.eachSlot((name, slot) => target.write({ name, node }, slot));
  }

  protected override callMissingMethod(name: string | undefined, call: Call): void {
    if (name === 'valueOf') call.result.add(this);
    else if (name !== 'hasOwnProperty' && name !== 'toString') super.callMissingMethod(name, call);
  }
}
