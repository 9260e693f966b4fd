import type { ts } from 'ts-morph';
import { entry } from '../collections.js';
import { PROMISE_METHODS } from '../syntax.js';
import { Cell, Solver } from './cell.js';
import { Global } from './globals.js';
import { Data, Input, List } from './lists.js';
import { PlainObject } from './objects.js';
import { Outsider } from './outside.js';
import { Primitive, type Call, type Exposure, type Property, type Thing } from './thing.js';

/** A property read or a method call on a value whose origin is not known. */
export interface OutsideUse {
  name?: string;
  node: ts.Node;
  receiver?: Outsider;
  called: boolean;
}

const ROLES: Outsider['role'][] = [undefined, 'stored', 'locals'];

/** The things of one analysis, and the operations that the graph is built from. */
export class World {
  readonly solver = new Solver();
  /** Stays empty. */
  readonly nothing = this.cell();
  readonly primitive: Thing = new Primitive(this);
  /** Holds just that. */
  readonly scalar = this.cell(this.primitive);
  readonly outsideUses: OutsideUse[] = [];
  private readonly outsiders = new Map<string, Outsider[]>();
  private readonly globals = new Map<string, Thing>();
  private readonly shared = new Map<string, Cell>();
  private readonly settings = new Map<string | undefined, Cell>();
  private readonly made = {
    object: new Map<ts.Node, PlainObject>(),
    list: new Map<ts.Node, List>(),
    tuple: new Map<ts.Node, List>(),
    data: new Map<ts.Node, Data>(),
  };
  /** A value of which nothing is known. */
  readonly outside = this.outsider('', true);
  /** `req.body` and the like. */
  readonly input = new Input(this);

  /** `storedNames` are the property names that the project assigns somewhere. */
  constructor(readonly storedNames: ReadonlySet<string>) {}

  cell(...things: Thing[]): Cell {
    const cell = new Cell(this.solver);
    for (const thing of things) cell.add(thing);
    return cell;
  }

  /** Does some work once the graph is being solved. */
  later(work: () => void): void {
    this.scalar.each(work);
  }

  outsider(owner: string, given: boolean, role?: Outsider['role']): Outsider {
    const kinds = entry(this.outsiders, owner, () => []);
    return (kinds[2 * ROLES.indexOf(role) + Number(given)] ??= new Outsider(this, owner, given, role));
  }

  global(path: string): Thing {
    return entry(this.globals, path, () =>
      Global.knows(path.split('.')[0]!) ? new Global(this, path) : this.outsider(path, false),
    );
  }

  noteOutsideUse(use: OutsideUse): void {
    if (use.name !== undefined) this.outsideUses.push(use);
  }

  sharedProperty(name: string): Cell {
    return entry(this.shared, name, () => this.cell());
  }

  /** What `app.set` is given under a name, or under names that are computed. */
  setting(name: string | undefined): Cell {
    return entry(this.settings, name, () => this.cell());
  }

  objectAt(node: ts.Node): PlainObject {
    return entry(this.made.object, node, () => new PlainObject(this, node));
  }

  listAt(node: ts.Node): List {
    return entry(this.made.list, node, () => new List(this, node));
  }

  dataAt(node: ts.Node): Data {
    return entry(this.made.data, node, () => new Data(this, node));
  }

  tupleAt(node: ts.Node, parts: Cell[]): List {
    const tuple = entry(this.made.tuple, node, () => new List(this, node));
    parts.forEach((part, index) => part.into(tuple.slot(String(index))));
    return tuple;
  }

  read(from: Cell, property: Property): Cell {
    const into = this.cell();
    from.each((thing) => thing.read(property, into));
    return into;
  }

  expose(value: Cell, exposure: Exposure): void {
    // Neither of these two ever changes, and nothing comes of exposing a primitive.
    if (value !== this.scalar && value !== this.nothing) value.each((thing) => thing.expose(exposure));
  }

  apply(callee: Cell | undefined, args: Cell[], node: ts.Node, self?: Cell): Cell {
    const result = this.cell();
    callee?.each((thing) => thing.call({ node, args, self, result }));
    return result;
  }

  argumentsOf({ args, spread }: Call): Cell[] {
    return spread ? [...args, spread] : args;
  }

  /** The items of the lists among these things, and the other things as they are. */
  flatten(value: Cell, deep = false): Cell {
    const items = this.cell();
    const take = (thing: Thing): void => (thing instanceof List ? thing.values.into(items) : items.add(thing));
    value.each(take);
    if (deep) items.each(take);
    return items;
  }

  /** A promise is not told apart from its result, so `then` is handled where it is written, whatever the receiver. */
  chainPromise(name: string | undefined, receiver: Cell, call: Call): boolean {
    if (name === undefined || !PROMISE_METHODS.has(name)) return false;
    const [{ node, result }, args] = [call, this.argumentsOf(call)];
    const [onResult, onError] = name === 'then' ? args : [undefined, args[0]];
    if (onResult && onResult !== this.nothing) this.apply(onResult, [receiver], node).into(result);
    else receiver.into(result);
    // As in `then(wanted && callback)`.
    onResult?.each((thing) => thing === this.primitive && receiver.into(result));
    const handled = this.apply(onError, [this.cell(this.outsider('error', false))], node);
    if (name !== 'finally') handled.into(result);
    return true;
  }

  /** A method on a string, a number or something that nothing is known to flow into. */
  callPrimitiveMethod(name: string | undefined, call: Call): void {
    this.noteOutsideUse({ name, node: call.node, called: true });
    for (const value of this.argumentsOf(call)) this.expose(value, { how: 'escaped', node: call.node });
    call.result.add(this.outsider('primitive', false));
  }
}
