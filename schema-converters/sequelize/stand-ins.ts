import type { ts } from 'ts-morph';
import type { Value } from '../../analysis/evaluate/values.js';

/** What a stand-in stands for. */
export interface Given {
  value: Value;
  /** The property that gave the value, or the call that added it. */
  node?: ts.Node;
  /** For a hook, the name that it was added under. */
  name?: string;
  /** Stand-ins are numbered as they are made. */
  position: number;
}

const given = new WeakMap<object, Given>();
let made = 0;

/** An inert function for Sequelize to keep in place of the user's code, which can be found again through it. */
export function standIn(value: Value, more: Pick<Given, 'node' | 'name'> = {}): () => void {
  const stand = (): void => {};
  given.set(stand, { value, ...more, position: made++ });
  return stand;
}

export const givenBy = (stand: unknown): Given | undefined => given.get(stand as object);
