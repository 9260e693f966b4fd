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
    message: isWorded ? error.message.replace(/^\(conn:.*?\) |\nsql: .*/g, '') : undefined,
    fields: error.fields,
    errors: error.errors?.map(({ message, type, path, value }) => ({ message, type, path, value })),
  });
}

const sequelize = await (await loadApplication()).sequelize;
const dialect = sequelize.getDialect();
const select = (sql) => sequelize.query(sql, { type: QueryTypes.SELECT });
await sequelize.sync();
const tables = Object.values(sequelize.models).map(({ tableName }) => tableName);
const seed = fs.existsSync('seed.sql') ? fs.readFileSync('seed.sql', 'utf8') : '';
const deletes = tables.map((table) => `DELETE FROM "${table}";\n`).join('');
const asText = (rows, table) => rows.map((row) => ({ table, row: JSON.stringify(row) }));

const postgres = () => ({
  reset() {
    const restart = `SELECT setval(oid, 100) FROM pg_class WHERE relkind = 'S';`;
    return sequelize.query(
      `BEGIN; SET LOCAL session_replication_role = replica; ${deletes} ${seed} ${restart} COMMIT;`,
    );
  },
  rows: () =>
    select(
      tables
        .map((table, index) => `SELECT ${index} AS "table", to_jsonb(t)::text AS row FROM "${table}" t`)
        .join(' UNION ALL '),
    ),
});

const sqlite = () => ({
  async reset() {
    const script = `PRAGMA synchronous = OFF;\nPRAGMA foreign_keys = OFF;\nBEGIN;\n${deletes}DELETE FROM sqlite_sequence;\n${seed}COMMIT;\nPRAGMA foreign_keys = ON`;
    for (const statement of script.split(';\n')) await sequelize.query(statement);
  },
  rows: async () => (await Promise.all(tables.map((name) => select(`SELECT * FROM "${name}"`)))).flatMap(asText),
});

async function mysql() {
  const { timezone } = sequelize.options;
  const connection = await require('mysql2/promise').createConnection({
    uri: process.env.DATABASE_URL,
    multipleStatements: true,
    supportBigNumbers: true,
    timezone,
  });
  await connection.query(`SET sql_mode = 'ANSI_QUOTES,STRICT_ALL_TABLES', foreign_key_checks = 0, time_zone = ?`, [
    timezone,
  ]);
  // MySQL would answer from statistics that are up to a day old.
  await connection.query('/*!80003 SET information_schema_stats_expiry = 0 */');
  // MySQL keeps the types of a prepared statement's earlier parameters, so a case would depend on those before it.
  sequelize.addHook('afterQuery', (_, query) => query.connection.unprepare?.(query.sql));
  const moved = `SELECT table_name AS name FROM information_schema.tables WHERE table_schema = DATABASE() AND auto_increment <> 101`;
  return {
    async reset() {
      await connection.query(deletes + seed);
      for (const { name } of (await connection.query(moved))[0])
        await connection.query(`ALTER TABLE "${name}" AUTO_INCREMENT = 101`);
    },
    async rows() {
      const [results] = await connection.query(`${tables.map((name) => `SELECT * FROM "${name}";`).join('')} DO 0`);
      return results.slice(0, -1).flatMap(asText);
    },
  };
}

const database = await { postgres, sqlite, mysql, mariadb: mysql }[dialect]();
export const { reset } = database;

/** Every stored row, as the database itself prints it. */
export async function dump() {
  const line = ({ table, row }) =>
    `${tables[table]} ${row.replace(/"(?:[^"\\]|\\.)*"/g, (text) => JSON.stringify(normalise(JSON.parse(text))))}`;
  return (await database.rows()).map(line).sort();
}
