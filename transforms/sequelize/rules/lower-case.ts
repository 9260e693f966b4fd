import { ts } from 'ts-morph';
import { constantValue } from '../../../analysis/scope.js';
import { excerpt } from '../../../analysis/source.js';
import { calledName, receiverOf, stringOf, unwrap } from '../../../analysis/syntax.js';
import type { Model } from '../../../schema-converters/data-model.js';
import type { Clause } from '../../query.js';
import { leave } from '../../reasons.js';
import type { Context } from './context.js';
import { pattern, type Position } from './operators.js';
import { likePattern, patternParts } from './patterns.js';
import { built, columnName, comparisonIn } from './sql-builders.js';

/** Whether a text is sure to have no capitals. */
function isLowerCase(part: string | ts.Expression, context: Context): boolean {
  if (typeof part === 'string') return part === part.toLowerCase();
  const node = unwrap(part);
  const value = ts.isIdentifier(node) && constantValue(node);
  if (value) return isLowerCase(value, context);
  const name = ts.isCallExpression(node) && !ts.isOptionalChain(node) && calledName(node);
  if (name) return name === 'toLowerCase' || (name === 'trim' && isLowerCase(receiverOf(node)!, context));
  const parts = patternParts(node, context);
  return parts[0] !== node && parts.every((each) => isLowerCase(each, context));
}

/**
 * `where(fn('LOWER', col('name')), …)` with a text or a pattern in lower case, which is what ILIKE does. The other
 * databases have no such operator, and how they compare depends on a collation that the models need not name.
 */
export function readLowerCase(
  node: ts.Expression,
  model: Model,
  position: Position,
  context: Context,
): Clause[] | undefined {
  const given = built(node, 'where', context);
  const [name, column, ...rest] = built(given?.[0], 'fn', context) ?? [];
  if (!given || stringOf(name)?.toLowerCase() !== 'lower' || rest.length > 0) return undefined;
  if (context.provider !== 'postgresql') leave('raw-sql', 'LOWER has a rule only for PostgreSQL');
  const field = model.fields.find((each) => each.column === columnName(column, context));
  const { operator, value } = comparisonIn(given, context) ?? {};
  if (!field || field.list || !value || (operator !== 'eq' && operator !== 'like') || !isLowerCase(value, context))
    return leave('raw-sql', `no rule covers ${excerpt(node)}`);
  const parts =
    operator === 'like'
      ? likePattern(value, true, context)
      : { pattern: 'equals' as const, value: { kind: 'exactText' as const, node: value, fits: true } };
  return pattern({ model, field, node, context, ...position }, true, false, parts);
}
