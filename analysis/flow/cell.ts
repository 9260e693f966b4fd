import type { Thing } from './thing.js';

/**
 * Helpers that are given everything make the graph quadratic. So once it holds this many things an expression on average, a
 * cell with more than a few objects treats further ones as if they had been handed to unknown code.
 */
const CROWDED = 3;
const SMALL_GRAPH = 100_000;

/** Spreads things along the graph until nothing changes. */
export class Solver {
  private readonly pending: (() => void)[] = [];
  private readonly fallbacks: (() => void)[][] = [[], []];

  /** How many things all the cells hold, and how many the size of the code allows before it counts as crowded. */
  held = 0;
  private allowance = SMALL_GRAPH;

  get isCrowded(): boolean {
    return this.held > this.allowance;
  }

  allowFor(expressions: number): void {
    this.allowance += CROWDED * expressions;
  }

  cell(...things: Thing[]): Cell {
    const cell = new Cell(this);
    for (const thing of things) cell.add(thing);
    return cell;
  }

  schedule(work: () => void): void {
    this.pending.push(work);
  }

  /** For conclusions from what is absent, such as "nobody calls this". The `last` ones wait for all the others. */
  whenSettled(work: () => void, last = false): void {
    this.fallbacks[Number(last)]!.push(work);
  }

  solve(): void {
    for (;;) {
      while (this.pending.length > 0) this.pending.pop()!();
      const next = this.fallbacks.find((list) => list.length > 0);
      if (!next) return;
      for (const work of next.splice(0)) work();
    }
  }
}

/** All the things that an expression, variable or property may ever hold. */
export class Cell {
  readonly things = new Set<Thing>();
  private readonly watchers: ((thing: Thing) => void)[] = [];
  private objects = 0;
  private targets?: Set<Cell>;

  constructor(private readonly solver: Solver) {}

  add(thing: Thing): void {
    if (this.things.has(thing)) return;
    if (thing.room < Infinity && ++this.objects > thing.room && this.solver.isCrowded) return this.add(thing.lose());
    this.solver.held++;
    this.things.add(thing);
    const known = this.watchers.length;
    if (known === 0) return;
    this.solver.schedule(() => {
      for (let index = 0; index < known; index++) this.watchers[index]!(thing);
    });
  }

  /** Calls `watch` once for each thing that is here now or comes later. */
  each(watch: (thing: Thing) => void): void {
    this.watchers.push(watch);
    if (this.things.size === 0) return;
    const present = [...this.things];
    this.solver.schedule(() => present.forEach((thing) => watch(thing)));
  }

  into(target: Cell): void {
    if (target === this || this.targets?.has(target)) return;
    (this.targets ??= new Set()).add(target);
    this.each((thing) => target.add(thing));
  }
}
