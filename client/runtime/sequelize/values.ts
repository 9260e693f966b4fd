import { DbNull } from '@prisma/client/runtime/client';
import { asText, invalid, refuseAsDatabase } from './refusals.js';

/** Converts a value to what Prisma takes for a column, as Sequelize and the database did. */
export type Cast<T> = (value: unknown) => T;

export function cast<T>(convert: (text: string, value: unknown) => T): Cast<T> {
  return (value) => (value == null ? (value as never) : convert(asText(value), value));
}

export const INTEGER = /^\s*[+-]?\d+\s*$/;

export const NUMBER = /^\s*[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?\s*$/i;

export const toText = cast((text) => text.replaceAll('\0', '\\0'));

export const toUuid = cast((text, value) => (Array.isArray(value) ? invalid('uuid', `{${text}}`) : text));

export const toInt = cast((text) => (INTEGER.test(text) ? Number(text) : invalid('integer', text)));

export const toBigInt = cast((text) => (INTEGER.test(text) ? BigInt(text) : invalid('bigint', text)));

export const toFloat = cast((text, value) =>
  typeof value === 'boolean' || text.trim() === '' ? invalid('double precision', text) : Number(text),
);

export const toDecimal = cast((text) => (NUMBER.test(text) ? text.trim() : invalid('numeric', text)));

export const toBoolean = cast((text, value) => {
  if (Array.isArray(value)) return invalid('boolean', `{${text}}`);
  if (/^\s*(t|true|y|yes|on|1)\s*$/i.test(text)) return true;
  return /^\s*(f|false|n|no|off|0)\s*$/i.test(text) ? false : invalid('boolean', text);
});

export const toDate = cast((_, value) => {
  const date = new Date(value === false ? NaN : (value as string));
  return Number.isNaN(date.getTime()) ? invalid('timestamp with time zone', 'Invalid date') : date;
});

/** Reads a date without a time as midnight in the local time zone. */
export function localDate(value: unknown): Date {
  const parts = typeof value === 'string' && /^(\d{4})-(\d\d)(?:-(\d\d))?$/.exec(value);
  if (!parts) return new Date(typeof value === 'boolean' ? NaN : (value as string));
  const date = new Date(`${parts[1]}-${parts[2]}-${parts[3] ?? '01'}T00:00`);
  return date.getMonth() === Number(parts[2]) - 1 ? date : new Date(NaN);
}

/** The local day of a value, as its midnight in UTC. `Date.UTC` would read the years up to 99 as 1900 to 1999. */
export function utcDay(value: unknown): Date | undefined {
  const date = localDate(value);
  const time = new Date(0).setUTCFullYear(date.getFullYear(), date.getMonth(), date.getDate());
  return Number.isNaN(time) ? undefined : new Date(time);
}

export const toDay = cast((_, value) => utcDay(value) ?? invalid('date', 'Invalid date'));

/** Prisma takes a time of day as that time on 1 January 1970. */
export const toTime = cast((text) => {
  const date = new Date(`1970-01-01T${text.replace(/^\d:/, '0$&')}Z`);
  return Number.isNaN(date.getTime()) ? invalid('time', text) : date;
});

export const toBytes = cast((text, value) =>
  Uint8Array.from(value instanceof Uint8Array || Array.isArray(value) ? value : Buffer.from(text)),
);

/** SQL's NULL in a JSON column. */
export const dbNull = DbNull;

/** `null` is stored as SQL's NULL, not as JSON's. */
export function toJson(value: unknown): unknown {
  return value === null ? dbNull : JSON.parse(JSON.stringify(value));
}

/** `names` gives the name in schema.prisma of each stored value. */
export function enumOf<T extends string>(type: string, names: Record<string, T>): Cast<T> {
  return cast((text, value) =>
    Object.keys(names).includes(text) && !Array.isArray(value)
      ? names[text]!
      : refuseAsDatabase('22P02', `invalid input value for enum ${type}: "${text}"`),
  );
}

/** For `increment` and `decrement`. */
export function toAmount<T>(convert: Cast<T>, value: unknown, otherwise?: number): T {
  const amount = value === undefined ? otherwise : value;
  return amount == null ? invalid('numeric', amount) : convert(amount);
}

export function listOf<T>(item: Cast<T>): Cast<T[]> {
  return cast((_, value) => (Array.isArray(value) ? value.map(item) : invalid('array', value)));
}
