import { isDeepStrictEqual } from 'util';
import { EmptyResultError, Sequelize } from 'sequelize';
import { validated, type Table, type Values } from './data.js';
import { isPlainObject } from './filters.js';
import { toBoolean, toDate, toDay } from './values.js';

/** Each row as it is in the database, so that a save can write only what has changed. */
export const stored = new WeakMap<object, Values>();

/** Remembers the rows in a result, for a later save. */
export function trackChanges<T>(result: T): T {
  if (Array.isArray(result)) result.forEach(trackChanges);
  else if (isPlainObject(result)) {
    stored.set(result as object, { ...(result as Values) });
    Object.values(result as object).forEach(trackChanges);
  }
  return result;
}

export type Write<Data> = (data: Data) => PromiseLike<unknown>;

/** Writes those of the named columns that have changed, if any have. The row stays the same object. */
export async function saveRow<Row extends object, Data>(
  table: Table,
  row: Row,
  write: Write<Data>,
  names = Object.keys(table.columns),
): Promise<Row> {
  const values = row as Values;
  const before = stored.get(row);
  if (!before) throw new TypeError(`This ${table.model} cannot be saved: its query lacks .then(trackChanges)`);
  const changed = names.filter((name) => name !== table.updatedAt && !isDeepStrictEqual(values[name], before[name]));
  if (changed.length === 0) return row;
  if (table.updatedAt) {
    values[table.updatedAt] = new Date();
    changed.push(table.updatedAt);
  }
  const written = Object.fromEntries(changed.map((name) => [name, values[name]]));
  await write(validated(table, written, changed));
  Object.assign(before, written);
  return row;
}

export const isForDates = (convert: unknown): boolean => convert === toDate;

/** What a row holds after a value is set on it. */
export function asHeld(table: Table, name: string, value: unknown): unknown {
  const convert = table.columns[name];
  const isFlag = convert === toBoolean && ['true', 'false', 1, 0].includes(value as string);
  if (isFlag || (value && isForDates(convert))) return isFlag ? toBoolean(value) : new Date(value as string);
  const day: unknown = value && convert === toDay && toDay(value);
  return day instanceof Date ? day.toISOString().slice(0, 10) : typeof day === 'string' ? day : value;
}

/** Sets values on a row and writes those that changed it. Its key and its timestamps cannot be set. */
export function updateRow<Row extends object, Data>(
  table: Table,
  row: Row,
  given: unknown,
  write: Write<Data>,
): Promise<Row> {
  const [current, values] = [valuesOf(row) as Values, { ...(given as Values) }];
  if (!stored.has(row)) stored.set(row, { ...current });
  const isFixed = (name: string): boolean =>
    [table.createdAt, table.updatedAt, table.deletedAt].includes(name) ||
    (table.key.includes(name) && Boolean(current[name]));
  const names = Object.keys(table.columns).filter((name) => values[name] !== undefined && !isFixed(name));
  for (const name of names) current[name] = asHeld(table, name, values[name]);
  return saveRow(table, row, write, names);
}

export function requireFound<Row>(row: Row | null): Row {
  if (row) return row;
  throw new EmptyResultError('');
}

export function requireReloaded(fresh: object | null): object {
  if (fresh) return fresh;
  const { InstanceError } = Sequelize as unknown as { InstanceError: ErrorConstructor };
  throw new InstanceError('Instance could not be reloaded because it does not exist anymore (find call returned null)');
}

/** Gives a row the values that an update has returned. */
export async function refreshRow<Row extends object>(row: Row, query: PromiseLike<object[]>): Promise<Row> {
  const [fresh] = await query;
  Object.assign(stored.get(row) ?? {}, fresh);
  return Object.assign(row, fresh);
}

export type Reading = () => PromiseLike<object | null>;

export const loaders = new WeakMap<object, string>();

/** Notes which query gave the rows in a result, so that they can be read again with its includes. */
export function loadedBy(name: string): <Result>(result: Result) => Result {
  return (result) => {
    for (const row of [result ?? []].flat()) loaders.set(row as object, name);
    return result;
  };
}

/** The query for the call that gave a row; or the other one, for a row without such a mark. */
export function byLoader(row: object, queries: Record<string, Reading>, other: Reading): ReturnType<Reading> {
  const name = loaders.get(row) ?? '';
  return (Object.hasOwn(queries, name) ? queries[name]! : other)();
}

/** Gives a row the values that were just read. */
export async function reloadRow<Row extends object>(
  row: Row,
  query: PromiseLike<object | null>,
  { merges = false } = {},
): Promise<Row> {
  const fresh = requireReloaded(await query);
  for (const name of Object.keys(row)) if (!merges && !(name in fresh)) delete (row as Values)[name];
  return trackChanges(Object.assign(row, fresh));
}

/** The row itself. A missing row is an error. */
export function valuesOf<Row>(row: Row): NonNullable<Row> {
  if (row == null) throw new TypeError(`Cannot read properties of ${row}`);
  return row;
}

export function copyOf<T>(value: T): T {
  if (Array.isArray(value)) return value.map(copyOf) as T;
  if (value instanceof Date) return new Date(value) as T;
  if (!isPlainObject(value)) return value;
  return Object.fromEntries(Object.entries(value as object).map(([name, item]) => [name, copyOf(item)])) as T;
}

/** A deep copy of a row. A missing row is an error. */
export function toPlain<Row>(row: Row): NonNullable<Row> {
  return copyOf(valuesOf(row));
}

export function mapRow<Row, Result>(row: Row | null, change: (row: Row) => Result): Result | null {
  return row === null ? null : change(row);
}

/** As a join does: each related row, or null once if there is none. */
export function eachOrNull<Row>(rows: Row[]): (Row | null)[] {
  return rows.length > 0 ? rows : [null];
}

/** Gives the row and whether it was created. If another request creates it first, that row is found. */
export async function findOrCreate<Row>(
  find: () => PromiseLike<Row | null>,
  create: () => PromiseLike<Row>,
): Promise<[Row, boolean]> {
  const found = await find();
  if (found) return [found, false];
  try {
    return [await create(), true];
  } catch (error) {
    const other = (error as Error).name === 'SequelizeUniqueConstraintError' && (await find());
    if (!other) throw error;
    return [other, false];
  }
}

/** A raw row had these booleans as the numbers that the database stores. */
export function asZeroOrOne(...names: string[]): <Result>(result: Result) => Result {
  return (result) => {
    for (const row of [result ?? []].flat() as Record<string, unknown>[])
      for (const name of names) if (row[name] !== null) row[name] = Number(row[name]);
    return result;
  };
}
