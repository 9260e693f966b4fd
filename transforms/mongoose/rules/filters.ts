import { ts } from 'ts-morph';
import { lookUp, unique } from '../../../analysis/collections.js';
import { itemsOf } from '../../../analysis/literals.js';
import { bindingOf } from '../../../analysis/scope.js';
import { excerpt } from '../../../analysis/source.js';
import { isNull, isWithin, unwrap } from '../../../analysis/syntax.js';
import { operandHelper } from '../../../client/mongoose/helpers.js';
import {
  baseOf,
  fieldAt,
  isCollection,
  type Collection,
  type Shape,
} from '../../../schema-converters/document-model.js';
import type { Clause, Filter } from '../../document-query.js';
import { attempt, leave, Leave } from '../../reasons.js';
import { constantHop, type Hop } from '../filter-sources.js';
import type { Context } from './context.js';
import { entriesOf, type Entry } from './entries.js';
import { assignmentsTo } from './filled-filters.js';
import { negate } from './negation.js';
import { operatorsOf, readTests } from './operators.js';
import { nameOf } from './values.js';
import { namedVariant } from './variants.js';
import { fieldClauses } from './field-clauses.js';

export type FilterReader = (model: Collection, node: ts.Expression | undefined, context: Context) => Filter;

const LOGIC: Record<string, 'AND' | 'OR'> = { $and: 'AND', $or: 'OR', $nor: 'AND' };

const isFilled = ({ clauses }: Filter): boolean =>
  clauses.some((clause) => (clause.kind === 'AND' ? clause.filters.some(isFilled) : clause.kind !== 'choice'));

/** Prisma drops an empty filter from a list, where MongoDB takes it to match everything. Under AND that is the same. */
export function requireFilled(filter: Filter, node: ts.Node): Filter {
  return isFilled(filter) ? filter : leave('dynamic-filter', `${excerpt(node)} may be empty`);
}

function logicClause(shape: Shape, key: string, node: ts.Expression, context: Context): Clause {
  const items = itemsOf(node);
  if (!items?.length) return leave('dynamic-filter', `${key} is ${excerpt(node)}`);
  const filters = items.map((item) => {
    const filter = readFilter(shape, item, context);
    return key === '$and' && !isNull(item) ? filter : requireFilled(filter, item);
  });
  return { kind: LOGIC[key]!, filters: key === '$nor' ? filters.map((filter) => negate(filter, context)) : filters };
}

/** Filters that are made from one another would never end. */
const MOST_HOPS = 40;

/** The object literals that an expression chooses between. Variables and calls are followed, and noted in `hops`. */
export function branchesOf(
  expression: ts.Expression,
  isSpread: boolean,
  context: Pick<Context, 'hopFrom'>,
  hops: Hop[] = [],
): ts.Expression[] {
  const node = unwrap(expression);
  const inner = (part: ts.Expression): ts.Expression[] => branchesOf(part, isSpread, context, hops);
  if (ts.isObjectLiteralExpression(node)) return [node];
  if (ts.isConditionalExpression(node)) return [node.whenTrue, node.whenFalse].flatMap(inner);
  if (isSpread && ts.isBinaryExpression(node) && node.operatorToken.kind === ts.SyntaxKind.AmpersandAmpersandToken)
    return inner(node.right);
  const hop = (ts.isIdentifier(node) ? constantHop(node) : undefined) ?? context.hopFrom(node);
  // A filter that is spread into one of its own sources is made anew each time.
  const isInItself = hop?.values.some((value) => isWithin(node, value));
  if (!hop || isInItself || hops.push(hop) > MOST_HOPS)
    return leave('dynamic-filter', `${excerpt(node)} is not written out`);
  return unique(hop.values.flatMap(inner));
}

function choice(shape: Shape, node: ts.Expression, isSpread: boolean, context: Context): Clause {
  const hops: Hop[] = [];
  const branches = branchesOf(node, isSpread, context, hops).map((branch) => readFilter(shape, branch, context));
  for (const { from, peers } of hops) context.rewrites(from, shape, peers);
  const types = unique(hops.flatMap(({ type }) => type ?? []));
  if (types.length > 0 && !isCollection(shape))
    leave('dynamic-filter', `${excerpt(node)} has the type of a whole filter`);
  const constants = hops.flatMap(({ from }) => (ts.isIdentifier(from) && constantHop(from) ? from : []));
  const filled = new Map(constants.map((name) => [bindingOf(name), name]));
  const assignments = [...filled.values()].flatMap((name) => assignmentsTo(name, shape, context));
  if (isSpread && assignments.length > 0) leave('dynamic-filter', `${excerpt(node)} is filled in, and then spread`);
  // Two paths into one object become one key of Prisma's.
  const inner = assignments.filter(({ clause }) => clause.kind === 'inside');
  if (unique(inner.map(({ owner }) => bindingOf(owner))).length > 1)
    leave('dynamic-filter', `the conditions in ${excerpt(node)} may replace one another`);
  return { kind: 'choice', node, branches, assignments, typed: { model: baseOf(shape).name, types } };
}

export function clausesOf(shape: Shape, key: string, value: ts.Expression, context: Context): Clause[] {
  if (lookUp(LOGIC, key)) return [logicClause(shape, key, value, context)];
  return key.startsWith('$') ? leave('unknown-operator', `it has ${key}`) : fieldClauses(shape, key, value, context);
}

/** The keys that an object may have, those of its spreads too. */
export function keysIn(node: ts.Expression, context: Context, depth = 0): string[] {
  if (depth > MOST_HOPS) leave('dynamic-filter', `${excerpt(node)} is made from itself`);
  return (unwrap(node) as ts.ObjectLiteralExpression).properties.flatMap((property) =>
    ts.isSpreadAssignment(property)
      ? [...new Set(branchesOf(property.expression, true, context).flatMap((each) => keysIn(each, context, depth + 1)))]
      : nameOf(property.name, 'dynamic-filter'),
  );
}

export function readFilter(shape: Shape, given: ts.Expression | undefined, context: Context): Filter {
  if (!given || isNull(given)) return { clauses: [] };
  const node = unwrap(given);
  if (!ts.isObjectLiteralExpression(node)) return { clauses: [choice(shape, given, false, context)] };
  const keys = keysIn(node, context);
  if (new Set(keys).size < keys.length) leave('dynamic-filter', `a condition in ${excerpt(node)} may replace another`);
  const clauses = node.properties.flatMap((from): Clause[] => {
    if (ts.isSpreadAssignment(from)) return [{ ...choice(shape, from.expression, true, context), from }];
    const value = ts.isPropertyAssignment(from)
      ? from.initializer
      : ts.isShorthandPropertyAssignment(from)
        ? from.name
        : undefined;
    const key = nameOf(from.name, 'dynamic-filter');
    if (!value) leave('dynamic-filter', `${key} is a method`);
    return clausesOf(shape, key, value, context).map((clause, index) => (index === 0 ? { ...clause, from } : clause));
  });
  return { clauses, from: node };
}

/** An object that is made elsewhere, and is sure to hold nothing but values for plain fields. */
function valuesFilter(model: Collection, node: ts.Expression, context: Context): Filter | undefined {
  const isPlain = ({ key, value }: Entry): boolean => {
    const field = fieldAt(model, key);
    if (
      !field ||
      field === model.discriminator ||
      field.list ||
      field.foreign ||
      field.uncast ||
      !operandHelper(field) ||
      field.setter ||
      field.custom.has('set')
    )
      return false;
    const tests = value ? attempt(() => readTests(value, field, context)) : [];
    return !(tests instanceof Leave) && !(value && operatorsOf(value));
  };
  return entriesOf(node, context)?.every(isPlain) ? { clauses: [{ kind: 'values', model, node }] } : undefined;
}

/** The whole filter of a call. */
export function callFilter(model: Collection, given: ts.Expression | undefined, context: Context): Filter {
  const isElsewhere = given && attempt(() => branchesOf(given, false, { hopFrom: () => undefined })) instanceof Leave;
  return (
    (isElsewhere && !isNull(given) && valuesFilter(model, given, context)) ||
    readFilter(namedVariant(model, given, context), given, context)
  );
}

/** The filter of `findById` and its like. */
export function keyFilter(model: Collection, node: ts.Expression | undefined, context: Context): Filter {
  return { clauses: fieldClauses(model, '_id', node ?? leave('unknown-option', 'it is given no id'), context) };
}
