import mongoose from 'mongoose';
import { toJson } from './data.js';
import { fromJson } from './rows.js';
import { isPlainObject, mapValues } from './shapes.js';

/** A pipeline as extended JSON, which is how Prisma takes ids, dates and patterns. A missing value is null. */
export function toRaw(value: unknown): never {
  if (Array.isArray(value)) return value.map(toRaw) as never;
  if (isPlainObject(value)) return mapValues(value, toRaw) as never;
  if (value instanceof RegExp)
    return { $regularExpression: { pattern: value.source, options: value.flags.replace(/[^ims]/g, '') } } as never;
  if (typeof value === 'number' && !Number.isFinite(value)) return { $numberDouble: String(value) } as never;
  return (toJson(value) ?? null) as never;
}

/** The results of a pipeline, with their ids and dates. They are typed as loosely as Mongoose typed them. */
export function fromRaw<Row = mongoose.AnyObject[string]>(value: unknown): Row[] {
  if (Array.isArray(value)) return value.map((item) => fromRaw(item)) as never;
  if (!isPlainObject(value)) return value as never;
  if ('$numberDecimal' in value) return mongoose.Types.Decimal128.fromString(value.$numberDecimal as string) as never;
  return (
    Object.keys(value)[0]?.startsWith('$') ? fromJson(value) : mapValues(value, (part) => fromRaw(part))
  ) as never;
}
