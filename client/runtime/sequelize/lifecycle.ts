import { converted, newColumns, newRows, type Values } from './data.js';
import { attributesOf, buildRow, stateOf, type ModelRow, type RowModel } from './model-rows.js';
import { refuse } from './refusals.js';
import { requireReloaded, type Write } from './rows.js';
import { runHooks, validateRow } from './validation.js';

/** The query that updates a row; or that, the query that creates it, and the only attributes to write. */
export type Writes<New, Changes> = Write<Changes> | { create?: Write<New>; update?: Write<Changes>; fields?: string[] };

/** The errors of a query name the row, in place of its bare values. */
export async function about<Result>(row: ModelRow | null, query: PromiseLike<Result>): Promise<Result> {
  try {
    return await query;
  } catch (error) {
    for (const item of (error as { errors?: { instance: unknown }[] }).errors ?? []) item.instance = row;
    throw error;
  }
}

/** The data that writes the named attributes of a row. */
export function dataOf(row: ModelRow, names: string[]): never {
  const {
    model: { table },
    previous,
  } = stateOf(row);
  const given = row.isNewRecord ? [...names, ...table.key] : names;
  const values = Object.fromEntries(given.map((name) => [name, row.dataValues[name]]));
  const stamps = table.updatedAt ? [table.updatedAt] : [];
  if (row.isNewRecord) return converted(table, values, [...newColumns(table, values), ...stamps]);
  // Where only a hook has changed the row, Prisma must not set the update time either.
  for (const name of stamps) values[name] ??= previous[name];
  return converted(
    table,
    values,
    Object.keys(table.columns).filter((name) => values[name] !== undefined),
  );
}

/** The time for a timestamp: its default, if it has one. */
export function stampOf({ attributes }: RowModel, name: string, now = new Date()): unknown {
  const given = attributes?.[name]?.defaultValue;
  return (typeof given === 'function' ? given() : given) || now;
}

/** A new row takes all that the database has stored. */
export function takeInserted(row: ModelRow, inserted: Values): void {
  Object.assign(row.dataValues, inserted);
}

/** Validates a row, runs its hooks around the query, and leaves it as it is stored. `chosen` are the changes to write. */
export async function storeRow<New, Changes>(
  row: ModelRow,
  writes: Writes<New, Changes>,
  hooks = true,
  chosen?: string[],
): Promise<void> {
  const { create, update, fields } =
    typeof writes === 'function' ? { create: undefined, update: writes, fields: undefined } : writes;
  const { model, changed, previous } = stateOf(row);
  const { table } = model;
  const [isNew, all] = [row.isNewRecord, attributesOf(model)];
  const [event, write] = isNew ? ['Create', create] : ['Update', update];
  const names = [...(fields ?? all.filter((name) => chosen?.includes(name) ?? (isNew || changed.has(name))))];
  if (!write)
    throw new TypeError(`This ${table.model} is ${isNew ? 'new' : 'stored'}, and the call has no query for that`);
  if (!isNew && row.dataValues[table.key[0]!] === undefined)
    throw new Error('A row that was read without its key cannot be saved');
  const now = new Date();
  if (table.updatedAt && names.length > 0) {
    row.dataValues[table.updatedAt] = stampOf(model, table.updatedAt, now);
    names.push(table.updatedAt);
  }
  if (table.createdAt && isNew) {
    row.dataValues[table.createdAt] ||= stampOf(model, table.createdAt, now);
    names.push(table.createdAt);
  }

  await validateRow(row, names, hooks);
  if (hooks) {
    const [before, waiting] = [{ ...row.dataValues }, [...changed].filter((name) => !names.includes(name))];
    await runHooks(row, `before${event}`);
    if (!isNew && !fields) {
      // What a hook changes is validated and written too.
      const isByHook = (name: string): boolean =>
        !waiting.includes(name) && row.dataValues[name] !== (names.includes(name) ? before[name] : undefined);
      const added = [...changed].filter(isByHook);
      names.push(...added);
      await validateRow(row, added);
    }
  }

  if (!isNew && (changed.size === 0 || !names.some((name) => Object.hasOwn(table.columns, name)))) return;
  const result = await about(row, write(dataOf(row, names)));
  if (isNew) takeInserted(row, result as Values);
  row.isNewRecord = false;
  if (hooks) await runHooks(row, `after${event}`);
  for (const name of names) {
    previous[name] = row.dataValues[name];
    changed.delete(name);
  }
}

export async function createModelRow<Row, New>(model: RowModel, values: unknown, create: Write<New>): Promise<Row> {
  const row = buildRow(model, values);
  await storeRow(row, { create });
  return row as Row;
}

export async function saveModelRow<Row extends object, New, Changes>(
  row: Row,
  writes: Writes<New, Changes>,
): Promise<Row> {
  await storeRow(row as ModelRow, writes);
  return row;
}

/** Writes the values that are given, and what their setters change. Earlier changes go on waiting. */
export async function updateModelRow<Row extends object, New, Changes>(
  row: Row,
  given: unknown,
  writes: Writes<New, Changes>,
): Promise<Row> {
  const { changed } = stateOf(row);
  const values = Object.fromEntries(Object.entries(given ?? {}).filter(([, value]) => value !== undefined));
  const waiting = [...changed];
  (row as ModelRow).set(values);
  const chosen = [...changed].filter((name) => name in values || !waiting.includes(name));
  await storeRow(row as ModelRow, writes, true, chosen);
  return row;
}

export async function destroyModelRow(row: object, remove: () => PromiseLike<unknown>): Promise<never[]> {
  await runHooks(row as ModelRow, 'beforeDestroy');
  await remove();
  await runHooks(row as ModelRow, 'afterDestroy');
  return [];
}

/** Sets or clears the time of deletion, and saves the row without the hooks of a save. */
export async function markModelRow<Row extends object, New, Changes>(
  given: Row,
  event: 'Destroy' | 'Restore',
  writes: Writes<New, Changes>,
): Promise<Row> {
  const [row, deletedAt] = [given as ModelRow, stateOf(given).model.table.deletedAt!];
  await runHooks(row, `before${event}`);
  row.setDataValue(deletedAt, event === 'Restore' ? null : (row.dataValues[deletedAt] ?? new Date()));
  await storeRow(row, writes, false);
  await runHooks(row, `after${event}`);
  return given;
}

/** Passes values through the setters and the validators, and writes them to many rows. No hook of a save runs. */
export async function updateModelRows<Changes, Result>(
  model: RowModel,
  given: unknown,
  write: (data: Changes) => PromiseLike<Result>,
): Promise<Result> {
  const { table } = model;
  const values: Values = Object.fromEntries(Object.entries(given ?? {}).filter(([, value]) => value !== undefined));
  if (table.updatedAt) values[table.updatedAt] = stampOf(model, table.updatedAt);
  const row = buildRow(model, values);
  const shown = row.get() as Values;
  const names = [...Object.keys(values), ...[...stateOf(row).changed].filter((name) => name in shown)];
  await validateRow(row, names);
  const kept = names.filter((name) => Object.hasOwn(row.dataValues, name));
  const isWritten = (name: string): boolean => Object.hasOwn(table.columns, name) && row.dataValues[name] !== undefined;
  const columns = kept.some((name) => name !== table.updatedAt) ? kept.filter(isWritten) : [];
  return about(null, write(converted(table, row.dataValues, columns)));
}

/** The data for `createMany`, with the model's defaults and setters. Nothing is validated. */
export function builtRows<New>(model: RowModel, list: unknown): New[] {
  try {
    return newRows(model.table, Array.isArray(list) ? list.map((values) => buildRow(model, values).dataValues) : list);
  } catch (error) {
    return refuse(error as Error);
  }
}

/** Gives a row the values that were just read, and forgets its changes. */
export async function reloadModelRow<Row extends object>(
  row: Row,
  query: PromiseLike<object | null>,
  { merges = false } = {},
): Promise<Row> {
  const fresh = requireReloaded(await query) as ModelRow;
  const state = stateOf(row);
  for (const name of Object.keys(fresh.dataValues)) state.changed.delete(name);
  if (merges) fresh.dataValues = { ...(row as ModelRow).dataValues, ...fresh.dataValues };
  const { previous, unselected, included } = stateOf(fresh);
  Object.assign(state, { previous, unselected, included });
  return Object.assign(row, fresh);
}

/** Gives a row the values that an update has returned. */
export async function refreshModelRow<Row extends object>(row: Row, query: PromiseLike<object[]>): Promise<Row> {
  Object.assign((row as ModelRow).dataValues, (await query)[0]);
  return row;
}
