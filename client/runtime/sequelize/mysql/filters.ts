import { inspect } from 'util';
import {
  filterOf,
  finite,
  isPlainObject,
  wholeOperand,
  type Column,
  type Conditions,
  type Operand,
} from '../filters.js';
import { asText, invalid, refuse, refuseAsDatabase } from '../refusals.js';
import { INTEGER, localDate, NUMBER, toDay, toTime } from '../values.js';
import { NO_DATE, NUMBER_MARK } from './adapter.js';
import { enumName, withoutMilliseconds } from './values.js';

/** An object from a request must never be read as Prisma's operators. */
export function single<T>(convert: Operand<T>): Operand<T> {
  return (value, operator) => {
    if (Array.isArray(value)) return refuseAsDatabase('ER_OPERAND_COLUMNS', 'Operand should contain 1 column(s)');
    return isPlainObject(value) ? refuse(new Error(`Invalid value ${inspect(value)}`)) : convert(value, operator);
  };
}

/** MySQL compares a number with the number that a text starts with, or else with 0. */
export function leadingNumber(value: unknown): number {
  return typeof value === 'boolean' ? Number(value) : parseFloat(asText(value).replace('Infinity', '')) || 0;
}

export const textOperand: Operand<string> = single((value) =>
  typeof value === 'object'
    ? refuse(new Error(`Invalid value ${inspect(value)}`))
    : String(typeof value === 'boolean' ? Number(value) : value),
);

/** For TEXT and UUID, Sequelize leaves a number as it is, and the server then reads the column as one. */
export const coercedTextOperand: Operand<string> = finite((value, operator) =>
  typeof value === 'number' || typeof value === 'boolean'
    ? `${NUMBER_MARK}${Number(value)}`
    : textOperand(value, operator),
);

export const intOperand = finite((value, operator) =>
  wholeOperand(Number, Number.MAX_SAFE_INTEGER)(leadingNumber(value), operator),
);

export const bigIntOperand = finite((value, operator) =>
  INTEGER.test(asText(value)) && Math.abs(Number(value)) < 2 ** 63
    ? BigInt(asText(value))
    : wholeOperand((whole) => BigInt(whole as number), 2 ** 63 - 2 ** 10)(leadingNumber(value), operator),
);

export const floatOperand: Operand<number> = (value) => Number(asText(value)) || 0;

export const decimalOperand = finite((value) =>
  NUMBER.test(asText(value)) ? asText(value).trim() : String(leadingNumber(value)),
);

export const booleanOperand = finite(single((value) => [false, true][leadingNumber(value)]));

/** What is no date is left for the server to answer. */
export function dateOrInvalid(date: Date): Date {
  return date instanceof Date && !Number.isNaN(date.getTime()) ? date : new Date(NO_DATE);
}

export const dateOperand: Operand<Date> = (value) =>
  isPlainObject(value) ? refuse(new Error(`Invalid value ${inspect(value)}`)) : dateOrInvalid(localDate(value));

export const secondOperand: Operand<Date> = (value, operator) => withoutMilliseconds(dateOperand(value, operator)!);

export const dayOperand = single((value) => dateOrInvalid(toDay(value)));

export const timeOperand = single((value) => (toTime(value) instanceof Date ? toTime(value) : toTime('00:00')));

/** Whether spaces at the end count depends on the column's collation, and Prisma cannot pass them on. */
export function enumOperand<T>(names: readonly (readonly [string, T])[], ignoresCase: boolean): Operand<T> {
  return single((value) => {
    const name = enumName(names, value, ignoresCase);
    return name !== undefined && asText(value).endsWith(' ') ? invalid('enum', value) : name;
  });
}

/** In an update's filter, Sequelize leaves a number as it is for any column of text. */
export function asParameter(value: unknown): unknown {
  return typeof value === 'number' || typeof value === 'boolean' ? `${NUMBER_MARK}${Number(value)}` : value;
}

/** An update that has to scan the table refuses a text that is only partly a number. */
export function asStrictNumber(value: unknown): unknown {
  return typeof value === 'string' && !NUMBER.test(value) ? NaN : value;
}

/** Different from a value, or from all in a list. Prisma cannot ask whether any other column is true. */
export function exceptOf<T>(column: Column<T>): (value: unknown) => Conditions<T> {
  return (value) => {
    if (typeof value === 'boolean') return { not: invalid('boolean', value) };
    return filterOf(column)(Array.isArray(value) ? { notIn: value } : { not: value });
  };
}

/** For `take`. Sequelize writes it into the SQL, where only a whole number is allowed. */
export function toCount(value: unknown): number | undefined {
  if (value == null) return undefined;
  if (isPlainObject(value)) return refuse(new Error(`Invalid value ${inspect(value)}`));
  const [only] = Array.isArray(value) && value.length === 1 ? value : [value];
  return Number.isInteger(only) && only >= 0 ? Math.min(only, 2 ** 31 - 1) : invalid('limit', value);
}

export const toOffset = (value: unknown): number | undefined => toCount(value);

/** MySQL has no NULLS FIRST. */
export const sortsNulls: boolean = false;
