import { ts } from 'ts-morph';
import { isFunction, isWithin } from './syntax.js';

/** Whether two places are on opposite sides of one `if`. */
export function areExclusive(one: ts.Node, other: ts.Node): boolean {
  const fork = ts.findAncestor(one, (each) => isWithin(other, each));
  return !!fork && ts.isIfStatement(fork) && ![one, other].some((each) => isWithin(each, fork.expression));
}

/** Whether a place is reached at most once each time that an earlier one is: no loop or function lies between them. */
export function followsOnce(later: ts.Node, earlier: ts.Node): boolean {
  const repeats = ts.findAncestor(later, (each) => isFunction(each) || ts.isIterationStatement(each, false));
  return later.pos >= earlier.end && (!repeats || isWithin(earlier, repeats));
}
