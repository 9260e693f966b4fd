import { ts } from 'ts-morph';
import { bindingOf, referencesTo } from '../../../analysis/scope.js';
import { excerpt } from '../../../analysis/source.js';
import { isNull, unwrap } from '../../../analysis/syntax.js';
import { operandHelper } from '../../../client/mongoose/helpers.js';
import { type DocumentField, type Shape } from '../../../schema-converters/document-model.js';
import type { Clause } from '../../document-query.js';
import { leave } from '../../reasons.js';
import { ownValue } from '../filter-sources.js';
import type { Context } from './context.js';
import { negateCondition } from './negation.js';
import { existence, operatorsOf, readTests, testsOf, type Test } from './operators.js';
import { nameOf, requirePath } from './values.js';
import { readFilter, requireFilled } from './filters.js';

/** Puts a clause on the last field of a path inside the fields that lead there. */
function inside(path: DocumentField[], clause: Clause, listsHave: 'some' | 'none' = 'some'): Clause {
  const outermostList = path.find(({ list }) => list);
  return path.reduceRight<Clause>(
    (inner, field) => ({
      kind: 'inside',
      field,
      how: field === outermostList ? listsHave : field.list ? 'some' : 'is',
      filter: { clauses: [inner] },
    }),
    clause,
  );
}

function scalarClauses(outer: DocumentField[], field: DocumentField, tests: Test[], context: Context): Clause[] {
  const on = (...conditions: Test[]): Clause => ({ kind: 'field', field, conditions });
  // Through a list, each operator may be met by another item, and a negation must hold for all of them.
  if (outer.some(({ list }) => list))
    return tests.map((test) => {
      const isAbsence = test.operator === 'isSet' && 'constant' in test.value && !test.value.constant;
      const positive = isAbsence ? { ...test, value: { constant: true, fits: true } } : test;
      return inside(outer, on(positive), Boolean(test.negated) !== isAbsence ? 'none' : 'some');
    });
  const clauses = tests.map((test) => (test.negated ? negateCondition(field, test, context) : on(test)));
  const conditions = clauses.flatMap((clause) => (clause.kind === 'field' ? clause.conditions : []));
  const canShare =
    !field.list &&
    new Set(conditions.map(({ operator }) => operator)).size === clauses.length &&
    conditions.every(({ operator }) => !/contains/i.test(operator));
  return (canShare ? [on(...conditions)] : clauses).map((clause) => inside(outer, clause));
}

function compositeClauses(
  outer: DocumentField[],
  field: DocumentField,
  node: ts.Expression,
  context: Context,
): Clause[] {
  const is = (operator: 'equals' | 'isSet' | 'isEmpty', constant: boolean | null): Clause =>
    inside(outer, { kind: 'field', field, conditions: [{ operator, value: { constant, fits: true } }] });
  if (isNull(node) && !field.list) return [is('equals', null)];
  const pairs = operatorsOf(node) ?? leave('column-type', `it compares ${field.path} as a whole`);
  return pairs.map(({ name, value }) => {
    const key = nameOf(name, 'dynamic-filter');
    if (key === '$exists' && !outer.some(({ list }) => list)) return is('isSet', existence(value, context));
    if (key === '$size' && field.list && context.known(value)?.value === 0) return is('isEmpty', true);
    if (key !== '$elemMatch' || !field.list) leave('unknown-operator', `it has ${key} on ${field.path}`);
    return inside(outer, {
      kind: 'inside',
      field,
      how: 'some',
      filter: requireFilled(readFilter(field.shape!, value, context), value),
    });
  });
}

export function fieldClauses(shape: Shape, path: string, node: ts.Expression, context: Context): Clause[] {
  const fields = requirePath(shape, path);
  const [outer, field] = [fields.slice(0, -1), fields.at(-1)!];
  if (field.shape) return compositeClauses(outer, field, node, context);
  const name = unwrap(node);
  const literal =
    ts.isIdentifier(name) && referencesTo(bindingOf(name) ?? name).length === 1 ? ownValue(name) : undefined;
  const isHeld = literal && outer.length === 0 && operatorsOf(literal);
  const clauses = scalarClauses(
    outer,
    field,
    readTests(isHeld ? literal : node, filterable(shape, path, field), context),
    context,
  );
  if (!isHeld) return clauses;
  const [only, ...others] = clauses;
  if (only?.kind !== 'field' || others.length > 0)
    return leave('dynamic-filter', `${excerpt(node)} becomes more than one condition`);
  return [{ ...only, held: { name: name as ts.Identifier, literal } }];
}

/** The clauses for one operator that is named apart from its value. */
export function operatorClauses(
  shape: Shape,
  path: string,
  operator: string,
  node: ts.Expression,
  context: Context,
): Clause[] {
  const fields = requirePath(shape, path);
  const field = filterable(shape, path, fields.at(-1)!);
  return scalarClauses(fields.slice(0, -1), field, testsOf(operator, node, [], field, context), context);
}

function filterable(shape: Shape, path: string, field: DocumentField): DocumentField {
  if (!operandHelper(field)) leave('column-type', `it filters on ${path}, which is ${field.type}`);
  if (field.custom.has('set') || field.setter)
    leave('model-setters', `${shape.name}.${path} has a setter, which Mongoose applies to filters too`);
  return field;
}
