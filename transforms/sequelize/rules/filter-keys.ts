import { ts } from 'ts-morph';
import { unique } from '../../../analysis/collections.js';
import { pairsOf, type Pair } from '../../../analysis/literals.js';
import { excerpt } from '../../../analysis/source.js';
import { keyOf } from '../../../analysis/syntax.js';
import { leave } from '../../reasons.js';
import { LibraryThing } from '../flow/library.js';
import type { Context } from './context.js';
import { requireNoSql } from './values.js';

export function operatorOf(name: ts.PropertyName, context: Context): string | undefined {
  if (!ts.isComputedPropertyName(name) || keyOf(name) !== undefined) return undefined;
  const [thing, ...others] = context.thingsAt(name.expression);
  const operator = thing instanceof LibraryThing && others.length === 0 ? thing.operator : undefined;
  return operator ?? leave('dynamic-filter', `the key ${excerpt(name)} is only known at run time`);
}

export const keyText = ({ name }: Pair, context: Context): string => keyOf(name) ?? `Op.${operatorOf(name, context)}`;

/** Of two properties with one key, an object keeps only the later. The pairs in one group never hold together. */
export function requireOwnKeys(groups: Pair[][], node: ts.Node, context: Context): void {
  const keys = groups.flatMap((pairs) => unique(pairs.map((pair) => keyText(pair, context))));
  if (new Set(keys).size < keys.length)
    leave('dynamic-filter', `a key of ${excerpt(node)} may take the place of another`);
}

export function literalPairs(node: ts.Expression, context: Context): Pair[] {
  const pairs = pairsOf(node);
  if (!pairs) requireNoSql(node, context);
  else
    requireOwnKeys(
      pairs.map((pair) => [pair]),
      node,
      context,
    );
  return pairs ?? leave('dynamic-filter', `${excerpt(node)} is not a plain object literal`);
}
