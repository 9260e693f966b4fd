import mongoose from 'mongoose';
import { withSetters } from './casts.js';
import { blankDocument } from './documents.js';
import { toList, toMap } from './lists.js';
import { models } from './models.js';
import { toPlain } from './plain.js';
import { fieldOf, isPlainObject, mapValues, type Field, type Shape, type Values } from './shapes.js';
import { remember, states, type State } from './states.js';
import { fieldNamed, storedFields, variantIn } from './variants.js';

/** What JSON has no type for comes from Prisma as MongoDB's extended JSON. */
export function fromJson(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(fromJson);
  if (!isPlainObject(value)) return value;
  const { base64, subType, pattern, options } = Object(value.$binary ?? value.$regularExpression);
  if ('$oid' in value) return new mongoose.Types.ObjectId(value.$oid as string);
  if ('$date' in value) return new Date(fromJson(value.$date) as string);
  if ('$binary' in value) return new mongoose.mongo.Binary(Buffer.from(base64, 'base64'), parseInt(subType, 16));
  if ('$regularExpression' in value) return new RegExp(pattern, options.replace(/[^ims]/g, '').replace('s', 'g'));
  if ('$numberDecimal' in value) return mongoose.Types.Decimal128.fromString(value.$numberDecimal as string);
  return '$numberLong' in value || '$numberDouble' in value
    ? Number(Object.values(value)[0])
    : mapValues(value, fromJson);
}

export function fromPrisma(field: Field, value: unknown, path: string, written?: unknown): unknown {
  const inner = models[field.of!]!;
  if (field.type === 'Composite')
    return toDocument(inner, value as Values, written as Values, inner.nested ? `${path}.` : '');
  if (field.type === 'ObjectId') return new mongoose.Types.ObjectId(value as string);
  if (field.type === 'Buffer') return Buffer.from(value as Uint8Array);
  // Only with maps.
  if (field.type === 'Map') return toMap(fromJson(value) as object);
  return field.type === 'Mixed' ? fromJson(value) : value;
}

/** A row with no value in any field. */
export const blankRow = (shape: Shape): Values =>
  Object.fromEntries(Object.entries(shape.fields).map(([path, field]) => [field.as ?? path, null]));

/** The default that shows in a field with no value. One that is made by a function only shows where a value is required. */
export function shownDefault(field: Field, path: string): unknown {
  const inner = field.type === 'Composite' && !field.list ? models[field.of!]! : undefined;
  if (inner && (inner.nested || isPlainObject(field.default)))
    return fromPrisma(field, { ...blankRow(inner), ...(field.default as Values) }, path);
  if (typeof field.default === 'function' && (!field.required || field.late)) return undefined;
  const made = typeof field.default === 'function' ? field.default() : structuredClone(field.default);
  const value = withSetters(field, field.set && made !== undefined ? field.set(made) : made);
  if (value == null) return value;
  const one = (item: unknown): unknown =>
    field.type === 'Date' ? new Date(item as string) : fromPrisma(field, item, path);
  // Only with lists.
  if (field.list) return toList([value].flat().map(one), field, path);
  return one(value);
}

/** A document may hold a field of another variant. It is no property, but shows in a plain copy. */
export function noteStray(state: State, path: string, field: Field, value: unknown): void {
  const items = (field.list ? (value as unknown[] | undefined) : value == null ? undefined : [value]) ?? [];
  const plain = items.map((item) => toPlain(fromPrisma(field, item, path), 'lean'));
  if (items.length > 0) state.strays = { ...state.strays, [path]: field.list ? plain : plain[0] };
}

/**
 * A row as the application knows it from Mongoose: with `_id`, ids as ObjectIds, refs under their own names, defaults
 * and virtuals. Prisma reads a missing field as null, so a null is left out unless it was `written` just now.
 */
export function toDocument(base: Shape, row: Values, written?: Values, prefix = ''): Values {
  const shape = variantIn(base, row);
  const result = blankDocument(shape, prefix);
  const state = states.get(result)!;
  const document = state.values;
  for (const [path, field] of Object.entries(shape.fields)) {
    const name = field.as ?? path;
    const [value, related] = [row[name], field.relation && row[field.relation]];
    if (value === undefined) continue;
    state.stored[path] = undefined;
    const given = ((written?.[name] as Values | undefined)?.set ?? written?.[name]) as Values | undefined;
    const shown = value === null && given !== null ? shownDefault(field, prefix + path) : undefined;
    if (shown !== undefined) state.defaulted.push(path);
    if (value === null && shown === undefined && given !== null) continue;
    if (value === null) document[path] = shown ?? null;
    else if (related !== undefined) document[path] = related && toDocument(models[field.ref!]!, related as Values);
    else if (!field.list) document[path] = fromPrisma(field, value, prefix + path, given);
    // Only with lists.
    if (field.list && Array.isArray(value) && (value.length > 0 || field.default !== undefined || given))
      document[path] = toList(
        value.map((item, index) => fromPrisma(field, item, path, given?.[index])),
        field,
        prefix + path,
      );
  }
  // Only with discriminators.
  for (const [path, field] of Object.entries(storedFields(shape)))
    if (!fieldOf(shape, path)) noteStray(state, path, field, row[field.as ?? path]);
  const isField = (name: string): boolean =>
    !!fieldNamed(shape, name) || Object.values(storedFields(shape)).some(({ relation }) => relation === name);
  for (const name of Object.keys(row))
    if (!isField(name)) Object.defineProperty(document, name, { value: row[name], enumerable: true });
  return remember(result);
}
