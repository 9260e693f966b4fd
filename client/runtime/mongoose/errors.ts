import mongoose from 'mongoose';
import { models, mongooseVersion } from './models.js';
import { isObjectId, isPlainObject, mapValues, type Shape, type Values } from './shapes.js';
import { fieldNamed, storedFields, variantIn } from './variants.js';
import { filterOf } from './where.js';

export const TRANSIENT = 'TransientTransactionError';

export function serverError(details: Values): Error {
  const Class = (mongoose.mongo as unknown as Record<string, new (details: Values) => Error>)[
    mongooseVersion < 6 ? 'MongoError' : 'MongoServerError'
  ]!;
  return new Class(details);
}

export function notFound(shape: Shape, where: Values = {}): Error {
  const filter = Object.entries((where.$first as Values) ?? where).map(([name, value]) => {
    const [path, field] = fieldNamed(shape, name) ?? [name];
    return [path, field?.type === 'ObjectId' && typeof value === 'string' ? new mongoose.Types.ObjectId(value) : value];
  });
  const Class = mongoose.Error.DocumentNotFoundError as new (...parts: unknown[]) => Error;
  return new Class(Object.fromEntries(filter), shape.name);
}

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

/** Prisma quotes any other refusal of the server's, in one of two forms. */
export function quotedError({ message }: Error): Error | undefined {
  const [, code, errmsg = ''] = /code: ["`](\w+)\W+message: ["`](.*)(?:" \} \}\)|`)\s*$/i.exec(message) ?? [];
  const number = Number(code) || Number(/Error code (\d+)/.exec(errmsg)?.[1]) || undefined;
  const isRefusal = number ?? errmsg.includes('Command failed');
  const errorLabels = message.includes(TRANSIENT) ? [TRANSIENT] : [];
  return isRefusal ? serverError({ code: number, errmsg: errmsg.replace(/\\"/g, '"'), errorLabels }) : undefined;
}

/** The error that Mongoose throws in the same case. `row` is what a failed update would have changed. */
export function asMongooseError(error: unknown, shape: Shape, args: Values, row?: Values): unknown {
  const { code, meta, name } = error as { code?: string; meta?: { target?: string }; name?: string };
  const variant = variantIn(shape, filterOf(args));
  if (code === 'P2025' || name === 'NotFoundError') return notFound(variant, args.where as Values);
  if (code === 'P2002')
    return duplicateKey(shape, String(meta?.target), (args.data ?? (row ? args.update : args.create)) as Values, row);
  return (/^Prisma/.test(name!) && quotedError(error as Error)) || withModelName(error, variant.name);
}

/** A failed cast names its model: in a filter always, and elsewhere since Mongoose 9. */
export function withModelName(error: unknown, modelName: string | undefined): unknown {
  if (!(error instanceof mongoose.Error.CastError)) return error;
  const failure = error as unknown as { inFilter?: true; setModel(model: object): void };
  if (modelName && (failure.inFilter || mongooseVersion > 8)) failure.setModel({ modelName });
  delete failure.inFilter;
  return error;
}
