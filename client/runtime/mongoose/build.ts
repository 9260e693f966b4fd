import { inspect } from 'util';
import { cast, CastError } from './casts.js';
import { blankDocument, states, toList, toMap } from './documents.js';
import { models } from './models.js';
import { isPlainObject, mapValues, type Field, type Scalar, type Shape, type Values } from './shapes.js';
import { withSetters } from './where.js';

export type Errors = Record<string, Error>;

/** A document of ours, or one of Mongoose's. */
export const isDocument = (value: unknown): boolean => states.has(value as object) || '$__' in Object(value);

/** The values of a document or an object, with dotted keys made into inner objects. */
export function valuesOf(given: unknown): Values {
  const values: Values = Object.create(null);
  for (const [key, value] of Object.entries(('$__' in Object(given) ? (given as Values)._doc : given) ?? {})) {
    const [head, ...rest] = key.split('.') as [string, ...string[]];
    values[head] = rest.length > 0 ? { ...(values[head] as object), [rest.join('.')]: value } : value;
  }
  return values;
}

export function castItem(field: Field, value: unknown, path: string, errors: Errors, isUpdate: boolean): unknown {
  if (value == null || (field.ref && isDocument(value))) return value;
  if (field.type !== 'Composite' && field.type !== 'Map') return withSetters(field, cast(field.type, value, path));
  const inner = models[field.of!];
  if (typeof value !== 'object' || Array.isArray(value))
    throw new CastError(field.type === 'Map' ? 'Map' : inner!.nested ? 'Object' : 'Embedded', value, path);
  if (field.type === 'Composite' && inner!.nested) return fill(inner!, value, `${path}.`, errors, !isUpdate);
  if (field.type === 'Composite') {
    // An error in a subdocument has its path from there, and is listed under the whole path.
    const own: Errors = {};
    const subdocument = fill(inner!, value, '', own, true);
    for (const [key, error] of Object.entries(own)) errors[`${path}.${key}`] = error;
    return subdocument;
  }
  const entries = value instanceof Map ? Object.fromEntries(value) : value;
  return toMap(mapValues(entries, (item) => cast(field.of as Scalar, item, `${path}.$*`)));
}

/** Converts a value for a field. If that fails, the error is noted and there is no value. */
export function castField(field: Field, value: unknown, path: string, errors: Errors, isUpdate = false): unknown {
  const items = Array.isArray(value) ? value : [value];
  let index = 0;
  try {
    if (!field.list || value == null) return castItem(field, value, path, errors, isUpdate);
    return toList(items.map((item, at) => castItem(field, item, `${path}.${(index = at)}`, errors, isUpdate)));
  } catch (error) {
    const [key, { kind }] = [field.list ? `${path}.${index}` : path, error as { kind: string }];
    errors[key] = field.list ? new CastError(`[${kind}]`, inspect(items), key, error) : (error as Error);
    return undefined;
  }
}

/** A document with those of the values that the shape has, and its defaults. */
export function fill(shape: Shape, given: unknown, prefix: string, errors: Errors, withDefaults: boolean): Values {
  const [document, values] = [blankDocument(shape), valuesOf(given)];
  const set = (path: string, field: Field, value: unknown): void => {
    const converted = castField(field, value, prefix + path, errors, !withDefaults);
    if (converted !== undefined) document[path] = converted;
  };
  for (const [path, field] of Object.entries(shape.fields)) set(path, field, values[path]);
  for (const [path, field] of withDefaults ? Object.entries(shape.fields) : []) {
    const isNested = field.type === 'Composite' && models[field.of!]!.nested;
    const value = isNested ? {} : field.default;
    if (document[path] === undefined && value !== undefined)
      set(path, field, typeof value === 'function' ? value() : isPlainObject(value) ? structuredClone(value) : value);
  }
  return document;
}

/** A document that is not stored yet. A value that it refuses is only reported when it is saved. */
export function build(shape: Shape, values: unknown): Values {
  if (values != null && (typeof values !== 'object' || Array.isArray(values))) {
    const message = `Parameter "obj" to Document() must be an object, got "${String(values)}" (type ${typeof values})`;
    throw Object.defineProperty(new Error(message), 'name', { value: 'ObjectParameterError' });
  }
  const errors: Errors = {};
  const document = fill(shape, values, '', errors, true);
  states.get(document)!.errors = errors;
  return document;
}

/** Sets the times on a new document and on its subdocuments. */
export function stamp(value: unknown, now: Date): void {
  if (Array.isArray(value)) return value.forEach((item) => stamp(item, now));
  const shape = states.get(value as object)?.shape;
  if (!shape) return;
  const document = value as Values;
  if (shape.createdAt) document[shape.createdAt] ??= now;
  if (shape.updatedAt) document[shape.updatedAt] ??= shape.createdAt ? document[shape.createdAt] : now;
  for (const [path, field] of Object.entries(shape.fields)) if (field.type === 'Composite') stamp(document[path], now);
}
