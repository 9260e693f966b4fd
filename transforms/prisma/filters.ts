import { ts } from 'ts-morph';
import { unique } from '../../analysis/collections.js';
import type { Helpers } from '../../client/sequelize/helpers.js';
import { prismaName, type Field } from '../../schema-converters/data-model.js';
import {
  array,
  call,
  helper,
  member,
  object,
  partsOf,
  record,
  source,
  sourcesIn,
  string,
  type Code,
  type Property,
  type Replacement,
} from '../edits/code.js';
import { type Clause, type Condition, type Construction, type Filter } from '../query.js';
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
    case 'built':
      return { key: 'AND', value: source(clause.variable), from };
    case 'list':
      return { key: clause.operator.toUpperCase(), value: source(clause.variable), from };
    case 'choice':
      return { value: ['(', choiceCode(clause, helpers), ')'], from };
    case 'not':
      return { key: 'NOT', value: nested(clause.filter), from };
    case 'relation': {
      const [name, list] = [prismaName(clause.relation), clause.relation.list];
      if (!list && clause.filter.length === 0)
        return { key: name, value: record(clause.relation.nullable ? { isNot: 'null' } : { is: '{}' }), from };
      // Should the variable hold no condition, the related row must still exist.
      if (!list && clause.filter.some(({ kind }) => kind === 'built' || kind === 'list' || kind === 'choice'))
        return { key: name, value: record({ is: nested(clause.filter) }), from };
      return { key: name, value: list ? record({ some: nested(clause.filter) }) : nested(clause.filter), from };
    }
    default:
      return { key: clause.kind.toUpperCase(), value: array(clause.filters.map(nested)), from };
  }
}

function choiceCode({ test, whenTrue, whenFalse }: Clause & { kind: 'choice' }, helpers: Helpers): Code {
  const first = filterCode(whenTrue, helpers);
  return [source(test), whenFalse ? [' ? ', first, ' : ', filterCode(whenFalse, helpers)] : [' && ', first]];
}

/** The keys that a clause may take in its object. */
function keysOf(clause: Clause, helpers: Helpers): string[] {
  if (clause.kind !== 'choice') return [clauseProperty(clause, helpers).key!];
  return unique(
    [clause.whenTrue, clause.whenFalse ?? []].flatMap((filter) => {
      const keys = filter.flatMap((each) => keysOf(each, helpers));
      return new Set(keys).size < keys.length ? [...keys, 'AND'] : keys;
    }),
  );
}

/** A `where` object. Clauses that would share a key are put under AND. */
export function filterCode(filter: Filter, helpers: Helpers, from?: ts.Node): Code {
  const [only] = filter.length === 1 ? filter : [];
  if (only?.kind === 'built') return source(only.variable);
  if (only?.kind === 'choice' && only.whenFalse) return choiceCode(only, helpers);
  const properties = filter.map((clause) => clauseProperty(clause, helpers));
  const keys = filter.map((clause) => keysOf(clause, helpers));
  const repeats = (key: string): boolean => keys.filter((others) => others.includes(key)).length > 1;
  if (!keys.flat().some(repeats)) return object(properties, from);
  const isShared = (index: number): boolean => keys[index]!.some((key) => key === 'AND' || repeats(key));
  const shared = filter.flatMap((clause, index) =>
    !isShared(index) ? [] : [clause.kind === 'built' ? source(clause.variable) : object([properties[index]!])],
  );
  return object([...properties.filter((_, index) => !isShared(index)), { key: 'AND', value: array(shared) }], from);
}

function partCode({ node, owner, clause, adds }: Construction['parts'][number], helpers: Helpers): Code {
  const key = clause.kind === 'field' ? prismaName(clause.field) : clauseProperty(clause, helpers).key!;
  const target = member(source(owner), key);
  if (adds === 'start') return [target, ' = {}'];
  if (adds === 'default') return [target, ' = ', target, clause.kind === 'field' ? ' || {}' : ' || []'];
  if (adds && 'filters' in clause)
    return call([target, '.push'], ...clause.filters.map((filter) => filterCode(filter, helpers)));
  const { value } = clauseProperty(clause, helpers);
  if (ts.isObjectLiteralElement(node))
    return sourcesIn(value)[0]?.getText() === key && partsOf(value).length === 1 ? value : [key, ': ', value];
  if (!adds || clause.kind !== 'field') return [target, ' = ', value];
  const isPlain = clause.conditions.every((each) => each.value.fits);
  const bounds = clause.conditions.map((each) => ({ key: each.operator, value: valueCode(each.value, helpers) }));
  if (adds === 'spread') return [target, ' = ', object([{ value: target }, ...(isPlain ? bounds : [{ value }])])];
  return isPlain ? [member(target, bounds[0]!.key), ' = ', bounds[0]!.value] : call('Object.assign', target, value);
}

/** The new form of each place that builds a filter in a variable. */
export function constructionCode(
  { wholes, parts }: Pick<Construction, 'wholes' | 'parts'>,
  helpers: Helpers,
): Replacement[] {
  return [
    ...wholes.map(({ node, filter }) => ({ node, code: filterCode(filter, helpers, node) })),
    ...parts.map((part) => ({ node: part.node, code: partCode(part, helpers) })),
  ];
}
