import { DatabaseError, ForeignKeyConstraintError, UniqueConstraintError, ValidationErrorItem } from 'sequelize';
import type { DriverError, Operation, UniqueKey } from '../errors.js';

/** Sequelize reads the fields and their values from the server's message. */
export function databaseError(cause: DriverError, { args }: Operation, keys: UniqueKey[]): Error {
  const [errno, message] = [Number(cause.originalCode), cause.originalMessage!];
  const codes: Record<number, string> = {
    1048: 'ER_BAD_NULL_ERROR',
    1062: 'ER_DUP_ENTRY',
    1213: 'ER_LOCK_DEADLOCK',
    1406: 'ER_DATA_TOO_LONG',
    1451: 'ER_ROW_IS_REFERENCED_2',
    1452: 'ER_NO_REFERENCED_ROW_2',
  };
  const parent = Object.assign(new Error(message), { errno, code: codes[errno], sqlMessage: message, sql: '' });
  const [, entry, index] = /^Duplicate entry '([^]*)' for key '(?:.*\.)?(.*)'$/.exec(message) ?? [];
  if (index !== undefined) {
    const named = keys.find((key) => key.name === index);
    const columns = named?.isNamed ? Object.values(named.columns) : undefined;
    const fields = Object.fromEntries(columns?.map((name, at) => [name, entry!.split('-')[at]]) ?? [[index, entry]]);
    const Item = ValidationErrorItem as new (...parts: unknown[]) => ValidationErrorItem;
    const errors = Object.entries(fields).map(([name, value]) => {
      const own = keys.find((key) => key.message && Object.values(key.columns).includes(name));
      return new Item(
        own?.message ?? `${name} must be unique`,
        'unique violation',
        name,
        value,
        args.data,
        'not_unique',
      );
    });
    return new UniqueConstraintError({
      message: (columns && named?.message) ?? 'Validation error',
      errors,
      fields,
      parent,
    });
  }
  const [, name, column, table] = /CONSTRAINT `(.*)` FOREIGN KEY \(`(.*)`\) REFERENCES `(.*)` \(/.exec(message) ?? [];
  if (cause.kind !== 'ForeignKeyConstraintViolation') return new DatabaseError(parent);
  const value = (args.data as Record<string, unknown> | undefined)?.[column!];
  const details: object = { reltype: errno === 1451 ? 'parent' : 'child', value };
  return new ForeignKeyConstraintError({
    ...details,
    table,
    fields: column?.split('`, `') as never,
    index: name,
    parent,
  });
}
