import { CastError, withSetters } from './casts.js';
import { models } from './models.js';
import { isPlainObject, mapValues, type Field, type Shape, type Values } from './shapes.js';
import { fieldNamed } from './variants.js';

/** Takes the place of a value that must not reach the database. The query then rejects with this error. */
export function refuse(error: (path: string) => Error): never {
  return { $refusal: error } as never;
}

export function throwIfRefused(value: unknown, path = ''): void {
  if (Array.isArray(value)) for (const item of value) throwIfRefused(item, path);
  if (!isPlainObject(value)) return;
  if (typeof value.$refusal === 'function') throw value.$refusal(path);
  for (const part of Object.values(value)) throwIfRefused(part, path);
}

/** The filter of a request, also from inside `first` or `counted`. */
export function filterOf({ where = {} }: Values): Values {
  const { $first, $each } = where as Values;
  return ($first ?? $each ?? where) as Values;
}

export const isPresent = (value: unknown): boolean => value !== null;

/** One of Prisma's conditions on a single value, and whether it holds where there is none. */
export function valueCondition(operator: string, value: unknown): [condition: Values, holdsForNull: boolean] {
  if (operator === 'in' || operator === 'notIn') {
    const items = value as unknown[];
    return [{ [operator]: items.filter(isPresent) }, items.includes(null) === (operator === 'in')];
  }
  if (value !== null) return [{ [operator]: value }, operator === 'not'];
  return operator === 'not' ? [{ notIn: [] }, false] : [{ in: [] }, /^(equals|gte|lte)$/.test(operator)];
}

/** Prisma has no lists for booleans. */
export function booleanFilter(name: string, condition: Values): Values {
  const list = (condition.in ?? condition.notIn) as boolean[] | undefined;
  if (!list) return { [name]: condition };
  const either = [true, false]
    .filter((value) => list.includes(value) === 'in' in condition)
    .map((value) => ({ [name]: value }));
  return either.length > 0 ? { OR: either } : { AND: [{ [name]: true }, { [name]: false }] };
}

export function valueFilters(
  name: string,
  field: Field,
  isKey: boolean,
  conditions: Values,
  inNone: boolean,
): Values[] {
  const { mode, isSet, contains, ...others } = conditions;
  // Under `none`, Prisma takes a condition to hold in a subdocument that lacks the field.
  const ifSet = (filter: Values): Values => (inNone ? { AND: [filter, { [name]: { isSet: true } }] } : filter);
  const filters = Object.entries(others).map(([operator, value]) => {
    const [condition, holdsForNull] = valueCondition(operator, value);
    const filter = field.type === 'Boolean' ? booleanFilter(name, condition) : { [name]: { ...condition, mode } };
    if (isKey) return filter;
    if (holdsForNull) return { OR: [filter, { [name]: null }, { [name]: { isSet: false } }] };
    return ifSet(/^(lt|lte|not|notIn)$/.test(operator) ? { AND: [filter, { [name]: { not: null } }] } : filter);
  });
  const pattern = contains !== undefined && { mode, ...(isPlainObject(contains) ? contains : { contains }) };
  return [
    ...filters,
    ...(pattern ? [ifSet({ [name]: pattern })] : []),
    ...(isSet === undefined ? [] : [{ [name]: { isSet } }]),
  ];
}

export function listCondition(operator: string, value: unknown): Values {
  if (operator === 'has' && isPlainObject(value) && value.in) return { equals: value.in };
  if (operator === 'hasSome') return { hasSome: (value as unknown[]).filter(isPresent) };
  const isHopeless =
    operator === 'hasEvery' && ((value as unknown[]).length === 0 || (value as unknown[]).includes(null));
  return isHopeless ? { hasSome: [] } : { [operator]: value };
}

export function fieldFilters(shape: Shape, name: string, given: unknown, prefix: string, inNone: boolean): Values[] {
  const [path, field] = fieldNamed(shape, name) ?? [];
  if (!field || given === undefined || field.type === 'Mixed' || field.type === 'Map') return [{ [name]: given }];
  // Only with subdocuments.
  if (field.type === 'Composite') {
    const unset = { [name]: { isSet: false } };
    if (given === null) return [{ OR: [{ [name]: null }, unset] }];
    return Object.entries(given as Values).map(([operator, inner]) => {
      const filter = {
        [name]: {
          [operator]: isPlainObject(inner)
            ? toWhere(models[field.of!]!, inner, `${prefix}${path}.`, inNone || operator === 'none')
            : inner,
        },
      };
      return operator === 'none' ? { OR: [filter, unset] } : filter;
    });
  }
  throwIfRefused(given, prefix + path);
  for (const [operator, value] of Object.entries(isPlainObject(given) ? given : {}))
    if (/^[gl]te?$/.test(operator) && isPlainObject(value))
      throw Object.assign(new CastError(field.type, value.in, prefix + path), { inFilter: true });
  const conditions = mapValues(isPlainObject(given) ? given : { equals: given }, (value, operator) =>
    operator === 'contains' || operator === 'mode' ? value : withSetters(field, value),
  );
  // Only with lists.
  if (field.list) return Object.entries(conditions).map((pair) => ({ [name]: listCondition(...pair) }));
  return valueFilters(name, field, path === '_id' && shape.name !== undefined, conditions, inNone);
}

/** Makes a filter treat null and a missing field alike, and pass over both in a comparison, as MongoDB's own do. */
export function toWhere(shape: Shape, where: Values, prefix = '', inNone = false): Values {
  const filters = Object.entries(where).flatMap(([name, given]): Values[] => {
    if (!/^(AND|OR|NOT)$/.test(name)) return fieldFilters(shape, name, given, prefix, inNone);
    return [{ [name]: given && [given].flat().map((each) => toWhere(shape, each as Values, prefix, inNone)) }];
  });
  return filters.length > 1 ? { AND: filters } : (filters[0] ?? {});
}
