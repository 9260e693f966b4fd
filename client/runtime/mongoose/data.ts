import { build, fill, isDocument, stamp } from './build.js';
import { toPrismaValue } from './casts.js';
import { dropsEmpty, minimized, states } from './documents.js';
import { models } from './models.js';
import { isObjectId, isPlainObject, mapValues, type Field, type Shape, type Values } from './shapes.js';
import { throwIfInvalid, validate } from './validation.js';
import { refuse } from './where.js';

/** Ids, dates and bytes go into a Json field as MongoDB's extended JSON. */
export function toJson(value: unknown): unknown {
  if (Array.isArray(value)) return value.map((item) => toJson(item) ?? null);
  if (isObjectId(value)) return { $oid: String(value) };
  if (value instanceof Date) return { $date: { $numberLong: String(value.getTime()) } };
  if (Buffer.isBuffer(value)) return { $binary: { base64: value.toString('base64'), subType: '00' } };
  if (value instanceof Map) return toJson(Object.fromEntries(value));
  if (isDocument(value)) return toJson((value as { toObject(): object }).toObject());
  return typeof value === 'object' && value !== null ? mapValues(value, toJson) : value;
}

export function itemData(field: Field, value: unknown, minimizes = false): unknown {
  if (value == null) return value;
  if (field.type === 'Map') return toJson(value);
  if (field.type === 'Mixed') return toJson(minimizes ? minimized(value, true) : value);
  if (field.type !== 'Composite') return toPrismaValue(field.ref && isDocument(value) ? (value as Values)._id : value);
  const data = rowData(models[field.of!]!, value as Values);
  return minimizes ? minimized(data, false) : data;
}

/** A converted value as Prisma takes it. Prisma cannot store null in place of a list. */
export function fieldData(field: Field, value: unknown, minimizes = false): unknown {
  return field.list
    ? ((value ?? undefined) as unknown[] | undefined)?.map((item) => itemData(field, item))
    : itemData(field, value, minimizes);
}

export function rowData(shape: Shape, document: Values): Values {
  const entries = Object.entries(shape.fields).map(([path, field]) => [
    field.as ?? path,
    fieldData(field, document[path], dropsEmpty(shape, field)),
  ]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

/** Makes a query reject with whatever is thrown while its data is prepared. */
export function orRefusal<Data>(prepare: () => unknown): Data {
  try {
    return prepare() as Data;
  } catch (error) {
    return refuse(() => error as Error);
  }
}

/** Converts and validates the values of a new document. One that `build` has made is brought up to date. */
export function checkedRow(shape: Shape, values: unknown): Values {
  const refused = states.get(values as object)?.shape === shape ? states.get(values as object)!.errors : undefined;
  const errors = Object.fromEntries(Object.entries(refused ?? {}).filter(([path]) => !(path in (values as Values))));
  const document = refused
    ? Object.assign(values as Values, fill(shape, values, '', errors, false))
    : build(shape, values);
  Object.assign(errors, refused ? {} : states.get(document)!.errors);
  validate(shape, document, '', errors);
  throwIfInvalid(errors, shape.name);
  if (shape.updatedAt) delete document[shape.updatedAt];
  stamp(document, new Date());
  if (document._id == null)
    throw Object.assign(new Error('document must have an _id before saving'), { name: 'MongooseError' });
  return document;
}

export function newRow<Data>(shape: Shape, values: unknown): Data {
  return orRefusal(() => {
    const document = checkedRow(shape, values);
    // A ref that was given as a document is one in the result too.
    const populated = Object.entries(document).filter(
      ([path, value]) => shape.fields[path]?.ref && [value].flat().some(isDocument),
    );
    return {
      ...rowData(shape, document),
      ...(populated.length > 0 && { $populated: () => Object.fromEntries(populated) }),
    };
  });
}

/** If one of them is refused, all are. */
export function newRows<Data>(shape: Shape, list: unknown): Data[] {
  const rows = [list].flat().map((values) => orRefusal<Values>(() => rowData(shape, checkedRow(shape, values))));
  const refusal = rows.find((row) => '$refusal' in row);
  return (refusal ? [refusal] : rows) as Data[];
}

/** What an upsert inserts. It gets the defaults, and is not validated. */
export function insertedRow<Data>(shape: Shape, values: unknown): Data {
  return orRefusal(() => {
    const document = build(shape, isPlainObject(values) ? values : {});
    const [error] = Object.values(states.get(document)!.errors!);
    if (error) throw error;
    stamp(document, new Date());
    return rowData(shape, document);
  });
}

/** Creates the rows in order. When one fails, those before it stay. */
export async function createEach<Data, Row>(rows: Data[], create: (data: Data) => PromiseLike<Row>): Promise<Row[]> {
  const created: Row[] = [];
  for (const data of rows) created.push(await create(data));
  return created;
}
