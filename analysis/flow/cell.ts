import type { Thing } from './thing.js';

/**
 * Helpers that are given everything make the graph quadratic. So once it holds this many things an expression on average, a
 * cell with more than a few objects treats further ones as if they had been handed to unknown code.
 */
const CROWDED = 1.5;
const SMALL_GRAPH = 100_000;

/** Is told of each thing in a cell. Another cell simply takes it. */
type Watcher = Cell | ((thing: Thing) => void);

const tell = (watcher: Watcher, thing: Thing): void =>
  typeof watcher === 'function' ? watcher(thing) : watcher.add(thing);

/** Spreads things along the graph until nothing changes. */
export class Solver {
  /** Three entries for each piece of news, since a large project has millions: a cell, its subject and a count. */
  private readonly pending: (Cell | Thing | Watcher | number)[] = [];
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

  /** A cell's first `count` watchers are to hear of a new thing. */
  noteThing(cell: Cell, thing: Thing, count: number): void {
    this.pending.push(cell, thing, count);
  }

  /** A new watcher is to hear of a cell's first `count` things. */
  noteWatcher(cell: Cell, watcher: Watcher, count: number): void {
    this.pending.push(cell, watcher, -count);
  }

  /** For conclusions from what is absent, such as "nobody calls this". The `last` ones wait for all the others. */
  whenSettled(work: () => void, last = false): void {
    this.fallbacks[Number(last)]!.push(work);
  }

  solve(): void {
    const { pending } = this;
    for (;;) {
      while (pending.length > 0) {
        const count = pending.pop() as number;
        const subject = pending.pop();
        const cell = pending.pop() as Cell;
        if (count > 0) cell.announce(subject as Thing, count);
        else cell.recount(subject as Watcher, -count);
      }
      const next = this.fallbacks.find((list) => list.length > 0);
      if (!next) return;
      for (const work of next.splice(0)) work();
    }
  }
}

const NO_THINGS: ReadonlySet<Thing> = new Set();

/** Up to this many, a list is searched faster than a set is made. */
const FEW = 8;

/** All the things that an expression, variable or property may ever hold. */
export class Cell {
  /** Most cells hold one thing or none, and share that set with others. */
  things = NO_THINGS;
  private watchers?: Watcher[];
  private objects = 0;
  private targets?: Set<Watcher>;

  constructor(private readonly solver: Solver) {}

  add(thing: Thing): void {
    const { things, solver } = this;
    if (things.has(thing)) return;
    const { room } = thing;
    if (room < Infinity && ++this.objects > room && solver.isCrowded) return this.add(thing.lose());
    solver.held++;
    if (things.size === 0) this.things = thing.alone ??= new Set([thing]);
    else if (things.size === 1) this.things = new Set(things).add(thing);
    else (things as Set<Thing>).add(thing);
    if (this.watchers) solver.noteThing(this, thing, this.watchers.length);
  }

  /** Calls `watch` once for each thing that is here now or comes later. */
  each(watch: (thing: Thing) => void): void {
    this.watch(watch);
  }

  into(target: Cell): void {
    const { watchers } = this;
    if (watchers && watchers.length > FEW) this.targets ??= new Set(watchers.filter((each) => each instanceof Cell));
    if (target === this || (this.targets ? this.targets.has(target) : watchers?.includes(target))) return;
    this.targets?.add(target);
    this.watch(target);
  }

  private watch(watcher: Watcher): void {
    if (this.watchers) this.watchers.push(watcher);
    else this.watchers = [watcher];
    if (this.things.size > 0) this.solver.noteWatcher(this, watcher, this.things.size);
  }

  /** For the solver. */
  announce(thing: Thing, count: number): void {
    for (let index = 0; index < count; index++) tell(this.watchers![index]!, thing);
  }

  /** For the solver. */
  recount(watcher: Watcher, count: number): void {
    for (const thing of this.things) {
      tell(watcher, thing);
      if (--count === 0) return;
    }
  }
}
