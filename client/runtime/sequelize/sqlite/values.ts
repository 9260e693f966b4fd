import { inspect } from 'util';
import { ForeignKeyConstraintError } from 'sequelize';
import { finite, isPlainObject, operandOf, type Operand } from '../filters.js';
import { asText, invalid, refuse } from '../refusals.js';
import { cast, localDate, NUMBER, utcDay } from '../values.js';

/** The driver binds a number that is no 32-bit integer as a real one, which SQLite writes with 15 digits. */
export const toText = cast((text, value) => {
  if (Number.isNaN(value)) return null as never;
  if (typeof value === 'boolean') return String(Number(value));
  if (typeof value !== 'number' || value === (value | 0) || !Number.isFinite(value)) return text;
  return value
    .toPrecision(15)
    .replace(/^([^.]*)$/, '$1.')
    .replace(/\.(\d*?)0*(e|$)/, (_, digits, end) => `.${digits || 0}${end}`);
});

/** The integer that SQLite makes of a value, if it makes one. */
export function integerOf(value: unknown): number | undefined {
  const number = typeof value === 'boolean' || NUMBER.test(asText(value)) ? Number(value) : NaN;
  return Number.isSafeInteger(number) ? number : undefined;
}

export const toInt = cast((text, value) => integerOf(value) ?? invalid('integer', text));

/** For a foreign key. What is no integer is the key of no row. */
export const toReference = cast((_, value) => {
  const message = 'SQLITE_CONSTRAINT: FOREIGN KEY constraint failed';
  const parent = Object.assign(new Error(message), { code: 'SQLITE_CONSTRAINT', sql: '' });
  return integerOf(value) ?? refuse(new ForeignKeyConstraintError({ message, parent }));
});

/** SQLite compares across types where PostgreSQL gives an error. */
export const textOperand: Operand<string> = finite((value, operator) =>
  typeof value === 'number' || typeof value === 'boolean'
    ? String(Number(value))
    : operandOf(toText, 'text')(value, operator),
);

export const intOperand: Operand<number> = finite(integerOf);

export function wideInteger(value: bigint): unknown {
  return Number(value);
}

/** Sequelize stores what is no date as the text "Invalid date". The client writes that for this instant. */
export const toDate = cast((_, value) => {
  const date = new Date(value === false ? NaN : (value as string));
  return Number.isNaN(date.getTime()) ? new Date('0001-01-01T00:00:00.001Z') : date;
});

export const dateOperand: Operand<Date> = (value) => toDate(localDate(value));

/** A day is stored as text, and so is what is no date. */
export const toDay = cast((_, value) => utcDay(value)?.toISOString().slice(0, 10) ?? 'Invalid date');

export const dayOperand: Operand<string> = operandOf(toDay, 'date', 'number', 'boolean');

/** For `take`. SQLite takes a negative limit for none, and a negative offset for 0. */
export function toCount(value: unknown): number | undefined {
  if (value == null) return undefined;
  if (isPlainObject(value)) return refuse(new Error(`Invalid value ${inspect(value)}`));
  const count = integerOf(value) ?? invalid('integer', value);
  return count < 0 ? undefined : count > 2 ** 31 - 1 ? 2 ** 31 - 1 : count;
}

export const toOffset = (value: unknown): number | undefined => toCount(value);
