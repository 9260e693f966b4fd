import mongoose from 'mongoose';
import { models } from './models.js';
import { isObjectId, isPlainObject, mapValues, type Shape, type Values } from './shapes.js';
import { storedFields } from './variants.js';
import { serverError } from './errors.js';

/** The value at a dotted path once some data is written to a row. */
export function writtenAt(shape: Shape, data: Values | undefined, row: Values | undefined, path: string[]): unknown {
  const field = storedFields(shape)[path[0]!];
  const [given, stored] = [data, row].map((each) => each?.[field?.as ?? path[0]!]);
  const change = isPlainObject(given) ? given : { set: given === undefined ? stored : given };
  const [set, inner] = [change.set ?? change.push, (change.upsert as Values | undefined)?.update];
  if (path.length > 1 && field?.of)
    return writtenAt(
      models[field.of]!,
      (inner ?? set ?? change) as Values,
      inner ? (stored as Values) : {},
      path.slice(1),
    );
  const value = 'increment' in change ? Number(stored) + Number(change.increment) : set;
  const item = Array.isArray(value) && value.length === 1 ? value[0] : value;
  return field?.type === 'ObjectId' && typeof item === 'string' ? new mongoose.Types.ObjectId(item) : (item ?? null);
}

/** Prisma only names the index. One that the schema lacks has its keys in its name, unless it was given another. */
export function duplicateKey(shape: Shape, index: string, data: Values, row: Values | undefined): Error {
  const name = index.split(' collation: ')[0]!;
  const named = Array.from(name.matchAll(/(.+?)_(-?1)(?:_|$)/g), ([, path, order]) => [path, Number(order)]);
  const keyPattern = shape.uniques?.[name] ?? (name === '_id_' ? { _id: 1 } : Object.fromEntries(named));
  const keyValue = mapValues(keyPattern, (_, path) => writtenAt(shape, data, row, path.split('.')));
  const shown = (value: unknown): string => {
    if (value instanceof Date) return `new Date(${+value})`;
    return isObjectId(value)
      ? `ObjectId('${value}')`
      : typeof value === 'string'
        ? `"${value}"`
        : JSON.stringify(value);
  };
  const values = Object.entries(keyValue).map(([path, value]) => `${path}: ${shown(value)}`);
  const database = /\/\/[^/]+\/([^?]*)/.exec(process.env.DATABASE_URL ?? '')?.[1];
  const errmsg = `E11000 duplicate key error collection: ${database}.${shape.collection} index: ${index} dup key: { ${values.join(', ')} }`;
  return serverError({ index: 0, code: 11000, errmsg, keyPattern, keyValue });
}
