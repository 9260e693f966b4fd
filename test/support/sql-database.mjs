// How the cases of a Sequelize application are seeded and observed.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { loadApplication } from './load.mjs';
import { normalise } from './normalise.mjs';

export const describeResult = normalise;
export const moreValues = [];

const require = createRequire(path.resolve('package.json'));
const { QueryTypes, ...library } = require('sequelize');

/** The wording is compared where handlers are known to show it: for refused values and violated constraints. */
export function describeError(error) {
  const classes = Object.keys(library).filter((name) => /[a-z]Error$/.test(name) && error instanceof library[name]);
  const isWorded = /Validation|Constraint|Instance/.test(error.name) || error.expose;
  return normalise({
    name: error.name,
    classes,
    message: isWorded ? error.message : undefined,
    fields: error.fields,
    errors: error.errors?.map(({ message, type, path, value }) => ({ message, type, path, value })),
  });
}

const { sequelize } = await loadApplication();
const isPostgres = sequelize.getDialect() === 'postgres';
const select = (sql) => sequelize.query(sql, { type: QueryTypes.SELECT });
await sequelize.sync();
const tables = Object.values(sequelize.models).map(({ tableName }) => tableName);
const seed = fs.existsSync('seed.sql') ? fs.readFileSync('seed.sql', 'utf8') : '';

export async function reset() {
  const deletes = tables.map((table) => `DELETE FROM "${table}";\n`).join('');
  if (isPostgres) {
    const restart = `SELECT setval(oid, 100) FROM pg_class WHERE relkind = 'S';`;
    return sequelize.query(
      `BEGIN; SET LOCAL session_replication_role = replica; ${deletes} ${seed} ${restart} COMMIT;`,
    );
  }
  const script = `PRAGMA foreign_keys = OFF;\n${deletes}DELETE FROM sqlite_sequence;\n${seed}PRAGMA foreign_keys = ON`;
  for (const statement of script.split(';\n')) await sequelize.query(statement);
}

/** Every stored row, as the database itself prints it. */
export async function dump() {
  const rows = isPostgres
    ? await select(
        tables
          .map((table, index) => `SELECT ${index} AS "table", to_jsonb(t)::text AS row FROM "${table}" t`)
          .join(' UNION ALL '),
      )
    : (
        await Promise.all(
          tables.map(async (name, table) =>
            (await select(`SELECT * FROM "${name}"`)).map((row) => ({ table, row: JSON.stringify(row) })),
          ),
        )
      ).flat();
  const line = ({ table, row }) =>
    `${tables[table]} ${row.replace(/"(?:[^"\\]|\\.)*"/g, (text) => JSON.stringify(normalise(JSON.parse(text))))}`;
  return rows.map(line).sort();
}
