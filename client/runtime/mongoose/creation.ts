import mongoose from 'mongoose';
import { build, stamp } from './build.js';
import { rowData, settled, staged } from './data.js';
import { mongooseVersion } from './models.js';
import type { Staged } from './requests.js';
import { markStored, store } from './save.js';
import type { Shape, Values } from './shapes.js';
import { states } from './states.js';
import { validate } from './validation.js';
import { isOfShape, variantOf } from './variants.js';

export function documentFrom(shape: Shape, values: unknown): Values {
  return isOfShape(values, shape) && states.get(values as object)!.isNew ? (values as Values) : build(shape, values);
}

/** The data of a new document: converted and validated, with its defaults and after its hooks. A list makes several. */
export function newRow<Data>(shape: Shape, values: unknown): Data {
  if (Array.isArray(values))
    return staged((write) => createAll(values, (each) => newRow<Staged>(shape, each).$around(write)));
  const document = settled(() => {
    const value = shape.variants && !states.has(values as object) ? Object(values)[shape.discriminator!] : undefined;
    if (value == null || variantOf(shape, value) !== shape) return documentFrom(shape, values);
    throw new mongoose.Error(`Discriminator "${value}" not found for model "${shape.name}"`);
  });
  return staged(async (write) => store(document(), write));
}

/** The same for a bulk insert, which fires no save hooks. If one of them is refused, all are. */
export function newRows<Data>(shape: Shape, list: unknown): Data[] {
  const built = settled(() => [list].flat().map((values) => documentFrom(shape, values)));
  return staged(async (write) => {
    const documents = built();
    for (const document of documents) await validate(document);
    for (const document of documents) stamp(document, true);
    const result = await write(documents.map((document) => rowData(shape, document)));
    return Array.isArray(result) ? documents.map(markStored) : result;
  });
}

/** Creates the rows in order. When one fails, those before it stay. */
export function createEach<Data, Row>(rows: Data[], create: (data: Data) => PromiseLike<Row>): Promise<Row[]> {
  return (rows as unknown as Staged).$around(async (list) => {
    for (const data of list as Data[]) await create(data);
    return [];
  }) as Promise<Row[]>;
}

/** Creates a document from each item. When one fails, the others are stored all the same, or if `ordered` those before it. */
export async function createAll<Row>(
  list: unknown,
  create: (values: unknown) => PromiseLike<Row>,
  { ordered = false } = {},
): Promise<Row[]> {
  const [created, errors]: [Row[], unknown[]] = [[], []];
  for (const values of [list].flat())
    await create(values).then(
      (row) => created.push(row),
      (error) => (ordered ? Promise.reject(error) : errors.push(error)),
    );
  if (errors.length > 0) throw errors[0];
  return created.length > 0 || mongooseVersion > 5 ? created : (undefined as never);
}
