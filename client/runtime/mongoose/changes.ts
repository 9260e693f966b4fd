import { isDeepStrictEqual } from 'util';
import { build, castErrorsIn, stamp } from './build.js';
import { CastError } from './casts.js';
import { fieldData, itemData, rowData, staged } from './data.js';
import { castField } from './documents.js';
import { models, mongooseVersion } from './models.js';
import { toPlain } from './plain.js';
import { fieldOf, isPlainObject, type Field, type Shape, type Values } from './shapes.js';
import { isDocument } from './states.js';
import { throwIfInvalid, validateField, type Errors } from './validation.js';
import { fieldNamed, storedFields, variantIn } from './variants.js';
import { refuse } from './where.js';

/** What is done to a field, other than giving it a value. */
export interface Operation {
  unset?: true;
  increment?: unknown;
  push?: unknown[];
  addToSet?: unknown[];
  /** The items to remove. For subdocuments, the values by which they are known. */
  pull?: unknown[];
}

/** The change that sets a field. Prisma cannot remove a Json field or a list, so those become null and empty. */
export function setting(field: Field, value: unknown): unknown {
  if (field.list) return { set: fieldData(field, value) ?? [] };
  if (field.type === 'Mixed' || field.type === 'Map') return fieldData(field, value) ?? null;
  if (value === undefined) return { unset: true };
  return field.type === 'Composite' && value !== null ? { set: fieldData(field, value) } : fieldData(field, value);
}

/** Puts a change at a dotted path into `data`. `fresh` is the value there if the object around it must first be made. */
export function place(shape: Shape, data: Values, path: string, change: unknown, fresh: unknown): void {
  const [head, ...rest] = path.split('.') as [string, ...string[]];
  const field = storedFields(shape)[head]!;
  const name = field.as ?? head;
  if (rest.length === 0) return void (data[name] = change);
  const inner = models[field.of!]!;
  const { upsert } = (data[name] ??= { upsert: { set: {}, update: {} } }) as {
    upsert: Record<'set' | 'update', Values>;
  };
  if (inner.updatedAt) upsert.update[inner.updatedAt] = upsert.set[inner.updatedAt] = new Date();
  place(inner, upsert.update, rest.join('.'), change, fresh);
  const innerField = storedFields(inner)[rest[0]!]!;
  const placed = upsert.update[innerField.as ?? rest[0]!] as { upsert: { set: Values } };
  upsert.set[innerField.as ?? rest[0]!] = rest.length > 1 ? placed.upsert.set : fresh;
}

/** The field at a dotted path, unless the schema lacks it or it cannot be changed. */
export function changeableField(shape: Shape, path: string, isNew = false): Field | undefined {
  const [head, ...rest] = path.split('.') as [string, ...string[]];
  if (head.startsWith('$')) throw new CastError('field', head, path);
  const field = fieldOf(shape, head);
  if (!field || (field.immutable && !isNew) || head === shape.createdAt || head === shape.updatedAt) return undefined;
  if (head === shape.discriminator) return undefined;
  if (rest.length === 0) return field;
  if (field.list || field.type === 'Mixed' || field.type === 'Map' || models[field.of!]?.variants)
    throw new CastError('field', rest.join('.'), head);
  return field.type === 'Composite' ? changeableField(models[field.of!]!, rest.join('.'), isNew) : undefined;
}

export function converted(field: Field, value: unknown, path: string): unknown {
  const result = castField(field, value, path);
  const [error] = field.type === 'Composite' ? Object.values(castErrorsIn(result)) : [];
  if (error) throw error;
  if (field.type === 'Composite') stamp(result);
  return result;
}

/** Makes a query reject with whatever is thrown while its data is prepared. */
export function orRefusal<Data>(prepare: () => unknown): Data {
  try {
    return prepare() as Data;
  } catch (error) {
    return refuse(() => error as Error);
  }
}

/** Whether a stored item is one that `pull` names. A subdocument needs only the given values. */
export function isPulled(field: Field, path: string, given: unknown): (item: unknown) => boolean {
  if (Array.isArray(given)) return () => false;
  if (field.type !== 'Composite') {
    const value = itemData(field, converted({ ...field, list: undefined }, given, path));
    return (item) => isDeepStrictEqual(item, value);
  }
  const tests = Object.entries(given as Values).map(([key, value]) => {
    const inner = models[field.of!]!.fields[key]!;
    const wanted = itemData(inner, converted(inner, value, key)) ?? null;
    return (item: unknown) => isDeepStrictEqual((item as Values)[inner.as ?? key], wanted);
  });
  return (item) => tests.every((test) => test(item));
}

/** A stored value as it can be written again: Prisma read missing fields as null, and other variants' lists as empty. */
export function withoutNulls(value: unknown, field?: Field): unknown {
  if (Array.isArray(value)) return value.map((item) => withoutNulls(item, field));
  if (!isPlainObject(value)) return value;
  const shape = field?.type === 'Composite' ? variantIn(models[field.of!]!, value) : undefined;
  const entries = Object.entries(value).flatMap(([key, part]) => {
    const [path, inner] = (shape && fieldNamed(shape, key)) ?? [];
    const isAbsent = part === null || (inner?.list && !fieldOf(shape!, path!) && (part as unknown[]).length === 0);
    return isAbsent ? [] : [[key, withoutNulls(part, inner)]];
  });
  return Object.fromEntries(entries);
}

/** A value that an update writes, for its validators. */
export type Written = [field: Field, value: unknown, path: string];

export type Operated = [change: unknown, fresh: unknown];

export function operate(field: Field, path: string, operation: Operation, written: Written[]): Operated {
  if (operation.unset) {
    written.push([field, undefined, path]);
    return [setting(field, undefined), undefined];
  }
  // Only with lists.
  if (field.list) return operateOnList(field, path, operation, written);
  const increment = converted(field, operation.increment ?? NaN, path);
  return [{ increment }, increment];
}

/** Prisma has no `addToSet` or `pull`. They become functions of the stored list, which run in a transaction. */
export function operateOnList(field: Field, path: string, operation: Operation, written: Written[]): Operated {
  if (operation.pull) {
    const tests = operation.pull.map((given) => isPulled(field, path, given));
    const pulled = (stored?: unknown[]): unknown => {
      const kept = (stored ?? []).filter((item) => !tests.some((test) => test(item)));
      // A list that loses nothing is not written, so that an absent one stays absent.
      return kept.length < (stored?.length ?? 0) ? { set: withoutNulls(kept, field) } : undefined;
    };
    return [pulled, undefined];
  }
  // A list in the place of an item stands for its items.
  const given = converted(field, (operation.push ?? operation.addToSet)!.flat(field.type === 'Mixed' ? 0 : 1), path);
  written.push([{ ...field, checks: field.checks?.filter(({ whole }) => !whole) }, given, path]);
  const items = fieldData(field, given) as unknown[];
  if (operation.push) return [{ push: items }, items];
  const added = (stored: unknown[]): unknown[] =>
    items.filter(
      (item, index) => ![...stored, ...items.slice(0, index)].some((other) => isDeepStrictEqual(item, other)),
    );
  return [(stored?: unknown[]) => ({ push: added(stored ?? []) }), added([])];
}

export function updateEntries(values: unknown): [string, unknown][] {
  return Object.entries((isDocument(values) ? toPlain((values as Values)._doc, 'stored') : values) ?? {});
}

/** The data of an update: the values that the model has fields for, converted, and the operations. */
export function changes<Data>(
  shape: Shape,
  values: unknown,
  operations?: Record<string, Operation>,
  written: Written[] = [],
): Data {
  return orRefusal(() => {
    const data: Values = {};
    for (const [path, value] of updateEntries(values)) {
      const field = changeableField(shape, path);
      if (!field || (value === undefined && mongooseVersion > 5)) continue;
      const result = converted(field, value ?? null, path);
      written.push([field, result, path]);
      place(shape, data, path, setting(field, result), fieldData(field, result));
    }
    for (const [path, operation] of Object.entries(operations ?? {})) {
      const field = changeableField(shape, path);
      if (field) place(shape, data, path, ...operate(field, path, operation, written));
    }
    // Before Mongoose 7, an empty update left the time alone. Any operations, even `{}`, move it.
    const isIdle = mongooseVersion < 7 && !operations && updateEntries(values).length === 0;
    if (shape.updatedAt && !isIdle) data[shape.fields[shape.updatedAt]!.as ?? shape.updatedAt] = new Date();
    return data;
  });
}

/** The same, with the validators of the fields that it writes. */
export function validChanges<Data>(shape: Shape, values: unknown, operations?: Record<string, Operation>): Data {
  const written: Written[] = [];
  const data = changes<Values>(shape, values, operations, written);
  return staged(async (write) => {
    const errors: Errors = {};
    for (const [field, value, path] of '$refusal' in data ? [] : written)
      await validateField(field, value, undefined, '', path, errors);
    throwIfInvalid(errors);
    return write(data);
  });
}

/** What an upsert inserts: the values as an update would write them, and the defaults of the other fields. */
export function insertedRow<Data>(shape: Shape, sources: unknown[]): Data {
  return orRefusal(() => {
    const blank = build(shape, {});
    stamp(blank);
    const data = rowData(shape, blank);
    for (const [path, value] of sources.flatMap(updateEntries)) {
      const field = changeableField(shape, path, true);
      if (!field || value === undefined) continue;
      const keys = path.split('.');
      let [owner, inner] = [data, shape];
      for (const key of keys.slice(0, -1))
        [owner, inner] = [(owner[inner.fields[key]!.as ?? key] ??= {}) as Values, models[inner.fields[key]!.of!]!];
      owner[field.as ?? keys.at(-1)!] = fieldData(field, converted(field, value, path));
    }
    return data;
  });
}
