import type { ts } from 'ts-morph';
import { itemsOf, pairsOf } from '../../../analysis/literals.js';
import { excerpt } from '../../../analysis/source.js';
import { keyOf, stringOf } from '../../../analysis/syntax.js';
import type { Model } from '../../../schema-converters/data-model.js';
import type { Amount } from '../../query.js';
import { leave } from '../../reasons.js';
import { requireCarried, requirePlain } from './behaviour.js';
import type { Context } from './context.js';
import { requireField, type Options } from './options.js';
import { operand } from './values.js';

const NUMBERS = ['int', 'bigint', 'float', 'decimal'];

/** The columns of `increment` or `decrement`, each with its amount. */
export function readAmounts(
  direction: Amount['direction'],
  given: ts.Expression | undefined,
  options: Options,
  model: Model,
  context: Context,
): Amount[] {
  requirePlain(model, 'increment', context);
  if (!given) return leave('unknown-option', 'it names no attribute');
  const pairs = pairsOf(given);
  const named =
    pairs?.map(({ name, value }) => ({ field: requireField(model, keyOf(name), name), node: value })) ??
    (itemsOf(given) ?? [given]).map((name) => ({
      field: requireField(model, stringOf(name), name),
      node: options.get('by'),
    }));
  if (named.length === 0) leave('unknown-option', `${excerpt(given)} names no attribute`);
  return named.map(({ field, node }) => {
    if (!NUMBERS.includes(field.kind) || field.list) leave('column-type', `${field.name} is no number`);
    requireCarried(model, field, context);
    const value: Amount['value'] = node
      ? operand(node, field, false, context)
      : { kind: 'constant', value: 1, fits: true };
    if (!value.fits && context.provider === 'sqlite')
      context.differs('sqlite-loose-types', 'the amount may be no number');
    return { field, direction, value, defaultsToOne: !pairs };
  });
}
