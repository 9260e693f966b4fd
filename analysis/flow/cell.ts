import type { Thing } from './thing.js';

/** Spreads things along the graph until nothing changes. */
export class Solver {
  private readonly pending: (() => void)[] = [];
  private readonly fallbacks: (() => void)[][] = [[], []];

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
  private targets?: Set<Cell>;

  constructor(private readonly solver: Solver) {}

  add(thing: Thing): void {
    if (this.things.has(thing)) return;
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
