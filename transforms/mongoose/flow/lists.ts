import { Data, Dictionary, List } from '../../../analysis/flow/lists.js';
import { Outsider } from '../../../analysis/flow/outside.js';
import type { Thing } from '../../../analysis/flow/thing.js';

/** An array, as opposed to input that may be one. */
export const isArray = (thing: Thing): boolean =>
  thing instanceof List && !(thing instanceof Data || thing instanceof Dictionary);

/** Whether only the run can tell if a value, which may be these things, is one object or a list of them. */
export const isOneOrMany = (things: Thing[]): boolean =>
  !things.some(isArray) && things.some((thing) => thing instanceof Data || thing instanceof Outsider);
