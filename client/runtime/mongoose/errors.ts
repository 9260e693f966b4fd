import mongoose from 'mongoose';
import { mongooseVersion } from './models.js';
import { isPlainObject, type Shape, type Values } from './shapes.js';
import { fieldNamed, storedFields, variantIn } from './variants.js';
import { filterOf } from './where.js';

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

/** The value that some data writes at a dotted path. */
export function writtenAt(shape: Shape, data: unknown, path: string): unknown {
  const [head, ...rest] = path.split('.');
  const field = storedFields(shape)[head!];
  const given = (data as Values | undefined)?.[field?.as ?? head!];
  const value = isPlainObject(given) ? ((given.upsert as Values | undefined)?.set ?? given.set ?? given) : given;
  if (rest.length > 0) return rest.reduce((owner, key) => (owner as Values | undefined)?.[key], value) ?? null;
  return field?.type === 'ObjectId' && typeof value === 'string' ? new mongoose.Types.ObjectId(value) : (value ?? null);
}

export function duplicateKey(shape: Shape, index: string, data: unknown, isInsert: boolean): Error {
  const keyPattern = shape.uniques?.[index] ?? { _id: 1 };
  const keyValue = Object.fromEntries(Object.keys(keyPattern).map((path) => [path, writtenAt(shape, data, path)]));
  const values = Object.entries(keyValue).map(
    ([path, value]) =>
      `${path}: ${value instanceof mongoose.Types.ObjectId ? `ObjectId('${value}')` : JSON.stringify(value)}`,
  );
  const database = /\/\/[^/]+\/([^?]*)/.exec(process.env.DATABASE_URL ?? '')?.[1];
  const errmsg = `E11000 duplicate key error collection: ${database}.${shape.collection} index: ${index} dup key: { ${values.join(', ')} }`;
  return serverError({ ...(isInsert && { index: 0 }), code: 11000, errmsg, keyPattern, keyValue });
}

/** The error that Mongoose throws in the same case, so that the application's handlers go on working. */
export function asMongooseError(error: unknown, shape: Shape, operation: string, args: Values): unknown {
  const { code, meta, name } = error as { code?: string; meta?: { target?: string }; name?: string };
  const variant = variantIn(shape, filterOf(args));
  if (code === 'P2025' || name === 'NotFoundError') return notFound(variant, args.where as Values);
  if (code === 'P2002')
    return duplicateKey(shape, String(meta?.target), args.data ?? args.create, operation === 'create');
  return withModelName(error, variant.name);
}

/** A failed cast names its model: in a filter always, and elsewhere since Mongoose 9. */
export function withModelName(error: unknown, modelName: string | undefined): unknown {
  if (!(error instanceof mongoose.Error.CastError)) return error;
  const failure = error as unknown as { inFilter?: true; setModel(model: object): void };
  if (modelName && (failure.inFilter || mongooseVersion > 8)) failure.setModel({ modelName });
  delete failure.inFilter;
  return error;
}
