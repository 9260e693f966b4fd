import { ts } from 'ts-morph';
import { lookUp } from '../../../analysis/collections.js';
import { pairsOf } from '../../../analysis/literals.js';
import { stringOf, unwrap } from '../../../analysis/syntax.js';
import { LibraryThing } from '../flow/library.js';
import type { Context } from './context.js';

/** The arguments of `fn(…)`, `col(…)` or `literal(…)`. */
export function built(node: ts.Expression | undefined, builder: string, context: Context): ts.Expression[] | undefined {
  const call = node && unwrap(node);
  const [thing, ...others] = call && ts.isCallExpression(call) ? context.thingsAt(call) : [];
  const isBuilt = thing instanceof LibraryThing && thing.path === builder && others.length === 0;
  return isBuilt ? [...(call as ts.CallExpression).arguments] : undefined;
}

export const columnName = (node: ts.Expression | undefined, context: Context): string | undefined =>
  stringOf(built(node, 'col', context)?.[0]);

/** The name that a word in SQL text stands for. Without quotes, PostgreSQL looks for it in lower case. */
export function nameIn(word: string, { provider }: Context): string | undefined {
  const [, quote, name] = /^(["`]?)(\w+)\1$/.exec(word) ?? [];
  if (quote) return quote === (provider === 'postgresql' ? '"' : '`') ? name : undefined;
  return provider === 'postgresql' ? name?.toLowerCase() : name;
}

/** The alias that `col(…)` or `literal(…)` names. */
export const aliasIn = (node: ts.Expression, context: Context): string | undefined =>
  columnName(node, context) ?? nameIn(stringOf(built(node, 'literal', context)?.[0]) ?? '', context);

export const SIGNS = {
  '=': 'eq',
  '<>': 'ne',
  '!=': 'ne',
  '>': 'gt',
  '>=': 'gte',
  '<': 'lt',
  '<=': 'lte',
  LIKE: 'like',
};

/** The operator and the value after the first argument of `where(…)`, in any of its forms. */
export function comparisonIn(
  given: ts.Expression[],
  context: Context,
): { operator?: string; value: ts.Expression } | undefined {
  const [, second, third, ...rest] = given;
  const [pair, ...others] = (second && !third && pairsOf(second)) || [];
  if (!second || rest.length + others.length > 0) return undefined;
  if (!pair && !third) return { operator: 'eq', value: second };
  const sign = pair ? ts.isComputedPropertyName(pair.name) && pair.name.expression : second;
  const [thing, ...more] = sign ? context.thingsAt(sign) : [];
  const operator =
    thing instanceof LibraryThing && more.length === 0
      ? thing.operator
      : !pair && lookUp(SIGNS, stringOf(second)?.toUpperCase());
  return { operator: operator || undefined, value: pair?.value ?? third! };
}
