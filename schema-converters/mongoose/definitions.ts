import type { ts } from 'ts-morph';
import { lookUp, words } from '../../analysis/collections.js';
import { Class, Closure, Native, Obj, UNKNOWN, Unknown, type Value } from '../../analysis/evaluate/values.js';
import { inert, mongoose } from './internals.js';

/** An evaluated value that stands for one of the library's own: a schema, or the type of a field. */
export const realValues = new WeakMap<Obj, unknown>();

/** The user's option behind each function that the library was given in its place. */
export const givenValues = new WeakMap<object, { value: Value; node?: ts.Node }>();

// Options of our own on a path.

/** What its type is, where that is not one that we read. */
export const FOREIGN = '$foreign';
/** It has a validator that could not be read. */
export const UNCHECKED = '$unchecked';
/** Its type is the class of ids, which NestJS takes for Mixed. */
export const UNCAST = '$uncast';
/** The discriminators of its subdocuments. */
export const VARIANTS = '$variants';
/** A function that gives the evaluated options. */
export const GIVEN = '$given';

const { Types } = mongoose.Schema;

export function schemaType(name: string): Value {
  const real = lookUp(Types, name === 'ObjectID' ? 'ObjectId' : name);
  if (!real) return UNKNOWN;
  const type = Object.assign(new Native(() => UNKNOWN), { open: true });
  realValues.set(type, real);
  return type;
}

const valueClasses = new WeakSet<Obj>();

/** `Types.ObjectId`. Mongoose takes it for `Schema.Types.ObjectId`. */
export function valueClass(name: string): Value {
  const type = schemaType(name);
  if (type instanceof Obj && /^ObjectI[dD]$/.test(name)) valueClasses.add(type);
  return type;
}

export const isValueClass = (value: Obj): boolean =>
  valueClasses.has(value) || (value instanceof Class && realValues.get(value.parent!) === Types.ObjectId);

/** An object with some properties changed. It keeps the code that gave the others. */
export function copyOf(object: Obj, changes: Record<string, Value>): Obj {
  const copy = new Obj({ ...Object.fromEntries(object.properties), ...changes });
  return Object.assign(copy, { open: object.open, written: object.written });
}

const isPlain = (value: Value): value is Obj => value instanceof Obj && value.constructor === Obj;

const DEEPEST = 32;

/** A value as plain data, with inert functions. `onUnknown` is called for each part that is not known. */
export function data(value: Value, onUnknown: () => void, depth = 0): unknown {
  if (value instanceof Unknown || depth > DEEPEST) return onUnknown();
  if (value instanceof Closure || value instanceof Native) return inert;
  if (Array.isArray(value)) return value.map((item) => data(item, onUnknown, depth + 1));
  if (!(value instanceof Obj)) return value;
  if (value.open || !isPlain(value)) return onUnknown();
  const entries = [...value.properties].filter(([key]) => key !== '__proto__');
  return Object.fromEntries(entries.map(([key, item]) => [key, data(item, onUnknown, depth + 1)]));
}

/** Where one of these is not known, the field is taken to have a validator of the user's. */
const VALIDATING = words('required enum min max minlength minLength maxlength maxLength match');
/** The user's code in these is looked at later. */
const CARRIED = words('default ref validate set get');
/** These may be functions anyway. */
const CALLED = words('refPath transform immutable cast');
const STRUCTURAL = words('select unique index sparse text expires trim lowercase uppercase alias auto _id $uncast');

const isConditionWithMessage = (value: Value): value is [Closure, string] =>
  Array.isArray(value) && value.length === 2 && value[0] instanceof Closure && typeof value[1] === 'string';

/** Turns the evaluated first argument of `new Schema` into what the real one takes. */
export class Definitions {
  constructor(
    private readonly typeKey: string,
    private readonly version: number,
    private readonly onOpen: () => void,
  ) {}

  fields(value: Obj, depth = 0): Record<string, unknown> {
    if (value.open) this.onOpen();
    const entries = [...value.properties].filter(([key]) => !key.split('.').includes('__proto__'));
    // Before version 7, `false` for any path but `_id` makes a Mixed one, as in the common `_id: { id: false }`.
    const isMixed = (key: string, item: Value): boolean => item === false && key !== '_id' && this.version < 7;
    return Object.fromEntries(
      entries.map(([key, item]) => [key, isMixed(key, item) ? Types.Mixed : this.field(item, depth + 1)]),
    );
  }

  private foreign(what: string): Record<string, unknown> {
    return { [this.typeKey]: Types.Mixed, [FOREIGN]: what };
  }

  private field(value: Value, depth: number): unknown {
    if (depth > DEEPEST) return this.foreign('a definition that holds itself');
    if (Array.isArray(value)) return value.map((item) => this.field(item, depth + 1));
    if (!(value instanceof Obj || value instanceof Unknown)) return value;
    if (value instanceof Obj && value.global) return (globalThis as Record<string, unknown>)[value.global];
    if (value instanceof Obj && realValues.has(value)) return realValues.get(value);
    if (value instanceof Obj && isValueClass(value)) return Types.ObjectId;
    if (!isPlain(value)) return this.foreign('a type that is only known at run time');
    const type = value.properties.get(this.typeKey);
    // In `{ type: { type: String } }` the outer key names a field.
    const hasOptions = type !== undefined && !(this.typeKey === 'type' && isPlain(type) && type.properties.has('type'));
    return hasOptions ? this.options(value, type, depth) : this.fields(value, depth);
  }

  private options(given: Obj, type: Value, depth: number): Record<string, unknown> {
    const real = this.version < 6 && isPlain(type) ? Types.Mixed : this.field(type, depth + 1);
    const options: Record<string, unknown> = Object.hasOwn(Object(real), FOREIGN)
      ? { ...real! }
      : { [this.typeKey]: real };
    if (given.open) options[FOREIGN] = 'options that are only known at run time';
    options[GIVEN] = () => given;
    for (const [key, value] of given.properties) {
      let isKnown = true;
      const plain = data(value, () => void (isKnown = false));
      if (key === 'of') options.of = this.field(value, depth + 1);
      else if (key === 'required' && isConditionWithMessage(value)) {
        const stand = (): void => {};
        givenValues.set(stand, { value: value[0] });
        options.required = [stand, value[1]];
      } else if (CARRIED.has(key) || (key === 'required' && value instanceof Closure)) {
        if (value === undefined && key !== 'default') continue;
        const stand = (options[key] = (): void => {});
        givenValues.set(stand, { value, node: given.written?.get(key) });
      } else if (VALIDATING.has(key) && (!isKnown || plain === inert)) options[UNCHECKED] = true;
      else if (isKnown && (VALIDATING.has(key) || CALLED.has(key) || STRUCTURAL.has(key))) options[key] = plain;
      else if (CALLED.has(key)) options[key] = inert;
      else if (STRUCTURAL.has(key)) options[FOREIGN] = `the option ${key}, which is only known at run time`;
    }
    return options;
  }
}
