import { DatabaseError, ForeignKeyConstraintError, UniqueConstraintError, ValidationErrorItem } from 'sequelize';
import type { DriverError, Operation, UniqueKey } from '../errors.js';

/** MySQL 8 puts the table's name before a key's. Only Sequelize 6 takes it off again, and only with mysql2. */
export const dropsTable: boolean = true;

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
  const [, entry, key] = /^Duplicate entry '([^]*)' for key '(.*)'$/.exec(message) ?? [];
  const index = dropsTable ? key?.split('.').at(-1) : key;
  if (index !== undefined) {
    const named = keys.find((each) => each.name === index);
    const columns = named?.isNamed ? Object.values(named.columns) : undefined;
    const fields = Object.fromEntries(columns?.map((name, at) => [name, entry!.split('-')[at]]) ?? [[index, entry]]);
    const Item = ValidationErrorItem as new (...parts: unknown[]) => ValidationErrorItem;
    const errors = Object.entries(fields).map(([name, value]) => {
      const own = keys.find((each) => each.message && Object.values(each.columns).includes(name));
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
