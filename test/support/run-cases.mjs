// Runs the cases of the application in the current folder, and writes what each did to the file it is given.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { inspect } from 'node:util';
import { normalise } from './normalise.mjs';

/** What a case with a parameter is run with, unless it names its own `inputs`. */
const AWKWARD_VALUES = [
  ...[undefined, null, true, false, 0, 1, 2, -1, 1.5, 99, 2 ** 40, NaN],
  ...['', '1', ' 2 ', '1.5', 'true', 'abc', 'Ann', 'a%', "it's", '2024-03-05', '2024-03-05T10:00:00.678Z'],
  ...[[], [1, 2], ['1', null], ['Ann', 'Bob'], [true], [true, false], {}, { not: '' }, { increment: 1 }, { set: 1 }],
];

const require = createRequire(path.resolve('package.json'));
const { QueryTypes, ...library } = require('sequelize');

async function load(file) {
  const module = await import(pathToFileURL(path.resolve(file)).href);
  return module.default ?? module;
}

/** The wording is compared where handlers are known to show it: for refused values and violated constraints. */
function describeError(error) {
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

const { sequelize } = await load(fs.readdirSync('.').find((file) => file.startsWith('app.')));
const isPostgres = sequelize.getDialect() === 'postgres';
const select = (sql) => sequelize.query(sql, { type: QueryTypes.SELECT });
await sequelize.sync();
const tables = Object.values(sequelize.models).map(({ tableName }) => tableName);
const seed = fs.existsSync('seed.sql') ? fs.readFileSync('seed.sql', 'utf8') : '';

async function reset() {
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
async function dump() {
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

await reset();
const seeded = await dump();
const outcomes = {};
for (const file of fs.existsSync('cases') ? fs.readdirSync('cases').sort() : []) {
  const { inputs = {}, ...cases } = await load(path.join('cases', file));
  for (const [name, run] of Object.entries(cases)) {
    for (const input of inputs[name] ?? (run.length > 0 ? AWKWARD_VALUES : [undefined])) {
      const title = `${file} ${name}(${run.length > 0 ? inspect(input, { breakLength: Infinity, depth: 5, compact: true }) : ''})`;
      const outcome = (outcomes[title] = {});
      try {
        outcome.result = normalise(await run(structuredClone(input)));
      } catch (error) {
        outcome.error = describeError(error);
        if (run.length === 0 && !/^fails/.test(name)) outcome.unexpected = error.stack;
        outcome.text = error.message;
      }
      const stored = await dump();
      outcome.added = stored.filter((row, index) => !seeded.includes(row) || stored.indexOf(row) < index);
      outcome.removed = seeded.filter((row) => !stored.includes(row));
      await reset();
    }
  }
}
fs.writeFileSync(process.argv[2], JSON.stringify(outcomes));
process.exit(0);
