import type { Shape, Values } from './shapes.js';

export interface State {
  shape: Shape;
  /** For a nested object, the path that leads to it. */
  prefix: string;
  isNew: boolean;
  values: Values;
  /** The values as they were read or last saved. */
  stored: Values;
  /** The paths that were read without a value, and show a default. */
  defaulted: string[];
  /** When each path was first assigned to since the last save, by a count over all documents. Errors are listed so. */
  turns: Record<string, number>;
  /** Why the last value for a path was refused. */
  errors: Record<string, Error>;
  /** What it stores in the fields of other variants. */
  strays?: Values;
  /** The list that a subdocument is in. */
  list?: { pull(item: unknown): unknown };
  /** The session that it was read or last saved with. */
  session?: unknown;
  /** Set on the result of an update or a delete that was asked to look first. */
  write?: { before: unknown; matched: number; modified: number };
}

/** What is known about each document besides its values. */
export const states = new WeakMap<object, State>();

/** What `pull` and `addToSet` have done to each list since it was saved. */
export const listChanges = new WeakMap<object, { pulled: unknown[]; unique: unknown[] }>();

/** A document of ours, or one of Mongoose's. */
export const isDocument = (value: unknown): boolean => states.has(value as object) || '$__' in Object(value);

/** A document's values as they are stored, past its getters. */
export const rawValues = (document: Values): Values => states.get(document)?.values ?? document;

/** Notes a document's values, so that a save can tell what has changed. */
export function remember(document: Values, paths = Object.keys(document)): Values {
  const { shape, stored, values } = states.get(document)!;
  for (const path of paths)
    stored[path] =
      shape.fields[path]?.list && Array.isArray(values[path]) ? (values[path] as unknown[]).slice() : values[path];
  return document;
}

/** The dotted paths that have been assigned to, or whose lists have changed. */
export function modifiedPaths(document: unknown): string[] {
  const { shape, values, stored } = states.get(document as object)!;
  return Object.entries(shape.fields).flatMap(([path, { type, list }]) => {
    const [now, before] = [values[path], stored[path]];
    const isSame = list ? isSameValue(now, before) : now === before;
    if (!isSame || type !== 'Composite' || now == null) return isSame ? [] : [path];
    const inner = list
      ? (now as unknown[]).map((item, index) => [`${path}.${index}`, item] as const)
      : [[path, now] as const];
    return inner.flatMap(([at, item]) => modifiedPaths(item).map((rest) => `${at}.${rest}`));
  });
}

/** A list is remembered as a copy, and is compared item by item. */
export function isSameValue(now: unknown, before: unknown): boolean {
  if (!Array.isArray(now) || !Array.isArray(before)) return now === before;
  return now.length === before.length && now.every((item, index) => item === before[index]);
}
