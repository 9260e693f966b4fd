import { inspect } from 'node:util';
import { asText, invalid, refuse, refuseAsDatabase } from './refusals.js';
import { localDate, NUMBER, toBigInt, toBoolean, toDate, toInt, toText, type Cast } from './values.js';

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
  return (value, operator) => {
    if (typeof value !== 'number') return convert(value);
    if (!Number.isFinite(value))
      return refuseAsDatabase('42703', `column "${String(Math.abs(value)).toLowerCase()}" does not exist`);
    const round = operator === 'gt' || operator === 'lte' ? Math.floor : Math.ceil;
    const whole = /^[gl]te?$/.test(operator) ? round(value) : value;
    return Number.isInteger(whole) && whole <= largest && whole >= -largest - 1 ? convert(whole) : undefined;
  };
}

/** SQLite compares across types where PostgreSQL gives an error. */
export const looseTextOperand = operandOf(
  (value) => toText(typeof value === 'boolean' ? Number(value) : value),
  '',
  'number',
  'boolean',
);

export const looseIntOperand: Operand<number> = (value) => {
  const number = typeof value === 'boolean' || NUMBER.test(asText(value)) ? Number(value) : NaN;
  return Number.isSafeInteger(number) ? number : undefined;
};

export const intOperand = wholeOperand(toInt, 2 ** 31 - 1);

export const bigIntOperand = wholeOperand(toBigInt, 2 ** 63 - 2 ** 10);

/** Prisma's operators, with values of any type. A missing value matches no row, where Prisma would match all. */
export function filterOf<T>(
  operand: Operand<T>,
): (conditions: { [K in keyof Conditions<T>]?: unknown }) => Conditions<T> {
  return (conditions) => {
    const filter: Record<string, unknown> = {};
    for (const [operator, value] of Object.entries(conditions)) {
      const isEquality = operator === 'equals' || operator === 'not';
      if (operator === 'in' || operator === 'notIn') {
        if (!Array.isArray(value)) return refuse(new TypeError(`${operator} takes a list, not ${inspect(value)}`));
        if (operator === 'notIn' && value.some((item) => item == null)) return { in: [] };
        const items = value.flatMap((item) => (item == null ? [] : (operand(item, operator) ?? [])));
        if (operator === 'notIn' && items.length < value.length) filter.not ??= null;
        filter[operator] = items;
      } else if (value == null) {
        if (value === undefined || !isEquality) return { in: [] };
        filter[operator] = null;
      } else {
        const converted = Array.isArray(value)
          ? refuse(new Error(`Invalid value ${inspect(value)}`))
          : operand(value, operator);
        const holdsForAll = isEquality ? operator === 'not' : Number(value) < 0 === operator.startsWith('g');
        if (converted !== undefined) filter[operator] = converted;
        else if (holdsForAll) filter.not ??= null;
        else return { in: [] };
      }
    }
    return filter;
  };
}

/** Equal to a value, or to any in a list. `undefined` is an error, where Prisma would match every row. */
export function matchOf<T>(operand: Operand<T>): (value: unknown) => Conditions<T> {
  return (value) => {
    if (value !== undefined) return filterOf(operand)(Array.isArray(value) ? { in: value } : { equals: value });
    return {
      toJSON: (field = '') => {
        throw new Error(`WHERE parameter "${field}" has invalid "undefined" value`);
      },
    } as never;
  };
}

/** Different from a value, or from all in a list. */
export function exceptOf<T>(operand: Operand<T>): (value: unknown) => Conditions<T> {
  return (value) => filterOf(operand)(Array.isArray(value) ? { notIn: value } : { not: value });
}

/** Equal to one key. No key finds no row. */
export function keyOf<T>(operand: Operand<T>): (value: unknown) => Conditions<T> {
  return (value) => {
    if (value == null) return { in: [] };
    if (['string', 'number', 'bigint'].includes(typeof value) || value instanceof Uint8Array)
      return filterOf(operand)({ equals: value });
    return refuse(new Error(`Argument passed to findByPk is invalid: ${asText(value)}`));
  };
}

/** For `take` and `skip`. A negative number is an error, where Prisma would count from the end. */
export function toCount(value: unknown, clause = 'LIMIT'): number | undefined {
  if (value == null) return undefined;
  const isNumber = typeof value === 'number' ? NUMBER.test(String(value)) : /^\s*[+-]?\d+\s*$/.test(asText(value));
  if (!isNumber) return invalid('bigint', value);
  const count = Math.sign(Number(value)) * Math.round(Math.abs(Number(value)));
  return count < 0 ? refuseAsDatabase('2201W', `${clause} must not be negative`) : Math.abs(count);
}

export function toOffset(value: unknown): number | undefined {
  return toCount(value, 'OFFSET');
}
