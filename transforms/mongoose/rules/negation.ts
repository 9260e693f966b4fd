import type { DocumentField } from '../../../schema-converters/document-model.js';
import type { Clause, Condition, Filter } from '../../document-query.js';
import { leave } from '../../reasons.js';
import type { Context } from './context.js';
import { mayBePattern } from './sources.js';

const OPPOSITES: Partial<Record<Condition['operator'], Condition['operator']>> = {
  equals: 'not',
  not: 'equals',
  in: 'notIn',
  notIn: 'in',
};
const COMPLEMENTS: Partial<Record<Condition['operator'], Condition['operator']>> = {
  gt: 'lte',
  gte: 'lt',
  lt: 'gte',
  lte: 'gt',
};

const filterOf = (clause: Clause): Filter => ({ clauses: [clause] });

/** Prisma's NOT passes over a missing field, which MongoDB's negations match. So a negation is spelled out. */
export function negateCondition(field: DocumentField, condition: Condition, context: Context): Clause {
  const { operator, value, from } = condition;
  const on = (each: Condition): Clause => ({ kind: 'field', field, conditions: [each] });
  const opposite = OPPOSITES[operator];
  if (opposite && 'node' in value && mayBePattern(value.node, context))
    leave('unknown-operator', `it negates what may be a pattern for ${field.path}`);
  if (opposite) return on({ operator: opposite, value, from });
  if (operator === 'isSet' && 'constant' in value)
    return on({ operator, value: { constant: !value.constant, fits: true } });
  if (field.list) {
    context.differs('absent-list', `it asks what ${field.path} does not hold`);
    return { kind: 'NOT', filters: [filterOf(on(condition))] };
  }
  if (operator === 'contains' && value.fits) return on({ ...condition, operator: 'notContains' });
  const complement = COMPLEMENTS[operator];
  if (!complement || !value.fits)
    leave('dynamic-filter', `it negates a condition on ${field.path} whose value is not written out`);
  const missing = on({ operator: 'equals', value: { constant: null, fits: true } });
  return { kind: 'OR', filters: [on({ operator: complement, value, from }), missing].map(filterOf) };
}

const anyOf = (clauses: Clause[]): Clause =>
  clauses.length === 1 ? clauses[0]! : { kind: 'OR', filters: clauses.map(filterOf) };

function negateClause(clause: Clause, context: Context): Clause {
  switch (clause.kind) {
    case 'field':
      return anyOf(clause.conditions.map((condition) => negateCondition(clause.field, condition, context)));
    case 'inside':
      if (clause.how === 'is') return { ...clause, filter: negate(clause.filter, context) };
      return { ...clause, how: clause.how === 'some' ? 'none' : 'some' };
    case 'AND':
    case 'OR':
      return {
        kind: clause.kind === 'AND' ? 'OR' : 'AND',
        filters: clause.filters.map((filter) => negate(filter, context)),
      };
    default:
      return leave('unknown-operator', 'it negates a negation, or a filter that is chosen at run time');
  }
}

export function negate({ clauses }: Filter, context: Context): Filter {
  if (clauses.length === 0) leave('unknown-operator', 'it negates an empty filter');
  return filterOf(anyOf(clauses.map((clause) => negateClause(clause, context))));
}
