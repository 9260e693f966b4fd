import mongoose from 'mongoose';
import { models, mongooseVersion } from './models.js';
import { fieldNamed, isObjectId, isPlainObject, mapValues, type Field, type Shape, type Values } from './shapes.js';

export interface State {
  shape: Shape;
  /** The values as they were read or last saved. */
  stored: Values;
  /** The paths that were read without a value, and show a default. */
  defaulted: string[];
  /** The values that a new document refused. */
  errors?: Record<string, Error>;
  /** Set on the result of an update or a delete that was asked to look first. */
  write?: { before: unknown; matched: number; modified: number };
}

/** What is known about each document besides its values. */
export const states = new WeakMap<object, State>();

export const prototypes = new Map<Shape, object>();

/** An object with the shape's virtuals and no values. */
export function blankDocument(shape: Shape): Values {
  if (!prototypes.has(shape)) {
    const prototype = {};
    const define = (name: string, member: PropertyDescriptor): unknown =>
      name in shape.fields || Object.defineProperty(prototype, name, member);
    for (const [name, get] of Object.entries(virtualsOf(shape))) define(name, { get });
    for (const mode of ['toJSON', 'toObject'] as const)
      define(mode, {
        value: function (this: object) {
          return toPlain(this, mode);
        },
      });
    define('_doc', {
      get(this: object) {
        return toPlain(this, 'stored');
      },
    });
    define('equals', {
      value: function (this: Values, other?: Values) {
        return String(this._id) === String(other?._id);
      },
    });
    prototypes.set(shape, prototype);
  }
  const document = Object.create(prototypes.get(shape)!);
  states.set(document, { shape, stored: {}, defaulted: [] });
  return document;
}

export function virtualsOf(shape: Shape): Record<string, (this: never) => unknown> {
  function id(this: Values): unknown {
    return this._id == null ? null : String(this._id);
  }
  return { ...shape.virtuals, ...(shape.id !== false && { id }) };
}

/** In a document's array, an id or a date is found by its value. */
export function toList(items: unknown[]): unknown[] {
  const comparable = (value: unknown): unknown =>
    isObjectId(value) ? String(value) : value instanceof Date ? +value : value;
  const indexOf = (value: unknown, from = 0): number =>
    items.findIndex((item, index) => index >= from && comparable(item) == comparable(value));
  const includes = (value: unknown, from?: number): boolean => indexOf(value, from) >= 0;
  return Object.defineProperties(items, { indexOf: { value: indexOf }, includes: { value: includes } });
}

export function toMap(values: object): Map<string, unknown> {
  const map = new Map(Object.entries(values));
  return Object.defineProperty(map, 'toJSON', { value: () => Object.fromEntries(map) });
}

/** Prisma gives the ids, dates and bytes in a Json field as MongoDB's extended JSON. */
export function fromJson(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(fromJson);
  if (!isPlainObject(value)) return value;
  if ('$oid' in value) return new mongoose.Types.ObjectId(value.$oid as string);
  if ('$date' in value) return new Date(fromJson(value.$date) as string);
  if ('$binary' in value)
    return new mongoose.mongo.Binary(Buffer.from((value.$binary as Values).base64 as string, 'base64'));
  return '$numberLong' in value || '$numberDouble' in value
    ? Number(Object.values(value)[0])
    : mapValues(value, fromJson);
}

export function fromPrisma(field: Field, value: unknown, written: unknown): unknown {
  if (field.type === 'Composite') return toDocument(models[field.of!]!, value as Values, written as Values);
  if (field.type === 'ObjectId') return new mongoose.Types.ObjectId(value as string);
  if (field.type === 'Buffer') return Buffer.from(value as Uint8Array);
  if (field.type === 'Map') return toMap(fromJson(value) as object);
  return field.type === 'Mixed' ? fromJson(value) : value;
}

/** A row with no value in any field. */
export const blankRow = (shape: Shape): Values =>
  Object.fromEntries(Object.entries(shape.fields).map(([path, field]) => [field.as ?? path, null]));

/** The default that shows in a field with no value. One that is made by a function only shows where a value is required. */
export function shownDefault(field: Field): unknown {
  const inner = field.type === 'Composite' && !field.list ? models[field.of!]! : undefined;
  if (inner && (inner.nested || isPlainObject(field.default)))
    return toDocument(inner, { ...blankRow(inner), ...(field.default as Values) });
  if (typeof field.default === 'function' && !field.required) return undefined;
  const value = typeof field.default === 'function' ? field.default() : structuredClone(field.default);
  if (value == null) return value;
  const one = (item: unknown): unknown =>
    field.type === 'Date' ? new Date(item as string) : fromPrisma(field, item, undefined);
  return field.list ? toList([value].flat().map(one)) : one(value);
}

/**
 * A row as the application knows it from Mongoose: with `_id`, ids as ObjectIds, refs under their own names, defaults
 * and virtuals. Prisma reads a missing field as null, so a null is left out unless it was `written` just now.
 */
export function toDocument(shape: Shape, row: Values, written?: Values): Values {
  const document = blankDocument(shape);
  const state = states.get(document)!;
  for (const [path, field] of Object.entries(shape.fields)) {
    const name = field.as ?? path;
    const [value, related] = [row[name], field.relation && row[field.relation]];
    if (value === undefined) continue;
    state.stored[path] = undefined;
    const given = ((written?.[name] as Values | undefined)?.set ?? written?.[name]) as Values | undefined;
    const shown = value === null && given !== null ? shownDefault(field) : undefined;
    if (shown !== undefined) state.defaulted.push(path);
    if (value === null && shown === undefined && given !== null) continue;
    if (value === null) document[path] = shown ?? null;
    else if (related !== undefined) document[path] = related && toDocument(models[field.ref!]!, related as Values);
    else if (!field.list) document[path] = fromPrisma(field, value, given);
    else if ((value as unknown[]).length > 0 || field.default !== undefined || given)
      document[path] = toList((value as unknown[]).map((item, index) => fromPrisma(field, item, given?.[index])));
  }
  const isField = (name: string): boolean =>
    !!fieldNamed(shape, name) || Object.values(shape.fields).some(({ relation }) => relation === name);
  for (const name of Object.keys(row))
    if (!isField(name)) Object.defineProperty(document, name, { value: row[name], enumerable: true });
  return remember(document);
}

/** Notes a document's values, so that a save can tell what has changed. */
export function remember(document: Values, paths = Object.keys(document)): Values {
  const { stored } = states.get(document)!;
  for (const path of paths)
    stored[path] = Array.isArray(document[path]) ? (document[path] as unknown[]).slice() : document[path];
  return document;
}

/** A copy that is made of plain objects. `lean` has only what is stored; the others leave out empty objects. */
export function toPlain(value: unknown, mode: 'toJSON' | 'toObject' | 'stored' | 'lean'): unknown {
  const state = states.get(value as object);

  const copy = (part: unknown): unknown => toPlain(part, mode);
  if (Array.isArray(value)) return value.map(copy);
  if (value instanceof Map) return mode === 'toObject' ? new Map(value) : mapValues(Object.fromEntries(value), copy);
  if (!state) return isPlainObject(value) ? mapValues(value, copy) : value;
  const { shape, defaulted } = state;
  const result: Values = {};
  for (const [path, field] of Object.entries(shape.fields)) {
    const part = (value as Values)[path];
    if (part === undefined || (mode === 'lean' && defaulted.includes(path))) continue;
    const isMinimized = mode !== 'lean' && dropsEmpty(shape, field);
    const plain = isMinimized ? minimized(copy(part), field.type === 'Mixed') : copy(part);
    if (plain !== undefined) result[path] = plain;
  }
  const showsVirtuals = (mode === 'toJSON' || mode === 'toObject') && shape[mode];
  for (const name of showsVirtuals ? Object.keys(virtualsOf(shape)) : []) result[name] = (value as Values)[name];
  return result;
}

/** Whether an empty object in a field is neither stored nor shown. */
export function dropsEmpty(shape: Shape, { type, of }: Field): boolean {
  return (
    shape.minimize !== false &&
    (type === 'Mixed' || (type === 'Composite' && (mongooseVersion > 5 || !!models[of!]!.nested)))
  );
}

export function minimized(value: unknown, deep: boolean): unknown {
  if (!isPlainObject(value)) return value;
  const parts = Object.entries(deep ? mapValues(value, (part) => minimized(part, true)) : value);
  const filled = parts.filter(([, part]) => part !== undefined);
  return filled.length > 0 ? Object.fromEntries(filled) : undefined;
}
