import { build, fill, isDocument, stamp } from './build.js';
import { toPrismaValue } from './casts.js';
import { dropsEmpty, minimized, states } from './documents.js';
import { models } from './models.js';
import { isObjectId, mapValues, type Field, type Shape, type Values } from './shapes.js';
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
  // An update stores the empty objects that it is given. Only a document or a subdocument drops them.
  const inner = models[field.of!]!;
  const data = rowData(inner, value as Values, minimizes || !inner.nested);
  return minimizes ? minimized(data, false) : data;
}

/** A converted value as Prisma takes it. Prisma cannot store null in place of a list. */
export function fieldData(field: Field, value: unknown, minimizes = false): unknown {
  return field.list
    ? ((value ?? undefined) as unknown[] | undefined)?.map((item) => itemData(field, item))
    : itemData(field, value, minimizes);
}

export function rowData(shape: Shape, document: Values, minimizes = true): Values {
  const entries = Object.entries(shape.fields).map(([path, field]) => [
    field.as ?? path,
    fieldData(field, document[path], minimizes && dropsEmpty(shape, field)),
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
export function checkedRow(shape: Shape, values: unknown, isBulk = false): Values {
  const refused = states.get(values as object)?.shape === shape ? states.get(values as object)!.errors : undefined;
  const errors = Object.fromEntries(Object.entries(refused ?? {}).filter(([path]) => !(path in (values as Values))));
  const document = refused
    ? Object.assign(values as Values, fill(shape, values, '', errors, false))
    : build(shape, values);
  Object.assign(errors, refused ? {} : states.get(document)!.errors);
  validate(shape, document, '', errors);
  throwIfInvalid(errors, shape.name);
  const now = new Date();
  // A bulk insert keeps a given update time. A save sets it to the creation time.
  if (shape.updatedAt) document[shape.updatedAt] = isBulk ? (document[shape.updatedAt] ?? now) : undefined;
  stamp(document, now);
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
  const rows = [list].flat().map((values) => orRefusal<Values>(() => rowData(shape, checkedRow(shape, values, true))));
  const refusal = rows.find((row) => '$refusal' in row);
  return (refusal ? [refusal] : rows) as Data[];
}

/** Creates the rows in order. When one fails, those before it stay. */
export async function createEach<Data, Row>(rows: Data[], create: (data: Data) => PromiseLike<Row>): Promise<Row[]> {
  const created: Row[] = [];
  for (const data of rows) created.push(await create(data));
  return created;
}

/** Creates a document from each item. When one fails, the others are stored all the same. */
export async function createAll<Row>(list: unknown, create: (values: unknown) => PromiseLike<Row>): Promise<Row[]> {
  const [created, errors]: [Row[], unknown[]] = [[], []];
  for (const values of [list].flat())
    await create(values).then(
      (row) => created.push(row),
      (error) => errors.push(error),
    );
  if (errors.length > 0) throw errors[0];
  return created;
}
