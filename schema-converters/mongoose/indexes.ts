import { lookUp } from '../../analysis/collections.js';
import { fieldsAlong, isInSchema, type DocumentIndex, type Shape } from '../document-model.js';
import { FOREIGN } from './definitions.js';
import type { RealSchema } from './internals.js';

/** The options of an index that Prisma has no word for. */
const INEXPRESSIBLE: Record<string, string> = {
  sparse: 'it is sparse',
  partialFilterExpression: 'it is partial',
  expireAfterSeconds: 'it is a TTL index',
  expires: 'it is a TTL index',
  collation: 'it has a collation',
  weights: 'it has weights',
  default_language: 'it has a language',
  [FOREIGN]: 'a part of it is only known at run time',
};

const DIRECTIONS: Record<string, number> = { asc: 1, ascending: 1, desc: -1, descending: -1, true: 1 };

function readIndex(shape: Shape, given: Record<string, unknown>, options: Record<string, unknown>): DocumentIndex {
  const entries = Object.entries(given).map(
    ([path, kind]) => [path, lookUp(DIRECTIONS, String(kind)) ?? kind] as const,
  );
  const keys = entries.map(([path, kind]) => ({ fields: fieldsAlong(shape, path) ?? [], descending: kind === -1 }));
  const texts = entries.filter(([, kind]) => kind === 'text').length;
  const special = entries.find(([, kind]) => kind !== 1 && kind !== -1 && kind !== 'text');
  const option = Object.keys(INEXPRESSIBLE).find((name) => options[name] !== undefined && options[name] !== false);
  const isReadable = ({ fields }: (typeof keys)[number]): boolean =>
    fields.length > 0 && fields.every(isInSchema) && !fields.at(-1)!.shape;
  const isText = ({ fields }: (typeof keys)[number]): boolean => fields.at(-1)!.type === 'String';
  const leftOut =
    lookUp(INEXPRESSIBLE, option) ??
    (special && `it is a ${String(special[1])} index`) ??
    (keys.length > 0 && keys.every(isReadable) ? undefined : 'it is not on plain fields of the schema') ??
    (texts === 0 || (texts === keys.length && keys.every(isText)) ? undefined : 'it mixes text with other keys');
  return {
    name: typeof options.name === 'string' ? options.name : entries.map((pair) => pair.join('_')).join('_'),
    kind: texts > 0 ? 'fulltext' : options.unique ? 'unique' : 'index',
    keys,
    leftOut,
  };
}

/** The indexes that Mongoose makes, under the names that MongoDB gives them. */
export function indexesOf(shape: Shape, base: RealSchema, variants: RealSchema[]): DocumentIndex[] {
  const all = [base, ...variants].flatMap((real) =>
    // That of a discriminator is only on its own documents.
    real
      .indexes()
      .map(([keys, options]) =>
        readIndex(shape, keys, real === base ? options : { ...options, partialFilterExpression: {} }),
      ),
  );
  const keysOf = ({ keys }: DocumentIndex): string =>
    keys.map(({ fields }) => fields.map(({ path }) => path).join('.')).join();
  const indexes = all.filter(
    (index, position) => keysOf(index) !== '_id' && all.findIndex(({ name }) => name === index.name) === position,
  );
  indexes.forEach((index, position) => {
    const earlier = indexes.slice(0, position).filter(({ kind, leftOut }) => kind === index.kind && !leftOut);
    if (index.kind === 'fulltext' && earlier.length > 0) index.leftOut ??= 'a collection has only one text index';
    if (index.kind === 'unique' && earlier.some((other) => keysOf(other) === keysOf(index)))
      index.leftOut ??= 'another unique index has the same fields';
  });
  return indexes;
}
