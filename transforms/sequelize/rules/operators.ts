import type { ts } from 'ts-morph';
import { excerpt } from '../../../analysis/source.js';
import { booleanOf, isNull } from '../../../analysis/syntax.js';
import { isIndexed, isStoredAsNumber, type Field, type Model } from '../../../schema-converters/data-model.js';
import { whereField, type Clause, type Comparison, type Pattern, type Value } from '../../query.js';
import { leave } from '../../reasons.js';
import type { Context } from './context.js';
import { itemsOf } from '../../../analysis/literals.js';
import { likePattern, textValue } from './patterns.js';
import { fits, NULL, operand } from './values.js';

/** Where in a filter a condition stands. */
export interface Position {
  underOr: boolean;
  underNot: boolean;
  /** In an update, where Sequelize binds a plain value instead of writing it into the SQL. */
  bound?: boolean;
  /** `null` stands for no filter here. */
  mayBeNothing?: boolean;
}

export interface Operation extends Position {
  model: Model;
  field: Field;
  node: ts.Expression;
  context: Context;
}

type Operator = (operation: Operation) => Clause[];

function clause(
  { field, node, underOr, underNot, context }: Operation,
  operator: Parameters<typeof whereField>[1],
  value: Value,
): Clause[] {
  // A guard says "no row" where SQL says "unknown". Only NOT can tell the two apart.
  if (underNot && !value.fits) leave('dynamic-filter', `${excerpt(node)} is under Op.not, and its type is not known`);
  // On a boolean that is required, Prisma has no way to say "any value" inside OR.
  if (underOr && !value.fits && field.kind === 'boolean' && !field.nullable)
    leave('dynamic-filter', `${excerpt(node)} is under Op.or, and may not be a boolean`);
  const isExact =
    (field.kind === 'int' || field.kind === 'text') &&
    (['match', 'equals', 'not', 'in', 'notIn'].includes(operator) || (operator === 'except' && !field.nullable));
  if (
    context.provider === 'sqlite' &&
    !value.fits &&
    !isExact &&
    (!/^da(te|y)$/.test(field.kind) || operator === 'except')
  )
    context.differs('sqlite-loose-types', `the type of ${excerpt(node)} is not known`);
  return [{ kind: 'field', field, conditions: [{ operator, value, from: node }], from: node }];
}

const compare =
  (operator: Comparison): Operator =>
  (operation) => {
    const { field, node, context } = operation;
    const isEquality = operator === 'equals' || operator === 'not';
    if (!isEquality && ['enum', 'boolean', 'bytes'].includes(field.kind))
      leave('column-type', `Prisma cannot order-compare ${field.name}`);
    if (isEquality && isNull(node) && !field.nullable) return isNotNull(operation, operator === 'not');
    return clause(operation, operator, operand(node, field, isEquality, context));
  };

/** Prisma refuses `null` in a filter on a required field. */
function isNotNull(operation: Operation, holds: boolean): Clause[] {
  if (!holds || operation.underOr || operation.underNot)
    leave('column-type', `${operation.field.name} is compared with null, but does not allow it`);
  return [];
}

const inList =
  (operator: 'in' | 'notIn'): Operator =>
  (operation) => {
    const { field, node, context } = operation;
    if (field.kind === 'boolean') leave('column-type', `Prisma has no ${operator} for ${field.name}`);
    const items = itemsOf(node);
    const isFilled = items !== undefined && items.length > 0;
    // Sequelize drops an empty NOT IN, which is not the same as true where it is one of several choices.
    if (operator === 'notIn' && operation.underOr && !isFilled)
      leave('dynamic-filter', `${excerpt(node)} is under Op.or, and may be empty`);
    return clause(operation, operator, {
      ...operand(node, field, false, context),
      fits: isFilled && items.every((item) => fits(context.known(item), field, false)),
    });
  };

const between =
  (negated: boolean): Operator =>
  (operation) => {
    const [low, high, ...rest] = itemsOf(operation.node) ?? [];
    if (!low || !high || rest.length > 0)
      return leave('dynamic-filter', `the bounds ${excerpt(operation.node)} are not written out`);
    const bound = (operator: Comparison, node: ts.Expression): Clause[] => compare(operator)({ ...operation, node });
    return negated
      ? [{ kind: 'or', filters: [bound('lt', low), bound('gt', high)] }]
      : [...bound('gte', low), ...bound('lte', high)];
  };

export function pattern(
  { field, node, context }: Operation,
  insensitive: boolean,
  negated: boolean,
  parts: { pattern: Pattern; value: Value },
): Clause[] {
  if (field.kind !== 'text' || field.native?.startsWith('Char'))
    leave('column-type', `${field.name} is matched against a pattern`);
  if (insensitive && context.provider !== 'postgresql') leave('unknown-operator', 'iLike is for PostgreSQL');
  return [{ kind: 'field', field, conditions: [{ operator: 'like', ...parts, insensitive, negated }], from: node }];
}

const like =
  (insensitive: boolean, negated: boolean): Operator =>
  (operation) =>
    pattern(operation, insensitive, negated, likePattern(operation.node, insensitive, operation.context));

const affix =
  (name: Pattern): Operator =>
  (operation) =>
    pattern(operation, false, false, { pattern: name, value: textValue([operation.node], operation.context) });

const is: Operator = (operation) =>
  isNull(operation.node) ||
  (operation.field.kind === 'boolean' && booleanOf(operation.node) !== undefined && !operation.underNot)
    ? compare('equals')(operation)
    : leave('unknown-operator', `Op.is is given ${excerpt(operation.node)}`);

const not: Operator = (operation) => {
  const { field, node, context } = operation;
  if (isNull(node)) return compare('not')(operation);
  if (itemsOf(node)) return inList('notIn')(operation);
  if (field.kind === 'boolean') {
    // IS NOT TRUE holds for NULL too.
    const value = booleanOf(node) ?? leave('dynamic-filter', `Op.not is given ${excerpt(node)} for a boolean`);
    if (operation.underNot) leave('dynamic-filter', 'Op.not is nested in Op.not');
    const opposite = whereField(field, 'equals', { kind: 'constant', value: !value, fits: true }, node);
    return field.nullable
      ? [{ kind: 'or', filters: [[opposite], [whereField(field, 'equals', NULL)]], from: node }]
      : [opposite];
  }
  const value = operand(node, field, true, context);
  if (operation.underOr && !value.fits)
    leave('dynamic-filter', `${excerpt(node)} is under Op.or, and may be an empty list`);
  return clause(operation, 'except', value);
};

/** How a value in an update's filter differs from one in the SQL's text, if it does. */
function boundAs({ model, field, context }: Operation): 'text' | 'number' | undefined {
  if (context.provider === 'postgresql') return field.kind === 'text' || field.kind === 'boolean' ? 'text' : undefined;
  if (context.provider !== 'mysql') return undefined;
  if (field.kind === 'text') return 'text';
  return isStoredAsNumber(field) && !isIndexed(model, field) ? 'number' : undefined;
}

/** A value with no operator: equal to it, or to any in a list. */
export const match: Operator = (operation) => {
  const { field, node, context } = operation;
  if (itemsOf(node)) return inList('in')(operation);
  if (isNull(node)) return compare('equals')(operation);
  const value = operand(node, field, true, context);
  const as = operation.bound && !value.fits && boundAs(operation);
  return clause(operation, 'match', as ? { kind: 'parameter', as, value, fits: false } : value);
};

/** Each operator on a field that has a rule. */
export const OPERATORS: Record<string, Operator> = {
  eq: compare('equals'),
  ne: compare('not'),
  gt: compare('gt'),
  gte: compare('gte'),
  lt: compare('lt'),
  lte: compare('lte'),
  is,
  not,
  in: inList('in'),
  notIn: inList('notIn'),
  between: between(false),
  notBetween: between(true),
  like: like(false, false),
  notLike: like(false, true),
  iLike: like(true, false),
  notILike: like(true, true),
  startsWith: affix('startsWith'),
  endsWith: affix('endsWith'),
  substring: affix('contains'),
};
