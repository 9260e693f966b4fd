import { isDeepStrictEqual } from 'util';
import { castField, stamp, type Errors } from './build.js';
import { place, setting } from './changes.js';
import { fieldData } from './data.js';
import { remember, states } from './documents.js';
import type { Values } from './shapes.js';
import { throwIfInvalid, validate } from './validation.js';

export type Change = [path: string, change: unknown, fresh: unknown];

/** What has been assigned or pushed since a document was read. The new values are converted in place. */
export function changesIn(document: Values, prefix: string, errors: Errors): Change[] {
  const { shape, stored, defaulted } = states.get(document)!;
  return Object.entries(shape.fields).flatMap(([name, field]): Change[] => {
    const [path, before, given] = [prefix + name, stored[name], document[name]];
    if (given === before && field.type === 'Composite' && !field.list && given) {
      const inner = changesIn(given as Values, `${path}.`, errors);
      // An object that was only there as a default is stored whole.
      const set = fieldData(field, given, true) ?? {};
      return inner.length > 0 && defaulted.includes(name) ? [[path, { set }, set]] : inner;
    }
    const kept =
      field.list &&
      Array.isArray(given) &&
      Array.isArray(before) &&
      before.every((item, index) => item === given[index])
        ? before
        : undefined;
    if (kept ? kept.length === (given as unknown[]).length : given === before) return [];
    const value = field.immutable || name === shape.createdAt ? before : castField(field, given, path, errors);
    if (field.type === 'Composite') stamp(value, new Date());
    if (kept && value) (value as unknown[]).splice(0, kept.length, ...kept);
    document[name] = value === undefined && given !== undefined ? before : value;
    const data = fieldData(field, document[name]);
    if (kept) return [[path, { push: (data as unknown[]).slice(kept.length) }, data]];
    return name in stored && isDeepStrictEqual(data, fieldData(field, before))
      ? []
      : [[path, setting(field, value), data]];
  });
}

export function rememberAll(document: unknown): void {
  const state = states.get(document as object);
  if (!state) return;
  state.defaulted = [];
  remember(document as Values, Object.keys({ ...state.stored, ...(document as Values) }));
  for (const [path, { type }] of Object.entries(state.shape.fields))
    if (type === 'Composite') rememberAll((document as Values)[path]);
}

/** Validates a document and writes what has changed in it, if anything has. It stays the same object. */
export async function save<Document extends object>(
  given: Document,
  write: (data: never) => PromiseLike<unknown>,
): Promise<Document> {
  const document = given as Values;
  const state = states.get(document);
  if (!state) throw new TypeError(`Cannot save ${given}: it was not read by Prisma`);
  const { shape, stored, defaulted } = state;
  const errors: Errors = {};
  const found = changesIn(document, '', errors);
  validate(shape, document, '', errors, Object.keys(stored));
  throwIfInvalid(errors, shape.name);
  if (found.length === 0) return given;
  if (shape.updatedAt) found.push([shape.updatedAt, (document[shape.updatedAt] = new Date()), undefined]);
  const data: Values = {};
  for (const change of found) place(shape, data, ...change);
  // A default is stored with the first save, but must not replace a stored null.
  const defaults = defaulted.filter((path) => !/Composite|Mixed|Map/.test(shape.fields[path]!.type));
  const $defaults = defaults.map((path) => [
    shape.fields[path]!.as ?? path,
    fieldData(shape.fields[path]!, stored[path]),
  ]);
  await write({ ...data, ...(defaults.length > 0 && { $defaults: Object.fromEntries($defaults) }) } as never);
  rememberAll(document);
  return given;
}
