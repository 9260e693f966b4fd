import { isDeepStrictEqual } from 'util';
import { toDocument } from './rows.js';
import { states } from './states.js';
import { notFound, serverError } from './errors.js';
import { models } from './models.js';
import { isPlainObject, mapValues, type Shape, type Values } from './shapes.js';
import { fieldNamed } from './variants.js';
import { keysChangedUnseen } from './nulls.js';

export type Delegate = Record<string, (args: Values) => Promise<never>>;

/** The client, or a transaction of it. */
export interface Client {
  $transaction<T>(run: (client: Client) => Promise<T>, options: object): Promise<T>;
  $runCommandRaw(command: object): Promise<unknown>;
  _createItxClient(transaction: object): Client;
}

export const delegateOf = (client: Client, model: string): Delegate =>
  (client as unknown as Record<string, Delegate>)[model[0]!.toLowerCase() + model.slice(1)]!;

export const keyOf = (shape: Shape): string => shape.fields._id!.as!;

/** Whether some data needs the stored values: it adds to a number that may be missing, or is a function of them. */
export function needsStoredValues(shape: Shape, data: Values): boolean {
  return !isDeepStrictEqual(resolved(shape, data, {}), data);
}

export function resolved(shape: Shape, data: Values, row: Values): Values {
  return mapValues(data, (change, name) => {
    const field = fieldNamed(shape, name)?.[1];
    if (typeof change === 'function') return change(row[name]);
    if (!isPlainObject(change)) return change;
    // Prisma adds to a missing number by writing null.
    if (field?.type === 'Number' && 'increment' in change && row[name] == null) return change.increment;
    if (field?.type !== 'Composite' || !change.upsert) return change;
    const { set, update } = change.upsert as Record<string, Values>;
    return { upsert: { set, update: resolved(models[field.of!]!, update!, (row[name] ?? {}) as Values) } };
  });
}

/** Prisma would refuse to delete a document that others refer to. The database's own command does not look. */
export async function deleteRows(client: Client, model: string, ids: unknown[]): Promise<void> {
  const { collection, fields } = models[model]!;
  const keys = fields._id!.type === 'ObjectId' ? ids.map((id) => ({ $oid: id })) : ids;
  for (let start = 0; start < keys.length; start += 10_000) {
    const q = { _id: { $in: keys.slice(start, start + 10_000) } };
    await client.$runCommandRaw({ delete: collection, deletes: [{ q, limit: 0 }] });
  }
}

/** The change to one row, less its own key, which cannot change. */
export function dataFor(shape: Shape, data: Values, row: Values): Values {
  const { [keyOf(shape)]: key, ...rest } = data;
  if (key === undefined || key === row[keyOf(shape)]) return resolved(shape, rest, row);
  const errmsg = "Performing an update on the path '_id' would modify the immutable field '_id'";
  throw serverError({ code: 66, codeName: 'ImmutableField', errmsg });
}

/** Finds the first match and writes to it. It runs in a transaction, so nothing comes between the two. */
export async function writeFirst(
  client: Client,
  model: string,
  operation: string,
  args: Values,
): Promise<Values | null> {
  const [shape, delegate] = [models[model]!, delegateOf(client, model)];
  const { where: filter, orderBy, create, update, data = update, $defaults = {}, ...selection } = args;
  const row: Values | null = await delegate.findFirst!({ where: filter, orderBy });
  if (!row && !create) return null;
  const where: Values = { [keyOf(shape)]: row?.[keyOf(shape)] };
  const before = row && Object.keys(selection).length > 0 ? await delegate.findFirst!({ where, ...selection }) : row;
  const unseen = await keysChangedUnseen(client, model, row ? [row] : [], (data ?? {}) as Values);
  let after = before;
  for (const [name, value] of Object.entries($defaults as Values))
    await delegate.updateMany!({ where: { ...where, [name]: { isSet: false } }, data: { [name]: value } });
  if (!row) after = await delegate.create!({ data: create, ...selection });
  else if (operation === 'delete') await deleteRows(client, model, Object.values(where));
  else after = await delegate.update!({ where, data: dataFor(shape, data as Values, row), ...selection });
  const document = toDocument(shape, after!, (row ? data : create) as Values);
  const modified = Number(row !== null && (unseen.size > 0 || !isDeepStrictEqual(before, after)));
  states.get(document)!.write = {
    before: before && toDocument(shape, before),
    matched: Number(row !== null),
    modified,
  };
  return document;
}

/** The same for every match. It also counts the documents that really changed. */
export async function writeEach(client: Client, model: string, operation: string, args: Values): Promise<Values> {
  const [shape, delegate, key] = [models[model]!, delegateOf(client, model), keyOf(models[model]!)];
  const select = operation === 'deleteMany' ? { [key]: true } : undefined;
  const rows: Values[] = await delegate.findMany!({ where: args.where, select });
  const ids = rows.map((row) => row[key]);
  if (select) return deleteRows(client, model, ids).then(() => ({ count: ids.length }));
  const unseen = await keysChangedUnseen(client, model, rows, args.data as Values);
  const batches = new Map<string, { data: Values; ids: unknown[] }>();
  for (const row of rows) {
    const data = dataFor(shape, args.data as Values, row);
    const batch = batches.get(JSON.stringify(data)) ?? { data, ids: [] };
    batches.set(JSON.stringify(data), batch);
    batch.ids.push(row[key]);
  }
  for (const batch of Array.from(batches.values()))
    await delegate.updateMany!({ where: { [key]: { in: batch.ids } }, data: batch.data });
  const before = new Map(rows.map((row) => [row[key], row]));
  const after: Values[] = await delegate.findMany!({ where: { [key]: { in: ids } } });
  const modified = after.filter((row) => unseen.has(row[key]) || !isDeepStrictEqual(row, before.get(row[key])));
  return { count: ids.length, modified: modified.length };
}

export function requireFound<T>(result: T | null, shape: Shape, where: Values): T {
  if (result === null) throw notFound(shape, where);
  return result;
}
