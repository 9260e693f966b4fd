import { isDeepStrictEqual } from 'util';
import { toDocument } from './rows.js';
import { states } from './states.js';
import { notFound, serverError } from './errors.js';
import { models } from './models.js';
import { isPlainObject, mapValues, type Shape, type Values } from './shapes.js';
import { fieldNamed } from './variants.js';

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

/** Prisma reads null and an absent field alike. Gives the filter that tells, for a change to which that matters. */
export type Doubt = (change: unknown, stored: unknown) => unknown;

export const turnsUnseen: Doubt = (change) =>
  change === null || (change as Values | undefined)?.unset ? { isSet: change !== null } : undefined;

export const addsToNull: Doubt = (change, stored) =>
  isPlainObject(change) && 'increment' in change && stored == null ? { equals: null } : undefined;

export function doubtfulFields(shape: Shape, data: Values, row: Values | undefined, doubt: Doubt): Values[] {
  return Object.entries(data).flatMap(([name, change]): Values[] => {
    const field = fieldNamed(shape, name)?.[1];
    if (!field || field.type === 'Mixed' || field.type === 'Map') return [];
    const inner = ((change as Values | null)?.upsert as Values | undefined)?.update as Values | undefined;
    if (inner)
      return doubtfulFields(models[field.of!]!, inner, row?.[name] as Values, doubt).map((is) => ({ [name]: { is } }));
    const filter = doubt(change, row?.[name]);
    return filter ? [{ [name]: filter }] : [];
  });
}

/** Looks at some rows before data is written to them. Gives the keys of those whose change a read would not show. */
export async function keysChangedUnseen(
  client: Client,
  model: string,
  rows: Values[],
  data: Values,
): Promise<Set<unknown>> {
  const [shape, key] = [models[model]!, keyOf(models[model]!)];
  const keysWhere = async (doubt: Doubt): Promise<unknown[]> => {
    const OR = doubtfulFields(shape, data, rows.length === 1 ? rows[0] : undefined, doubt);
    if (rows.length === 0 || OR.length === 0) return [];
    const where = { [key]: { in: rows.map((row) => row[key]) }, OR };
    const found: Values[] = await delegateOf(client, model).findMany!({ where, select: { [key]: true } });
    return found.map((row) => row[key]);
  };
  if ((await keysWhere(addsToNull)).length > 0)
    throw serverError({ code: 14, errmsg: 'Cannot apply $inc to a value of non-numeric type null' });
  return new Set(await keysWhere(turnsUnseen));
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

export const waiting = new Map<string, Promise<unknown>>();

/**
 * Prisma writes in transactions, and of two on one document the later fails where MongoDB alone would make it wait.
 * So writes with the same target take turns, and one that fails all the same is tried again, for longer than a
 * transaction may last.
 */
export function inTurn<T>(target: string | undefined, write: () => Promise<T>): Promise<T> {
  const attempt = async (deadline = Date.now() + 120_000, tries = 1): Promise<T> => {
    try {
      return await write();
    } catch (error) {
      const { code, message } = error as { code?: string; message: string };
      if (Date.now() > deadline || (code !== 'P2034' && !message.includes('WriteConflict'))) throw error;
      await new Promise((resolve) => setTimeout(resolve, Math.random() * 10 * Math.min(tries, 20)));
      return attempt(deadline, tries + 1);
    }
  };
  if (target === undefined) return attempt();
  const result = (waiting.get(target) ?? Promise.resolve()).then(() => attempt());
  const done: Promise<unknown> = result
    .catch(() => {})
    .then(() => waiting.get(target) === done && waiting.delete(target));
  waiting.set(target, done);
  return result;
}

export function requireFound<T>(result: T | null, shape: Shape, where: Values): T {
  if (result === null) throw notFound(shape, where);
  return result;
}
