import { entry } from '../collections.js';
import { oneOf, type Value } from './values.js';

type Slots = Map<unknown, Value>;

interface Write {
  slots: Slots;
  key: unknown;
  existed: boolean;
  before: Value;
  after: Value;
}

export interface Attempt<T> {
  result: T;
  writes: Write[];
}

/** Lets both sides of an unknown condition run from the same state, and merges what they assigned. */
export class Journal {
  private open: Write[][] = [];

  /** The code that is being evaluated may or may not run in the real program. */
  get uncertain(): boolean {
    return this.open.length > 0;
  }

  /** Gives a test of whether the code that is evaluated then is sure to run, given that the present code does. */
  mark(): () => boolean {
    const sides = [...this.open];
    return () => this.open.every((side) => sides.includes(side));
  }

  write<K>(slots: Map<K, Value>, key: K, value: Value): void {
    this.open.at(-1)?.push({ slots, key, existed: slots.has(key), before: slots.get(key), after: value });
    slots.set(key, value);
  }

  /** Runs one side and takes its assignments back. */
  attempt<T>(run: () => T): Attempt<T> {
    const writes: Write[] = [];
    this.open.push(writes);
    try {
      return { result: run(), writes };
    } finally {
      this.open.pop();
      for (const { slots, key, existed, before } of writes.toReversed()) {
        if (existed) slots.set(key, before);
        else slots.delete(key);
      }
    }
  }

  /** Gives each assigned slot the values that it has after any of the attempts. */
  merge(attempts: Attempt<unknown>[]): void {
    const assigned = new Map<Slots, Map<unknown, Value[]>>();
    attempts.forEach(({ writes }, side) => {
      for (const { slots, key, after } of writes) {
        const byKey = entry(assigned, slots, () => new Map<unknown, Value[]>());
        entry(byKey, key, () => attempts.map(() => slots.get(key)))[side] = after;
      }
    });
    for (const [slots, byKey] of assigned) for (const [key, values] of byKey) this.write(slots, key, oneOf(values));
  }

  either<T>(...sides: (() => T)[]): T[] {
    const attempts = sides.map((side) => this.attempt(side));
    this.merge(attempts);
    return attempts.map(({ result }) => result);
  }

  /** Runs code whose effects stand whichever side is taken. */
  certainly(run: () => void): void {
    const outer = this.open;
    this.open = [];
    try {
      run();
    } finally {
      this.open = outer;
    }
  }

  maybe(run: () => unknown): void {
    this.either(run, () => undefined);
  }
}
