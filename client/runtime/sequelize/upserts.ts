import { uncheckedRow, validated, type Table, type Values } from './data.js';

/** The arguments of `upsert`. Values without a key make a new row. Only the timestamps in `settable` keep a given time. */
export function upsertOf<Where, New, Changes>(
  table: Table,
  given: unknown,
  settable: string[],
  anyKey: unknown,
): { update: Changes; create: New; where: Where } {
  const values = { ...(given as Values) };
  const [key, now] = [table.key[0]!, new Date()];
  const names = Object.keys(table.columns).filter(
    (name) => name === table.updatedAt || (name === key ? values[name] != null : values[name] !== undefined),
  );
  for (const name of [table.createdAt, table.updatedAt])
    if (name && !(values[name] && settable.includes(name))) values[name] = now;
  const own = { [table.fields?.[key] ?? key]: values[key] == null ? anyKey : table.columns[key]!(values[key]) };
  return {
    update: validated(table, values, names),
    create: uncheckedRow(table, values),
    where: (values[key] == null ? { ...own, NOT: own } : own) as Where,
  };
}

/** On MySQL an upsert looks before it inserts. If another request inserts the row in between, that row is updated. */
export async function retryOnCollision<Row>(upsert: () => PromiseLike<Row>): Promise<Row> {
  try {
    return await upsert();
  } catch (error) {
    if ((error as Error).name !== 'SequelizeUniqueConstraintError') throw error;
    return upsert();
  }
}
