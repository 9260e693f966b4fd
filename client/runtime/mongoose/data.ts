import { toPrismaValue } from './casts.js';
import { models } from './models.js';
import { dropsEmpty, minimized } from './plain.js';
import { isObjectId, mapValues, type Field, type Shape, type Values } from './shapes.js';
import { isDocument, rawValues, states } from './states.js';

/** The flags of a pattern as the driver sends them: it takes `g` for the server's `s`, and drops `s` itself. */
export const sentFlags = ({ flags }: RegExp): string => flags.replace(/[^im]/g, '') + (flags.includes('g') ? 's' : '');

/** What JSON has no type for goes into a Json field as MongoDB's extended JSON. */
export function toJson(value: unknown): unknown {
  if (Array.isArray(value)) return value.map((item) => toJson(item) ?? null);
  if (isObjectId(value)) return { $oid: String(value) };
  if (value instanceof Date) return { $date: { $numberLong: String(value.getTime()) } };
  if (Buffer.isBuffer(value)) return { $binary: { base64: value.toString('base64'), subType: '00' } };
  if (value instanceof RegExp) return { $regularExpression: { pattern: value.source, options: sentFlags(value) } };
  const bson = Object(value) as { _bsontype?: string; sub_type: number; toString(encoding: string): string };
  if (bson._bsontype === 'Binary')
    return { $binary: { base64: bson.toString('base64'), subType: bson.sub_type.toString(16).padStart(2, '0') } };
  if (bson._bsontype === 'Decimal128') return { $numberDecimal: String(value) };
  if (bson._bsontype === 'Long') return { $numberLong: String(value) };
  if (bson._bsontype === 'Double' || bson._bsontype === 'Int32') return Number(value);
  if (value instanceof Map) return toJson(Object.fromEntries(value));
  if (isDocument(value)) return toJson((value as { toObject(): object }).toObject());
  return typeof value === 'object' && value !== null ? mapValues(value, toJson) : value;
}

export function itemData(field: Field, value: unknown, minimizes = false): unknown {
  if (value == null) return value;
  // Only with json.
  if (field.type === 'Map' || field.type === 'Mixed')
    return toJson(minimizes && field.type === 'Mixed' ? minimized(value, true) : value);
  if (field.type !== 'Composite') return toPrismaValue(field.ref && isDocument(value) ? (value as Values)._id : value);
  // An update stores the empty objects that it is given. Only a document or a subdocument drops them.
  const inner = models[field.of!]!;
  const data = rowData(inner, value as Values, minimizes || !inner.nested);
  return minimizes ? minimized(data, false) : data;
}

/** A converted value as Prisma takes it. Prisma cannot store null in place of a list. */
export function fieldData(field: Field, value: unknown, minimizes = false): unknown {
  return field.list
    ? ((value ?? undefined) as unknown[] | undefined)?.map((item) => itemData(field, item))
    : itemData(field, value, minimizes);
}

export function rowData(base: Shape, document: Values, minimizes = true): Values {
  const shape = (base.variants && states.get(document)?.shape) ?? base;
  const entries = Object.entries(shape.fields).map(([path, field]) => [
    field.as ?? path,
    fieldData(field, rawValues(document)[path], minimizes && dropsEmpty(shape, field)),
  ]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

/** Data whose preparation waits until the query runs, so that the query rejects with whatever goes wrong in it. */
export function staged<Data>($around: (write: (data: unknown) => Promise<unknown>) => Promise<unknown>): Data {
  return { $around } as Data;
}

/** Runs now, on the values as they are. Gives a function that returns the result, or throws the error. */
export function settled<T>(run: () => T): () => T {
  try {
    const result = run();
    return () => result;
  } catch (error) {
    return () => {
      throw error;
    };
  }
}
