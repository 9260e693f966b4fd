import { randomUUID } from 'crypto';
import type { Queryable, Statement } from '../adapter.js';

/** Starts a text that stands for a number. Prisma takes no number for a column of text. */
export const NUMBER_MARK = randomUUID();

/** Stands for the text "Invalid date", which MySQL refuses and MariaDB puts before every date. */
export const NO_DATE = '0001-01-02T03:04:05.000Z';

/** How Sequelize's connection stores a time: its offset from UTC in minutes, and whether it drops the milliseconds. */
export interface Clock {
  offset: number;
  wholeSeconds: boolean;
}

export function withStoredValues(statement: Statement, { offset, wholeSeconds }: Clock): Statement {
  const stored = (arg: unknown, index: number): unknown => {
    if (typeof arg === 'string' && arg.startsWith(NUMBER_MARK)) return Number(arg.slice(NUMBER_MARK.length));
    const { scalarType, dbType = '' } = statement.argTypes[index] ?? {};
    if (arg == null || scalarType !== 'datetime') return arg;
    if (new Date(arg as string).toISOString() === NO_DATE) return 'Invalid date';
    if (/^(DATE|TIME)$/.test(dbType)) return arg;
    const time = new Date(arg as string).getTime() + offset * 60000;
    return new Date(wholeSeconds ? Math.floor(time / 1000) * 1000 : time);
  };
  const args = statement.args.map(stored);
  const argTypes = statement.argTypes.map((type, index) =>
    args[index] === 'Invalid date' ? { ...type, scalarType: 'string' } : type,
  );
  return { ...statement, args, argTypes };
}

/** A DATETIME has no time zone. Both ORMs must take it to be in the same one. */
export function withSequelizeValues<T extends Queryable>(connection: T, clock: Clock): T {
  const { queryRaw, executeRaw, startTransaction } = connection;
  connection.executeRaw = (statement) => executeRaw.call(connection, withStoredValues(statement, clock));
  connection.queryRaw = async (statement) => {
    const result = await queryRaw.call(connection, withStoredValues(statement, clock));
    const DATE_TIME = 10;
    const read = (value: unknown, column: number): unknown =>
      result.columnTypes[column] === DATE_TIME && typeof value === 'string'
        ? new Date(Date.parse(value) - clock.offset * 60000).toISOString()
        : value;
    return { ...result, rows: result.rows.map((row) => row.map(read)) };
  };
  if (startTransaction)
    connection.startTransaction = async (...options) =>
      withSequelizeValues(await startTransaction.apply(connection, options), clock);
  return connection;
}

/** Adds the settings that a URL does not give itself. */
export function withSettings(url: string, settings: Record<string, string>): string {
  const missing = Object.entries(settings).filter(([name]) => !new URL(url).searchParams.has(name));
  const added = missing.map(([name, value]) => `${name}=${encodeURIComponent(value)}`);
  return [url, added.join('&')].join(url.includes('?') ? '&' : '?');
}
