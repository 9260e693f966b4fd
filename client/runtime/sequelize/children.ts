import type { Values } from './data.js';
import { ModelRow, stateOf } from './model-rows.js';

export type CreateFrom<Row> = (values: Values) => PromiseLike<Row>;

/** Creates a row, and then the related rows that its values have. The row stays if one of those fails. */
export async function createWithChildren<Row extends object, Children extends Values>(
  given: unknown,
  create: CreateFrom<Row>,
  children: { [Name in keyof Children]: (given: unknown, parent: Row) => PromiseLike<Children[Name]> },
): Promise<Row & Children> {
  const values = { ...(given as Values) };
  const row = await create(values);
  const names = Object.keys(children).filter((name) => name in values);
  const made = await Promise.all(names.map(async (name) => [name, await children[name]!(values[name], row)]));
  return Object.assign(row, Object.fromEntries(made));
}

/** One row for each item, or for a lone value; none if the first has a null key. A failure does not stop the others. */
export async function createChildren<Row>(given: unknown, key: string, create: CreateFrom<Row>): Promise<Row[]> {
  const list = (Array.isArray(given) ? given : [given]) as (Values | undefined)[];
  const [rows, errors] = [[] as Row[], [] as unknown[]];
  for (const values of list[0]?.[key] === null ? [] : list)
    try {
      rows.push(await create({ ...values }));
    } catch (error) {
      errors.push(error);
    }
  if (errors.length > 0) throw errors[0];
  return rows;
}

export async function createChild<Row>(given: unknown, key: string, create: CreateFrom<Row>): Promise<Row | null> {
  const values: unknown = Array.isArray(given) ? given[0] : given;
  const [row] = await createChildren(values === null ? [] : [values], key, create);
  return row ?? null;
}

/** Makes the rows that were created with a model's row part of its values. */
export function includeChildren<Row extends object>(row: Row): Row {
  const { model, included } = stateOf(row);
  for (const name of Object.keys(model.related?.() ?? {}).filter((each) => Object.hasOwn(row, each))) {
    (row as ModelRow).dataValues[name] = (row as Values)[name];
    included.push(name);
  }
  return row;
}
