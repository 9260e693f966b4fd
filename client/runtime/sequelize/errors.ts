import { DatabaseError, ForeignKeyConstraintError, UniqueConstraintError, ValidationErrorItem } from 'sequelize';

export interface UniqueKey {
  name: string;
  /** The column of each field. */
  columns: Record<string, string>;
  message?: string;
  /** The model gives it this name. */
  isNamed?: boolean;
}

export interface DriverError {
  originalCode?: string;
  originalMessage?: string;
  kind: string;
  constraint?: { index?: string; fields?: string[] };
}

export interface Operation {
  model: string;
  operation: string;
  args: { where?: unknown; data?: object; create?: object };
}

/** A constraint that a migration made may have another name than `sync()` gives it, but mostly names its columns. */
export function violatedKey(
  keys: UniqueKey[],
  { index = '', fields }: NonNullable<DriverError['constraint']>,
): UniqueKey | undefined {
  const mentions = (key: UniqueKey): boolean =>
    Object.values(key.columns).every((column) => (fields ?? index).includes(column));
  const others = keys.filter((key) => !key.name.endsWith('_pkey'));
  return (
    keys.find((key) => key.name === index) ??
    others.find(mentions) ??
    (others.length === 1 && !fields ? others[0] : keys.find(mentions))
  );
}

export function uniqueViolation(
  key: UniqueKey | undefined,
  { args }: Operation,
  parent: Error & { sql: string },
): Error {
  const rows = [args.data ?? args.create].flat() as Record<string, unknown>[];
  const values = rows.length === 1 ? rows[0]! : {};
  const Item = ValidationErrorItem as new (...parts: unknown[]) => ValidationErrorItem;
  const errors = Object.entries(key?.columns ?? {}).map(([field, column]) => {
    const value = values[field] == null ? null : String(values[field]);
    return new Item(
      key?.message ?? `${column} must be unique`,
      'unique violation',
      column,
      value,
      values,
      'not_unique',
    );
  });
  const onSqlite = parent.message.startsWith('SQLITE');
  const fields = onSqlite
    ? (errors.map(({ path }) => path) as never)
    : Object.fromEntries(errors.map(({ path, value }) => [path, value]));
  return new UniqueConstraintError({ message: key?.message ?? 'Validation error', errors, fields, parent });
}

export function databaseError(cause: DriverError, operation: Operation, keys: UniqueKey[]): Error {
  const index = cause.constraint?.index;
  const sqliteCode = /^SQLITE_[A-Z]+/.exec(cause.originalCode ?? '')?.[0];
  const text = sqliteCode ? `${sqliteCode}: ${cause.originalMessage}` : cause.originalMessage;
  const parent = Object.assign(new Error(text), { code: sqliteCode ?? cause.originalCode, constraint: index, sql: '' });
  if (cause.kind === 'UniqueConstraintViolation')
    return uniqueViolation(violatedKey(keys, cause.constraint ?? {}), operation, parent);
  if (cause.kind !== 'ForeignKeyConstraintViolation') return new DatabaseError(parent);
  const table = /on table "(.+?)"/.exec(parent.message)?.[1];
  return new ForeignKeyConstraintError({
    message: parent.message,
    fields: sqliteCode ? undefined : (null as never),
    index,
    table,
    parent,
  });
}

/** The error that Sequelize throws in the same case, so that the application's handlers go on working. */
export function asSequelizeError(
  error: unknown,
  operation: Operation,
  uniqueKeys: Record<string, UniqueKey[]>,
): unknown {
  const { meta, name, message } = error as Error & { meta?: { driverAdapterError?: { cause: DriverError } } };
  const cause = meta?.driverAdapterError?.cause;
  if (!cause?.originalMessage) {
    // Serialising the filter again throws the same error with the name of the field.
    if (message?.startsWith('WHERE parameter'))
      JSON.stringify(operation.args, (_, part) => (typeof part === 'bigint' ? 0 : part));
    if (!name?.startsWith('Prisma')) delete (error as { clientVersion?: string }).clientVersion;
    return error;
  }
  return databaseError(cause, operation, uniqueKeys[operation.model] ?? []);
}

/** An update of a soft-deleted model sets its update time, unless the call gives that as `undefined`. */
export function withUpdateTime<Args>(
  { model, operation }: Pick<Operation, 'model' | 'operation'>,
  args: Args,
  columns: Record<string, string>,
): Args {
  const key = operation === 'upsert' ? 'update' : operation.startsWith('update') && 'data';
  const [given, column] = [args as Record<string, object>, columns[model]];
  return key && column ? { ...args, [key]: { [column]: new Date(), ...given[key] } } : args;
}

/** Runs a query. Its errors, and the count of an update with nothing to write, are those of Sequelize. */
export async function runQuery<T>(
  operation: Operation,
  run: () => Promise<T>,
  uniqueKeys: Record<string, UniqueKey[]>,
): Promise<T> {
  if (
    operation.operation.startsWith('updateMany') &&
    Object.values(operation.args.data ?? {}).every((value) => value === undefined)
  )
    return (operation.operation === 'updateMany' ? { count: 0 } : []) as T;
  try {
    return await run();
  } catch (error) {
    throw asSequelizeError(error, operation, uniqueKeys);
  }
}

/** A link to or from a row that does not exist broke a foreign key of the join table. */
export function asLinkError(error: Error & { code?: string }, { data }: Operation['args']): never {
  const connects = Object.values(data ?? {}).some((value) => value?.connect);
  if (!connects || !['P2025', 'P2018', 'P2016'].includes(error.code ?? '')) throw error;
  const parent = Object.assign(new Error('a link violates a foreign key constraint'), { code: '23503', sql: '' });
  throw new ForeignKeyConstraintError({ message: parent.message, fields: null as never, parent });
}
