import assert from 'assert';
import mongoose from 'mongoose';
import { isObjectId, type Field, type Scalar, type Values } from './shapes.js';

export const CastError = mongoose.Error.CastError as unknown as new (
  kind: string,
  value: unknown,
  path?: string,
  reason?: unknown,
) => Error;

/** Each type's name in an error, and how Mongoose converts a value to it. */
export const casts: Record<Scalar, [kind: string, convert: (value: never) => unknown]> = {
  String: [
    'string',
    (value: Values) => {
      if (value._id && typeof value._id === 'string') return value._id;
      const text = Array.isArray(value) ? undefined : value.toString?.();
      if (text === undefined || (text === '[object Object]' && typeof value === 'object')) throw null;
      return text;
    },
  ],
  Number: [
    'Number',
    (value: unknown) => {
      assert.ok(!Array.isArray(value) && !Number.isNaN(Number(value)));
      return value === '' ? null : Number(value);
    },
  ],
  Boolean: [
    'Boolean',
    (value: string) => {
      if ([true, 'true', 1, '1', 'yes'].includes(value)) return true;
      if ([false, 'false', 0, '0', 'no'].includes(value)) return false;
      throw new CastError('boolean', value);
    },
  ],
  Date: [
    'date',
    (value: string) => {
      if (value === '') return null;
      // A small number in text is a year.
      const isTime = typeof value === 'string' && (Number(value) >= 275761 || Number(value) < -271820);
      const date = new Date(isTime ? Number(value) : value.valueOf());
      assert.ok(typeof value !== 'boolean' && !Number.isNaN(date.getTime()));
      return date;
    },
  ],
  ObjectId: [
    'ObjectId',
    (value: Values) => (isObjectId(value) ? value : new mongoose.Types.ObjectId((value._id || value).toString())),
  ],
  Buffer: ['Buffer', (value: string) => Buffer.from(typeof value === 'number' ? [value] : (value as never))],
  Mixed: ['Mixed', (value: unknown) => value],
};

export function cast(type: Scalar, value: unknown, path?: string): unknown {
  const [kind, convert] = casts[type];
  try {
    return value == null ? value : convert(value as never);
  } catch (reason) {
    throw new CastError(kind, value, path, reason);
  }
}

/** Prisma takes an id as text, and has no infinite number. */
export function toPrismaValue(value: unknown): unknown {
  if (typeof value === 'number') return Math.max(-1e308, Math.min(value, 1e308));
  return isObjectId(value) ? String(value) : value;
}

export function withSetters(field: Field, value: unknown): unknown {
  if (Array.isArray(value)) return value.map((item) => withSetters(field, item));
  return typeof value === 'string' ? (field.setters ?? []).reduce((text, method) => text[method](), value) : value;
}
