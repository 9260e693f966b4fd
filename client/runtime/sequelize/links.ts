import type { Cast } from './values.js';

/** The key of a row, or the key that was given in its place. */
export function idOf(target: unknown, key = 'id'): unknown {
  const isRow =
    typeof target === 'object' && target !== null && !(target instanceof Date || target instanceof Uint8Array);
  return isRow ? (target as Record<string, unknown>)[key] : target;
}

/** The keys of one row, of several or of none. */
export function idsOf(targets: unknown, key = 'id'): unknown[] {
  return Array.isArray(targets) ? targets.map((target) => idOf(target, key)) : targets ? [idOf(targets, key)] : [];
}

/** The keys that already have the column's type. Only these are recognised among the existing links. */
export function exactIds<Key>(ids: unknown[], convert: Cast<Key>): Key[] {
  return ids
    .map(convert)
    .filter(
      (key, index) =>
        key != null &&
        String(key) === String(ids[index]) &&
        (typeof key === 'number') === (typeof ids[index] === 'number'),
    );
}

/** The arguments that link a row to each of some keys. Links that exist are kept; a key given twice is an error. */
export function newLinks<From extends object, Name extends string, Key>(
  from: From,
  name: Name,
  ids: unknown[],
  convert: Cast<Key>,
): { data: (From & Record<Name, Key>)[]; skipDuplicates: boolean } {
  const data = ids.map((id) => ({ ...from, [name]: convert(id) }) as From & Record<Name, Key>);
  return { data, skipDuplicates: new Set(exactIds(ids, convert)).size === ids.length };
}

/** The join rows that link a row to each of some keys, less those among its `links`. */
export function missingLinks<From extends object, Name extends string, Key>(
  links: object[],
  from: From,
  name: Name,
  ids: unknown[],
  convert: Cast<Key>,
): (From & Record<Name, Key>)[] {
  const isLinked = (id: unknown): boolean => links.some((link) => (link as Record<string, unknown>)[name] === id);
  return ids.filter((id) => !isLinked(id)).map((id) => ({ ...from, [name]: convert(id) }) as From & Record<Name, Key>);
}

/** The rows to connect or disconnect, by their keys. */
export function linkKeys<Name extends string, Key>(
  name: Name,
  ids: unknown[],
  convert: Cast<Key>,
): Record<Name, Key>[] {
  return ids.map((id) => ({ [name]: convert(id) }) as Record<Name, Key>);
}

/** A row that is gone has no links to remove. */
export function ignoreMissingRow(error: { code?: string }): void {
  if (error.code !== 'P2025') throw error;
}
