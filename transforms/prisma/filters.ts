import type { ts } from 'ts-morph';
import type { Helpers } from '../../client/sequelize/helpers.js';
import { prismaName, type Field } from '../../schema-converters/data-model.js';
import { array, call, helper, object, record, string, type Code, type Property } from '../edits/code.js';
import type { Clause, Condition, Filter } from '../query.js';
import { valueCode } from './values.js';

function conditionsCode(field: Field, conditions: Condition[], from: ts.Node | undefined, helpers: Helpers): Code {
  const [first] = conditions as [Condition];
  const value = valueCode(first.value, helpers);
  if (field.kind === 'json') return record({ [first.operator === 'not' ? 'not' : 'equals']: helper('dbNull') });
  if (first.operator === 'like') {
    const pattern = { [first.pattern]: value };
    return record({
      ...(first.negated ? { not: record(pattern) } : pattern),
      mode: first.insensitive ? string('insensitive') : undefined,
    });
  }
  if (first.operator === 'match' || first.operator === 'key' || first.operator === 'except') {
    if (!first.value.fits) return call(helper(helpers.forField(first.operator, field)), value);
    return first.operator === 'except' ? object([{ key: 'not', value, from: first.from }], from) : value;
  }
  if (conditions.length === 1 && first.operator === 'equals' && first.value.fits) return value;
  const operators = object(
    conditions.map((each) => ({ key: each.operator, value: valueCode(each.value, helpers), from: each.from })),
    from,
  );
  return conditions.every((each) => each.value.fits)
    ? operators
    : call(helper(helpers.forField('filter', field)), operators);
}

function clauseProperty(clause: Clause, helpers: Helpers): Property {
  const { from } = clause;
  // A relation's filter is nested anew, so the line breaks of its source say nothing.
  const nested = (filter: Filter): Code =>
    filterCode(filter, helpers, clause.kind === 'relation' ? undefined : filter[0]?.from?.parent.parent);
  switch (clause.kind) {
    case 'field':
      return {
        key: prismaName(clause.field),
        value: conditionsCode(clause.field, clause.conditions, from, helpers),
        from,
      };
    case 'not':
      return { key: 'NOT', value: nested(clause.filter), from };
    case 'relation': {
      const [name, list] = [prismaName(clause.relation), clause.relation.list];
      if (!list && clause.filter.length === 0)
        return { key: name, value: record(clause.relation.nullable ? { isNot: 'null' } : {}), from };
      return { key: name, value: list ? record({ some: nested(clause.filter) }) : nested(clause.filter), from };
    }
    default:
      return { key: clause.kind.toUpperCase(), value: array(clause.filters.map(nested)), from };
  }
}

/** A `where` object. Clauses that would share a key are put under AND. */
export function filterCode(filter: Filter, helpers: Helpers, from?: ts.Node): Code {
  const properties = filter.map((clause) => clauseProperty(clause, helpers));
  const repeats = properties.some(({ key }, index) => properties.findIndex((other) => other.key === key) < index);
  if (!repeats) return object(properties, from);
  const isShared = ({ key }: Property): boolean =>
    key === 'AND' || properties.filter((other) => other.key === key).length > 1;
  const shared = properties.filter(isShared).map((property) => object([property]));
  return object([...properties.filter((property) => !isShared(property)), { key: 'AND', value: array(shared) }], from);
}
