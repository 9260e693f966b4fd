import { ts } from 'ts-morph';
import { isAlwaysFilled } from '../../../analysis/filled-objects.js';
import { itemsOf, pairsOf, type Pair } from '../../../analysis/literals.js';
import { excerpt } from '../../../analysis/source.js';
import { contains } from '../../../analysis/syntax.js';
import { leave } from '../../reasons.js';
import { isInLoopWith, type Pieces } from './built-filters.js';
import type { Context } from './context.js';
import { keyText, literalPairs, operatorOf } from './filter-keys.js';
import type { Part } from './filter-parts.js';

const stop = ({ node }: Part, why: string): never => leave('dynamic-filter', `${excerpt(node)} ${why}`);

/** The whole values that a part's key is given anywhere, and the operators that are added to those. */
function heldUnder(
  { pair }: Part,
  { wholes, parts }: Pieces,
  context: Context,
): { values: ts.Expression[]; added: Pair[] } {
  const isSameKey = (other: Pair): boolean => keyText(other, context) === keyText(pair, context);
  const siblings = parts.filter((each) => isSameKey(each.pair));
  const first = wholes.flatMap((whole) => literalPairs(whole, context)).filter(isSameKey);
  return {
    values: [...first, ...siblings.flatMap((each) => (each.adds ? [] : each.pair))].map(({ value }) => value),
    added: siblings.flatMap(({ adds }) => adds?.bounds ?? []),
  };
}

/** Leaves a site unless a part adds to a list under `Op.and` or `Op.or`. Says which. */
export function requireList(part: Part, pieces: Pieces, context: Context): 'and' | 'or' {
  const [operator, { by }] = [operatorOf(part.pair.name, context), part.adds!];
  const startsList = by === 'default' && operator === 'and' && contains(part.pair.value, ts.isArrayLiteralExpression);
  const isList = (by === 'push' || startsList) && heldUnder(part, pieces, context).values.every(itemsOf);
  return isList && (operator === 'and' || operator === 'or') ? operator : stop(part, 'has no rule');
}

/** Leaves a site unless a part adds bounds to a field that has only bounds, and each of them once. */
export function requireBounds(part: Part, pieces: Pieces, context: Context): void {
  const [{ node }, { by, bounds }] = [part, part.adds!];
  const { values, added } = heldUnder(part, pieces, context);
  const isOther = (): never => stop(part, 'adds to something other than bounds');
  const all = [...values.flatMap((value) => pairsOf(value) ?? isOther()), ...added].map((each) =>
    keyText(each, context),
  );
  if (by === 'push' || !all.every((name) => /^Op\.[gl]te?$/.test(name))) isOther();
  // A guard may answer for a bound with another operator, which a later value for that bound would not take back.
  const isRepeated = bounds.some((bound) => all.filter((name) => name === keyText(bound, context)).length > 1);
  if (isRepeated || isInLoopWith(node, node, pieces.variable)) stop(part, 'may give a bound a second time');
  if (bounds.length === 0 && !isAlwaysFilled(node as ts.BinaryExpression)) stop(part, 'may leave an empty condition');
}
