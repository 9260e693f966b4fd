import mongoose from 'mongoose';
import { mongooseVersion } from './models.js';
import { type Shape, type Values } from './shapes.js';
import { fieldNamed, variantIn } from './variants.js';
import { filterOf } from './where.js';
import { duplicateKey } from './duplicates.js';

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
  if (code === 'P2025') return notFound(variant, args.where as Values);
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
