import type { ColumnType, Default } from '../data-model.js';
import { Utils, type RealAttribute, type RealType } from './internals.js';

const CURRENT_TIME = /^(CURRENT_TIMESTAMP|NOW)(\(\d?\))?$/i;

function sqlOf(value: unknown): string | undefined {
  if (value instanceof Utils.Literal) return String(value.val);
  const call = value instanceof Utils.Fn && (value as unknown as { fn: string; args: unknown[] });
  return call && call.args.length === 0 ? `${call.fn}()` : undefined;
}

/** The value as the column would hold it, or `undefined` where the schema cannot spell it. */
function storedValue(type: ColumnType, value: unknown): unknown {
  if (type.list) {
    const items = Array.isArray(value) ? value.map((item) => storedValue({ ...type, list: false }, item)) : [undefined];
    return items.includes(undefined) ? undefined : items;
  }
  if (type.kind === 'json') return typeof value === 'function' ? undefined : value;
  if (typeof value === 'object' || typeof value === 'function') return undefined;
  const text = String(value);
  switch (type.kind) {
    case 'text':
    case 'uuid':
      return text;
    case 'int':
    case 'bigint':
      return /^-?\d+$/.test(text) ? text : undefined;
    case 'float':
    case 'decimal':
      return /^-?\d+(\.\d+)?$/.test(text) ? text : undefined;
    case 'boolean':
      return /^(true|1)$/.test(text) ? true : /^(false|0)$/.test(text) ? false : undefined;
    case 'enum':
      return type.enum?.values.some((each) => each.value === value) ? value : undefined;
    case 'day':
      return /^\d{4}-\d\d-\d\d$/.test(text) ? text + (type.isDayText ? '' : 'T00:00:00.000Z') : undefined;
    case 'time':
      return /^\d\d:\d\d:\d\d$/.test(text) ? `1970-01-01T${text}.000Z` : undefined;
    default:
      return undefined;
  }
}

export function defaultOf({ autoIncrement, defaultValue }: RealAttribute, type: ColumnType): Default | undefined {
  if (autoIncrement) return { kind: 'autoincrement' };
  if (defaultValue == null) return undefined;
  const marker = Object.getPrototypeOf(defaultValue) === Object.prototype ? undefined : (defaultValue as RealType).key;
  const sql = sqlOf(defaultValue);
  if (marker === 'UUIDV4' && (type.kind === 'uuid' || type.kind === 'text')) return { kind: 'uuid' };
  if (type.kind === 'date' && (marker === 'NOW' || CURRENT_TIME.test(sql ?? ''))) return { kind: 'now' };
  if (sql !== undefined) return { kind: 'sql', sql };
  const value = marker || defaultValue instanceof Utils.SequelizeMethod ? undefined : storedValue(type, defaultValue);
  return value === undefined ? { kind: 'computed' } : { kind: 'value', value, given: defaultValue };
}
