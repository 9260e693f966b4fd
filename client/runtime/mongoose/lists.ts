import { castItem } from './documents.js';
import { isObjectId, mapValues, type Field, type Values } from './shapes.js';
import { isDocument, listChanges, states } from './states.js';

/** What an item is known by: an id or a date by its value, and a subdocument by its id. */
export function identityOf(item: unknown): unknown {
  const value = isDocument(item) ? ((item as Values)._id ?? JSON.stringify(item)) : item;
  return isObjectId(value) ? String(value) : value instanceof Date ? +value : value;
}

/** Gives an array the ways of one in a document: it converts what is added, and finds items by their value. */
export function toList(items: unknown[], field: Field, path: string): unknown[] {
  const { push, unshift, splice } = Array.prototype;
  const adopt = (item: unknown): unknown => (Object.assign(states.get(item as object) ?? {}, { list: items }), item);
  const convert = (given: unknown[]): unknown[] => given.map((item) => adopt(castItem(field, item, path, true)));
  items.forEach(adopt);
  const keyOf = (given: unknown): unknown =>
    identityOf(
      field.type === 'Composite' && (typeof given !== 'object' || isObjectId(given)) ? given : convert([given])[0],
    );
  const note = (): { pulled: unknown[]; unique: unknown[] } =>
    listChanges.get(items) ?? listChanges.set(items, { pulled: [], unique: [] }).get(items)!;
  const loose = (value: unknown): unknown => (isDocument(value) ? value : identityOf(value));
  const indexOf = (value: unknown, from = 0): number =>
    items.findIndex((item, index) => index >= from && loose(item) == loose(value));
  const methods = {
    indexOf,
    includes: (value: unknown, from?: number) => indexOf(value, from) >= 0,
    push: (...given: unknown[]) => push.apply(items, convert(given)),
    unshift: (...given: unknown[]) => unshift.apply(items, convert(given)),
    splice: (start: number, count = items.length, ...given: unknown[]) =>
      splice.call(items, start, count, ...convert(given)),
    id: (id: unknown) => items.find((item) => identityOf(item) === identityOf((id as Values)?._id ?? id)) ?? null,
    addToSet: (...given: unknown[]) => {
      const isNew = (item: unknown): boolean => !items.some((other) => identityOf(other) === identityOf(item));
      const added = convert(given).filter((item) => isNew(item) && push.call(items, item));
      note().unique.push(...added.map(identityOf));
      return added;
    },
    pull: (...given: unknown[]) => {
      const keys = given.map(keyOf);
      note().pulled.push(...keys);
      splice.call(items, 0, items.length, ...items.filter((item) => !keys.includes(identityOf(item))));
      return items;
    },
  };
  return Object.defineProperties(
    items,
    mapValues({ ...methods, remove: methods.pull }, (value) => ({ value })) as PropertyDescriptorMap,
  );
}

export function toMap(values: object): Map<string, unknown> {
  const map = new Map(Object.entries(values));
  return Object.defineProperty(map, 'toJSON', { value: () => Object.fromEntries(map) });
}
