import { documentsIn, stamp } from './build.js';
import { place, setting, withoutNulls } from './changes.js';
import { fieldData, itemData, rowData } from './data.js';
import { handledError, runHooks } from './hooks.js';
import { identityOf } from './lists.js';
import { models } from './models.js';
import type { Field, Values } from './shapes.js';
import { listChanges, modifiedPaths, remember, states } from './states.js';
import { validate } from './validation.js';

export type Change = [path: string, change: unknown, fresh: unknown];

export type Write<Document = Values> = (data: never, document: Document) => PromiseLike<unknown>;

/** Pushes, pulls and changed subdocuments are applied to the list as it is stored by then. Anything else replaces it. */
export function listChange(field: Field, now: unknown[], before: unknown[]): unknown {
  const { pulled = [], unique = [] } = listChanges.get(now) ?? {};
  const kept = before.filter((item) => !pulled.includes(identityOf(item)));
  const isSet = unique.length > 0;
  const isMixed = isSet && unique.length !== now.length - kept.length;
  if (isMixed || !kept.every((item, index) => item === now[index])) return setting(field, now);
  const added = now.slice(kept.length).map((item) => itemData(field, item));
  const changed = field.type === 'Composite' ? (kept as Values[]).filter((item) => modifiedPaths(item).length > 0) : [];
  if (pulled.length + changed.length === 0 && !isSet) return { push: added };
  const idName = field.type === 'Composite' ? models[field.of!]!.fields._id?.as : undefined;
  if (field.type === 'Composite' && !idName) return setting(field, now);
  const keyOf = (row: unknown): unknown => identityOf(idName ? (row as Values)[idName] : row);
  const patched = (row: unknown): unknown => {
    const item = changed.find((each) => identityOf(each) === keyOf(row));
    if (!item) return withoutNulls(row, field);
    const {
      shape: { fields },
      values,
    } = states.get(item)!;
    const names = modifiedPaths(item).map((path) => path.split('.')[0]!);
    return {
      ...(withoutNulls(row, field) as Values),
      ...Object.fromEntries(names.map((name) => [fields[name]!.as ?? name, fieldData(fields[name]!, values[name])])),
    };
  };
  return (stored?: unknown[]) => {
    const rows = (stored ?? []).filter((row) => !pulled.includes(keyOf(row)));
    return {
      set: [
        ...rows.map(patched),
        ...added.filter((row) => !isSet || !rows.some((other) => keyOf(other) === keyOf(row))),
      ],
    };
  };
}

/** What has changed in a document since it was read. */
export function changesIn(document: Values, prefix = ''): Change[] {
  const { shape, values, stored, defaulted } = states.get(document)!;
  const names = Array.from(new Set(modifiedPaths(document).map((path) => path.split('.')[0]!)));
  return names.flatMap((name): Change[] => {
    const [field, now, before] = [shape.fields[name]!, values[name], stored[name]];
    const fresh = fieldData(field, now, now === before);
    // Only with lists.
    if (field.list && Array.isArray(now) && Array.isArray(before))
      return [[prefix + name, listChange(field, now, before), fresh]];
    if (now !== before) return [[prefix + name, setting(field, now), fresh]];
    // An object that was only there as a default is stored whole.
    return defaulted.includes(name)
      ? [[prefix + name, { set: fresh ?? {} }, fresh]]
      : changesIn(now as Values, `${prefix}${name}.`);
  });
}

export function changedData(document: Values): Values | undefined {
  const { shape, values, stored, defaulted } = states.get(document)!;
  const data: Values = {};
  for (const change of changesIn(document)) place(shape, data, ...change);
  // What only a hook has changed does not move the time, which Prisma would.
  const time = shape.updatedAt;
  if (time && time in stored && Object.keys(data).length > 0)
    data[shape.fields[time]!.as ?? time] ??= values[time] ?? { unset: true };
  // A default is stored with the first save, but must not replace a stored null.
  const defaults = defaulted.filter(
    (path) => !/Composite|Mixed|Map/.test(shape.fields[path]!.type) && !shape.fields[path]!.list,
  );
  const $defaults = defaults.map((path) => [
    shape.fields[path]!.as ?? path,
    fieldData(shape.fields[path]!, stored[path]),
  ]);
  return Object.keys(data).length === 0
    ? undefined
    : { ...data, ...(defaults.length > 0 && { $defaults: Object.fromEntries($defaults) }) };
}

export function markStored(document: Values): Values {
  for (const [, each] of documentsIn(document)) {
    const state = states.get(each)!;
    const paths = Object.keys(state.isNew ? state.shape.fields : { ...state.stored, ...state.values });
    for (const path of paths) listChanges.delete(state.values[path] as object);
    Object.assign(state, { isNew: false, defaulted: [], turns: {} });
    remember(each, paths);
  }
  return document;
}

/** Validates a document, fires its hooks, and writes all of it if it is new, or else what has changed. */
export async function store(document: Values, write: Write, validates = true): Promise<Values> {
  const { shape, isNew } = states.get(document)!;
  const fireInside = async (moment: string): Promise<void> => {
    for (const [, each] of documentsIn(document).slice(1)) await runHooks(moment, each);
  };
  try {
    if (validates) await validate(document);
    await fireInside('pre save');
    stamp(document);
    await runHooks('pre save', document);
    if (isNew && document._id == null)
      throw Object.assign(new Error('document must have an _id before saving'), { name: 'MongooseError' });
    const data = isNew ? rowData(shape, document) : changedData(document);
    if (data) await write(data as never, document);
  } catch (error) {
    throw await handledError(error, document);
  }
  markStored(document);
  await fireInside('post save');
  await runHooks('post save', document);
  return document;
}

/** Saves a document, which stays the same object. `create` is for one that may be new. */
export async function save<Document extends object>(
  document: Document,
  update: Write<Document>,
  options: { create?: Write<Document>; validate?: boolean; session?: unknown } = {},
): Promise<Document> {
  const state = states.get(document);
  if (!state) throw new TypeError(`Cannot save ${document}: it was not made by Prisma`);
  const { create, validate = true } = options;
  if ('session' in options) state.session = options.session;
  return (await store(document as Values, (state.isNew ? create! : update) as Write, validate)) as Document;
}
