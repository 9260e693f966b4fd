import { inspect } from 'util';
import { refuse, refuseAsDatabase } from './refusals.js';

declare const Prisma: { raw(text: string): unknown; join(values: unknown[]): unknown };

/** A value for a parameter. An object must never be read as a piece of SQL. */
export function boundValue(value: unknown): unknown {
  if (value === undefined) return refuse(new Error('A value for the query is missing'));
  const isObject = Object(value) === value && !(value instanceof Date || value instanceof Uint8Array);
  return isObject ? refuse(new Error(`Invalid value ${inspect(value)}`)) : value;
}

/** For a replacement. A number stays a literal, because a parameter would take the column's type. A list is spread. */
export function sqlValue(value: unknown): unknown {
  if (Array.isArray(value))
    return value.length > 0 ? Prisma.join(value.map((item) => sqlValue(item ?? null))) : Prisma.raw('');
  if (typeof value === 'number' && !Number.isFinite(value)) return refuseAsDatabase('42703', `${value} is no column`);
  const isLiteral = value === null || ['number', 'bigint', 'boolean'].includes(typeof value);
  return isLiteral ? Prisma.raw(` ${value}`) : boundValue(value);
}

/** What Sequelize's driver gave for a 64-bit integer, such as a count. */
export function wideInteger(value: bigint): unknown {
  return value.toString();
}

/** The rows of a raw query, with their counts and sums as they were. */
export function rawRows<Rows extends unknown[]>(rows: Rows): Rows {
  for (const row of rows as Record<string, unknown>[])
    for (const [name, value] of Object.entries(row)) {
      if (typeof value === 'bigint') row[name] = wideInteger(value);
      else if (Object.prototype.toString.call(value) === '[object Decimal]') row[name] = (value as number).toFixed();
    }
  return rows;
}
