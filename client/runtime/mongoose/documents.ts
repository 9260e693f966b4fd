import { inspect, isDeepStrictEqual } from 'util';
import { cast, CastError, withSetters } from './casts.js';
import { toList, toMap } from './lists.js';
import { models, mongooseVersion } from './models.js';
import { toPlain, virtualsOf } from './plain.js';
import {
  fieldOf,
  isPlainObject,
  mapValues,
  type Field,
  type Own,
  type Scalar,
  type Shape,
  type Values,
} from './shapes.js';
import { isDocument, modifiedPaths, rawValues, remember, states, type State } from './states.js';
import { isOfShape, variantOf } from './variants.js';

export const prototypes = new Map<Shape, object>();

function leaveList(this: object): void {
  states.get(this)!.list!.pull(this);
}

/** The methods that every document has. */
export const members: Record<string, Own> = {
  toJSON(options: unknown) {
    return toPlain(this, 'toJSON', {}, Object(options));
  },
  toObject(options: unknown) {
    return toPlain(this, 'toObject', {}, Object(options));
  },
  toString() {
    return inspect(toPlain(this, 'toObject'));
  },
  equals(other?: Values) {
    return String(this._id) === String(other?._id);
  },
  get(path: string) {
    return path.split('.').reduce((owner, key) => owner?.[key], this);
  },
  set(path: string | Values, value: unknown) {
    const isOne = typeof path === 'string';
    for (const [key, each] of isOne ? [[path, value] as const] : Object.entries(path))
      setPath(this, key.split('.'), each);
    return this;
  },
  isModified(given?: string | string[]) {
    const paths = given === undefined ? undefined : [given].flat().flatMap((text) => text.split(' '));
    const overlaps = (a: string, b: string): boolean => `${a}.`.startsWith(`${b}.`) || `${b}.`.startsWith(`${a}.`);
    return modifiedPaths(this).some((changed) => paths?.some((path) => overlaps(path, changed)) ?? true);
  },
  deleteOne: leaveList,
  remove: leaveList,
  markModified(path: string) {
    const [key, ...rest] = path.split('.') as [string, ...string[]];
    if (rest.length > 0 && states.has(this[key])) this[key].markModified(rest.join('.'));
    else states.get(this)!.stored[key] = Symbol('modified');
  },
};

export const setterOf = ({ setters = {} }: Shape, name: string): Own | undefined =>
  Object.hasOwn(setters, name) ? setters[name] : undefined;

export function setPath(document: Values, [key, ...rest]: string[], value: unknown): void {
  const { shape } = states.get(document)!;
  if (!fieldOf(shape, key!) && !setterOf(shape, key!)) return;
  if (rest.length > 0 && states.has(document[key!] as object)) setPath(document[key!] as Values, rest, value);
  else document[key!] = rest.length > 0 ? { [rest.join('.')]: value } : value;
}

export function prototypeOf(shape: Shape): object {
  if (prototypes.has(shape)) return prototypes.get(shape)!;
  const getters: Record<string, Own> = {
    ...virtualsOf(shape),
    isNew() {
      return states.get(this)!.isNew;
    },
    _doc() {
      return toPlain(this, 'stored');
    },
  };
  const prototype = {};
  for (const [name, value] of Object.entries({ ...members, ...shape.methods }))
    if (!fieldOf(shape, name)) Object.defineProperty(prototype, name, { value, configurable: true });
  for (const [name, get] of Object.entries(getters))
    if (!fieldOf(shape, name)) Object.defineProperty(prototype, name, { get });
  prototypes.set(shape, prototype);
  return prototype;
}

/** A document with no values. Whatever is assigned to one of its fields is converted to the field's type. */
export function blankDocument(shape: Shape, prefix = '', isNew = false): Values {
  const state: State = {
    shape,
    prefix,
    isNew,
    values: Object.create(prototypeOf(shape)),
    stored: {},
    defaulted: [],
    turns: {},
    errors: {},
  };
  const document: Values = new Proxy(state.values, {
    get(values, name: string) {
      const getter = fieldOf(shape, name)?.get;
      return getter ? getter.call(document, values[name]) : Reflect.get(values, name, document);
    },
    set(values, name: string, value) {
      if (fieldOf(shape, name)) assign(state, name, value);
      else if (setterOf(shape, name)) setterOf(shape, name)!.call(document, value);
      else if (!(name in values) || Object.hasOwn(values, name)) values[name] = value;
      return true;
    },
  });
  states.set(document, state);
  return document;
}

export const assignments = { count: 0 };

/** A value that the field refuses is noted, and reported when the document is saved. */
export function assign(state: State, path: string, given: unknown, withDefaults = false): void {
  const { shape, values, stored, errors } = state;
  const field = shape.fields[path]!;
  if (field.immutable && !state.isNew) return;
  try {
    const value = castField(field, given, state.prefix + path, withDefaults);
    const content = (each: unknown): unknown =>
      field.ref ? [each].flat().map((id) => String((id as Values)?._id ?? id)) : toPlain(each, 'stored');
    // A plain value that is changed back counts as unchanged. A list does not.
    const isAsStored =
      !(field.list && path in state.turns) &&
      path in stored &&
      !state.defaulted.includes(path) &&
      isDeepStrictEqual(content(value), content(stored[path]));
    if (field.list && path in state.turns && !state.isNew) stored[path] = Symbol('modified');
    if (!isAsStored) state.turns[path] ??= ++assignments.count;
    if (value === undefined) delete values[path];
    else values[path] = value;
    if (isAsStored) stored[path] = field.list && Array.isArray(value) ? value.slice() : value;
    if (isAsStored && field.type === 'Composite') [value].flat().forEach((each) => each && remember(each as Values));
    delete errors[path];
  } catch (error) {
    errors[path] = error as Error;
    state.turns[path] = ++assignments.count;
  }
}

/** The values of a document or an object, with dotted keys made into inner objects. */
export function valuesOf(given: unknown): Values {
  const values: Values = Object.create(null);
  for (const [key, value] of Object.entries(
    ('$__' in Object(given) ? (given as Values)._doc : rawValues(given as Values)) ?? {},
  )) {
    const [head, ...rest] = key.split('.') as [string, ...string[]];
    values[head] = rest.length > 0 ? { ...(values[head] as object), [rest.join('.')]: value } : value;
  }
  return values;
}

/** A new document with those of the values that the shape has, and its defaults. */
export function fill(base: Shape, given: unknown, prefix: string, withDefaults: boolean): Values {
  const values = valuesOf(given);
  const shape = variantOf(base, values[base.discriminator!]);
  const document = blankDocument(shape, prefix, true);
  const state = states.get(document)!;
  const isCopy = states.get(given as object)?.shape === shape;
  const addDefault = ([path, field]: [string, Field]): void => {
    const value = field.type === 'Composite' && models[field.of!]!.nested ? {} : field.default;
    if (!withDefaults || state.values[path] !== undefined || value === undefined) return;
    const refusal = state.errors[path];
    const made = typeof value === 'function' && field.late ? () => value.call(document, document) : value;
    assign(state, path, typeof made === 'function' ? made() : isPlainObject(made) ? structuredClone(made) : made, true);
    remember(document, [path]);
    if (refusal) state.errors[path] = refusal;
    else delete state.turns[path];
  };
  const fields = Object.entries(shape.fields);
  for (const [path, field] of fields) {
    // The values of another such document have been through the setter already.
    if (isCopy && field.set) state.values[path] = values[path];
    else if (path in values) assign(state, path, values[path], withDefaults);
    if (!field.late) addDefault([path, field]);
  }
  // Virtuals are set last. Mongoose 5 goes by the order of the keys, so a later field replaces what a virtual put there.
  const keys = Object.keys(values);
  const first = keys.findIndex((key) => setterOf(shape, key));
  for (const key of first < 0 ? [] : keys.slice(first))
    if (setterOf(shape, key)) document[key] = values[key];
    else if (mongooseVersion < 6 && fieldOf(shape, key) && values[key] !== undefined)
      assign(state, key, values[key], withDefaults);
  fields.filter(([, field]) => field.late).forEach(addDefault);
  return document;
}

export function castItem(field: Field, value: unknown, path: string, withDefaults: boolean): unknown {
  if (value == null || (field.ref && isDocument(value))) return value;
  if (field.type !== 'Composite' && field.type !== 'Map') return withSetters(field, cast(field.type, value, path));
  const inner = models[field.of!]!;
  if (typeof value !== 'object' || Array.isArray(value))
    throw new CastError(field.type === 'Map' ? 'Map' : inner.nested ? 'Object' : 'Embedded', value, path);
  // Only with maps.
  if (field.type === 'Map') {
    const entries = value instanceof Map ? Object.fromEntries(value) : value;
    return toMap(mapValues(entries, (item) => cast(field.of as Scalar, item, `${path}.$*`)));
  }
  if (inner.nested) return fill(inner, value, `${path}.`, withDefaults);
  return isOfShape(value, inner) ? value : fill(inner, value, '', true);
}

/** Converts a value for a field, or throws a CastError. */
export function castField(field: Field, given: unknown, path: string, withDefaults = false): unknown {
  let value: unknown;
  try {
    value = field.set ? field.set(given) : given;
  } catch (error) {
    throw new CastError(field.type, given, path, error);
  }
  // Only with lists.
  if (field.list && value != null) return castList(field, [value].flat(), path);
  return castItem(field, value, path, withDefaults);
}

export function castList(field: Field, items: unknown[], path: string): unknown[] {
  const convert = (item: unknown, index: number): unknown => {
    try {
      return castItem(field, item, `${path}.${index}`, true);
    } catch (error) {
      throw new CastError(`[${(error as { kind: string }).kind}]`, inspect(items), `${path}.${index}`, error);
    }
  };
  return toList(items.map(convert), field, path);
}
