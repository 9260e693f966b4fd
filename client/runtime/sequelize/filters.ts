import { inspect } from 'util';
import { asText, invalid, refuse, refuseAsDatabase } from './refusals.js';
import { INTEGER, localDate, toBigInt, toBoolean, toDate, toFloat, toInt, toText, type Cast } from './values.js';

/** Converts a value that a column is compared with. `undefined` means that the column cannot hold it. */
export type Operand<T> = (value: unknown, operator: string) => T | undefined;

export interface Conditions<T> {
  equals?: T;
  not?: T;
  in?: T[];
  notIn?: T[];
  gt?: T;
  gte?: T;
  lt?: T;
  lte?: T;
}

export function isPlainObject(value: unknown): boolean {
  return (
    typeof value === 'object' &&
    value !== null &&
    Object.getPrototypeOf(Object.getPrototypeOf(value) ?? Object.prototype) === null
  );
}

/** An object from a request must never be read as Prisma's operators. */
export function operandOf<T>(convert: Cast<T>, type: string, ...accepted: string[]): Operand<T> {
  return (value) => {
    if (Array.isArray(value)) return refuseAsDatabase('42883', `operator does not exist: ${type} = text[]`);
    if (isPlainObject(value) || (convert === toText && typeof value === 'object'))
      return refuse(new Error(`Invalid value ${inspect(value)}`));
    if (typeof value === 'string' || typeof value === 'object' || accepted.includes(typeof value))
      return convert(value);
    const given = typeof value === 'boolean' ? 'boolean' : Number.isInteger(value) ? 'integer' : 'numeric';
    return refuseAsDatabase('42883', `operator does not exist: ${type} = ${given}`);
  };
}

export const textOperand = operandOf(toText, 'character varying');

export const booleanOperand = operandOf(toBoolean, 'boolean', 'boolean');

export const dateOperand = operandOf((value) => toDate(localDate(value)), 'timestamp with time zone', 'number');

/** Prisma would cut 1.5 down to 1 and find that row. */
export function wholeOperand<T>(convert: Cast<T>, largest: number): Operand<T> {
  return finite((value, operator) => {
    if (typeof value !== 'number') return convert(value);
    const round = operator === 'gt' || operator === 'lte' ? Math.floor : Math.ceil;
    const whole = /^[gl]te?$/.test(operator) ? round(value) : value;
    return Number.isInteger(whole) && whole <= largest && whole >= -largest - 1 ? convert(whole) : undefined;
  });
}

/** Sequelize writes a number into the SQL as it is. */
export function finite<T>(convert: Operand<T>): Operand<T> {
  return (value, operator) =>
    typeof value === 'number' && !Number.isFinite(value)
      ? refuseAsDatabase('42703', `column "${String(Math.abs(value)).toLowerCase()}" does not exist`)
      : convert(value, operator);
}

export const intOperand = wholeOperand(toInt, 2 ** 31 - 1);

export const bigIntOperand = wholeOperand(toBigInt, 2 ** 63 - 2 ** 10);

/** Sequelize compares with NaN where a value is no number. */
export const floatOperand: Operand<number> = (value) =>
  typeof value !== 'boolean' && Number.isNaN(Number(asText(value))) ? undefined : toFloat(value);

/** Prisma refuses `null` in a filter on a required column, so each filter knows which kind it is for. */
export interface Column<T> {
  operand: Operand<T>;
  nullable?: true;
}

/** Prisma's operators, with values of any type. A missing value matches no row, where Prisma would match all. */
export function filterOf<T>({
  operand,
  nullable,
}: Column<T>): (conditions: { [K in keyof Conditions<T>]?: unknown }) => Conditions<T> {
  return (conditions) => {
    const filter: Record<string, unknown> = {};
    const requireValue = (): unknown => (nullable ? (filter.not ??= null) : (filter.notIn ??= []));
    for (const [operator, value] of Object.entries(conditions)) {
      if (operator === 'in' || operator === 'notIn') {
        if (value == null || (typeof value === 'string' && value))
          return refuse(new TypeError(`${operator} takes a list, not ${inspect(value)}`));
        const list: unknown[] = Array.isArray(value) ? value : [];
        if (operator === 'notIn' && list.some((item) => item == null)) return { in: [] };
        const items = (filter[operator] = list.flatMap((item) =>
          item == null ? [] : (operand(item, operator) ?? []),
        ));
        if (operator === 'notIn' && items.length < list.length) requireValue();
        continue;
      }
      const isEquality = operator === 'equals' || operator === 'not';
      if (value === undefined || (value === null && !isEquality)) return { in: [] };
      const converted = value === null ? (nullable ? null : undefined) : operand(value, operator);
      const holdsForAll = isEquality ? operator === 'not' : Number(value) < 0 === operator.startsWith('g');
      if (converted !== undefined) filter[operator] = converted;
      else if (holdsForAll) requireValue();
      else return { in: [] };
    }
    return filter;
  };
}

/** Equal to a value, or to any in a list. `undefined` is an error, where Prisma would match every row. */
export function matchOf<T>(column: Column<T>): (value: unknown) => Conditions<T> {
  return (value) => {
    if (value !== undefined) return filterOf(column)(Array.isArray(value) ? { in: value } : { equals: value });
    return {
      toJSON: (field = '') => {
        throw new Error(`WHERE parameter "${field}" has invalid "undefined" value`);
      },
    } as never;
  };
}

/** Different from a value, or from all in a list. */
export function exceptOf<T>(column: Column<T>): (value: unknown) => Conditions<T> {
  return (value) => filterOf(column)(Array.isArray(value) ? { notIn: value } : { not: value });
}

/** Equal to one key. No key finds no row. */
export function keyOf<T>(column: Column<T>): (value: unknown) => Conditions<T> {
  return (value) => {
    if (value == null) return { in: [] };
    if (['string', 'number', 'bigint'].includes(typeof value) || value instanceof Uint8Array)
      return filterOf(column)({ equals: value });
    return refuse(new Error(`Argument passed to findByPk is invalid: ${asText(value)}`));
  };
}

/** Prisma has no `in` or `notIn` for a boolean. */
export function withoutLists<Given>(
  make: (given: Given) => Conditions<boolean>,
  nullable = false,
): (given: Given) => Conditions<boolean> {
  return (given) => {
    const filter = make(given);
    if (!filter.in) return filter.notIn ? {} : filter;
    const refused = filter.in.find((item) => typeof item !== 'boolean');
    const [first, second] = new Set(filter.in);
    if (first === undefined) return { equals: true, not: true };
    if (refused !== undefined || second === undefined) return { equals: refused ?? first };
    return nullable ? { not: null as never } : {};
  };
}

/** In an update's filter, Sequelize sent a number or a boolean as text for the database to convert. */
export function asParameter(value: unknown): unknown {
  return typeof value === 'number' || typeof value === 'boolean' ? String(value) : value;
}

/** For `take` and `skip`. Prisma would count a negative number from the end, and wrap a huge one around. */
export function toCount(value: unknown, clause = 'LIMIT'): number | undefined {
  if (value == null) return undefined;
  if (isPlainObject(value)) return refuse(new Error(`Invalid value ${inspect(value)}`));
  const isNumber =
    typeof value === 'number' ? Number.isFinite(value) : typeof value === 'string' && INTEGER.test(value);
  if (!isNumber) return invalid('bigint', value);
  if (Number(value) <= -0.5) return refuseAsDatabase('2201W', `${clause} must not be negative`);
  return Math.min(Math.round(Math.abs(Number(value))), 2 ** 31 - 1);
}

export function toOffset(value: unknown): number | undefined {
  return toCount(value, 'OFFSET');
}

/** Prisma's insensitive `equals` takes its value for a pattern. */
export const withoutWildcards = (text: string): string => text.replace(/[%_\\]/g, '\\$&');
