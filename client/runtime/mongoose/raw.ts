import mongoose from 'mongoose';
import { toJson } from './data.js';
import { fromJson } from './rows.js';
import { isPlainObject, mapValues } from './shapes.js';

/** A pipeline as extended JSON, which is how Prisma takes ids, dates and patterns. A missing value is null. */
export function toRaw(value: unknown): never {
  if (Array.isArray(value)) return value.map(toRaw) as never;
  if (isPlainObject(value)) return mapValues(value, toRaw) as never;
  if (typeof value === 'number' && !Number.isFinite(value)) return { $numberDouble: String(value) } as never;
  return (toJson(value) ?? null) as never;
}

/** The results of a pipeline, with their ids and dates. They are typed as loosely as Mongoose typed them. */
export function fromRaw<Row = mongoose.AnyObject[string]>(value: unknown): Row[] {
  return fromJson(value) as never;
}
