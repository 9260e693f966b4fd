import { newRow, type Table, type Values } from './data.js';
import { stateOf, type ModelRow } from './model-rows.js';
import { asHeld, copyOf } from './rows.js';

/** Sequelize does not read a new row back from this database. It takes only what was generated. */
export function takenFromInsert(table: Table, row: Values, inserted: Values): Values {
  const isGenerated = (name: string): boolean =>
    name === table.autoIncrement ? !row[name] : row[name] === undefined && name in table.defaults;
  return Object.fromEntries(Object.entries(inserted).filter(([name]) => isGenerated(name)));
}

export function takeInserted(row: ModelRow, inserted: Values): void {
  for (const [name, value] of Object.entries(takenFromInsert(stateOf(row).model.table, row.dataValues, inserted)))
    row.setDataValue(name, value);
}

/** Creates a row, and gives it with the values as they were given. `initial` has the defaults that are constants. */
export async function createRow<Data, Row>(
  table: Table,
  initial: Values,
  given: unknown,
  create: (data: Data) => PromiseLike<Row>,
): Promise<Row> {
  const [row, values] = [copyOf(initial), { ...(given as Values) }];
  const inserted = await create(newRow<Data>(table, values));
  for (const name of Object.keys(table.columns)) {
    const isStamped = name === table.updatedAt || (name === table.createdAt && !values[name]);
    if (values[name] !== undefined && !isStamped) row[name] = asHeld(table, name, values[name]);
  }
  return Object.assign(row, takenFromInsert(table, row, inserted as Values)) as Row;
}
