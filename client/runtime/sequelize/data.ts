import { ValidationError, ValidationErrorItem } from 'sequelize';
import { refuse, refuseAsDatabase } from './refusals.js';
import { toText, type Cast } from './values.js';

export type Values = Record<string, unknown>;

export interface Table {
  model: string;
  name: string;
  key: string[];
  columns: Record<string, Cast<unknown>>;
  /** The names in the schema, where they differ. */
  fields?: Record<string, string>;
  /** The columns that refuse null. */
  required: string[];
  /** The columns that are filled in when they are left out; with null, where the value is generated. */
  defaults: Values;
  /** Required columns that only the database checks. */
  unchecked?: string[];
  autoIncrement?: string;
  createdAt?: string;
  updatedAt?: string;
  deletedAt?: string;
}

/** What is wrong with a missing value, or with an object for a text, if anything is. */
export function refusalOf(table: Table, name: string, value: unknown, row: object): ValidationErrorItem[] {
  const Item = ValidationErrorItem as new (...parts: unknown[]) => ValidationErrorItem;
  const refused = (message: string, type: string, key: string): ValidationErrorItem[] => [
    new Item(message, type, name, value ?? null, row, key),
  ];
  const isRequired = table.required.includes(name) && !table.unchecked?.includes(name);
  if (value == null && isRequired)
    return refused(`${table.model}.${name} cannot be null`, 'notNull Violation', 'is_null');
  const isObject = Object(value) === value && !(value instanceof Uint8Array);
  if (table.columns[name] !== toText || !isObject) return [];
  return refused(`${name} cannot be an array or an object`, 'string violation', 'not_a_string');
}

/** Refuses values that the model does not allow. Only the named columns are looked at. */
export function validated<T>(table: Table, values: Values, names: string[]): T {
  const errors = names.flatMap((name) => refusalOf(table, name, values[name], values));
  return errors.length > 0 ? refuse(new ValidationError('', errors)) : converted(table, values, names);
}

export function converted<T>(table: Table, values: Values, names: string[]): T {
  const data: Values = {};
  for (const name of names) {
    if (values[name] == null && table.required.includes(name))
      return refuseAsDatabase(
        '23502',
        `null value in column "${name}" of relation "${table.name}" violates not-null constraint`,
      );
    if (values[name] !== undefined) data[table.fields?.[name] ?? name] = table.columns[name]!(values[name]);
  }
  return data as T;
}

/** The columns of a new row, less those that are left to their defaults. Keys that name no column are ignored. */
export function newColumns(table: Table, values: Values): string[] {
  const isLeftOut = (name: string): boolean =>
    name === table.createdAt || name === table.updatedAt
      ? !values[name]
      : values[name] === undefined || (values[name] === null && name === table.autoIncrement);
  return Object.keys(table.columns).filter((name) => !(Object.hasOwn(table.defaults, name) && isLeftOut(name)));
}

/** The data for `create`. */
export function newRow<T>(table: Table, given: unknown): T {
  const values = { ...(given as Values), ...(table.updatedAt && { [table.updatedAt]: undefined }) };
  const names = newColumns(table, values);
  // A validation error shows the row as it would have been.
  const row = { ...table.defaults };
  for (const name of [table.createdAt, table.updatedAt]) if (name) row[name] = new Date();
  for (const name of names) row[name] = values[name];
  return validated(table, row, names);
}

/** A new row that only the database checks, as in `createMany` and `upsert`. */
export function uncheckedRow<T>(table: Table, given: unknown): T {
  const values = { ...(given as Values) };
  return converted(table, values, newColumns(table, values));
}

export function newRows<T>(table: Table, list: unknown): T[] {
  if (list != null && !(list as unknown[]).length) return [];
  if (!Array.isArray(list)) return refuse(new TypeError('records.map is not a function'));
  return list.map((given) => uncheckedRow(table, given));
}

/** The data for `updateMany`. */
export function changes<T>(table: Table, given: unknown): T {
  const values = { ...(given as Values) };
  const names = Object.keys(table.columns).filter((name) => values[name] !== undefined && name !== table.updatedAt);
  return validated(table, values, names);
}
