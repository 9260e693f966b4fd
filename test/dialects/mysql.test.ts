import { execFileSync } from 'node:child_process';
import path from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { convert } from '../../index.js';
import { newDatabase } from '../support/differential.js';
import { describeFixtures } from '../support/fixture-suite.js';
import { REPOSITORY, writeFiles } from '../support/repository.js';
import { Workspace } from '../support/workspace.js';
import { expectSameOn, packagesOf } from './borrowed.js';
import { expectDeclarable } from './declarations.js';

const packages = packagesOf('mysql2', 'mariadb', '@prisma/adapter-mariadb');

describeFixtures(path.join(REPOSITORY, 'fixtures/mysql'), packages);

test('as an older mysql2 did, the client logs in without TLS with a password that is not cached', async () => {
  const application = path.join(REPOSITORY, 'fixtures/mysql/raw-rows/input');
  const workspace = Workspace.copyOf(application, packagesOf('@prisma/adapter-mariadb'));
  writeFiles(workspace.after, { 'package.json': '{ "dependencies": { "mysql2": "^3.9.2" } }' });
  onTestFinished(() => workspace.remove());
  await convert({ root: workspace.after });
  await workspace.generateClient();
  const url = new URL((await newDatabase('mysql')).DATABASE_URL);
  const grant = "CREATE USER app@'127.0.0.1' IDENTIFIED BY 'p@ss/word'; GRANT ALL ON *.* TO app@'127.0.0.1'";
  execFileSync('mariadb', ['--no-defaults', '-uroot', `-h${url.hostname}`, `-P${url.port}`, `-e${grant}`]);
  Object.assign(url, { username: 'app', password: 'p@ss/word' });
  const script = `const { prisma } = require('./prisma/client');
    prisma.$queryRaw\`SELECT CURRENT_USER() AS name\`.then(([row]) => console.log(row.name)).finally(() => prisma.$disconnect());`;
  expect(await workspace.node(workspace.after, ['-e', script], { DATABASE_URL: url.href })).toBe('app@127.0.0.1\n');
});

test('the generated TypeScript compiles with declarations', () => expectDeclarable('mysql', packages));

const ADDRESS =
  "host: '127.0.0.1', username: 'root', port: Number(process.env.DATABASE_PORT), database: process.env.DATABASE_NAME";
const time = (day, clock) => `${day} ${clock}`;
const mysql2 = { options: `${ADDRESS}, dialect: 'mysql', timezone: '-03:00'`, packages, time, quote: '\\`' };
const mariadb = {
  options: `${ADDRESS}, dialect: 'mariadb', dialectModule: require('mariadb')`,
  packages,
  time,
  quote: '\\`',
};

const version5 = {
  ...mysql2,
  manifest: { dependencies: { sequelize: '^5.22.0' } },
  packages: { ...packages, sequelize: packagesOf('sequelize5').sequelize5 },
};

const exceptions = {
  // SQL for PostgreSQL; a default of Date.now; and MariaDB rounds 1.5 where it answers from an index alone.
  // On Sequelize 5, upsert gives no row and changed() has another order.
  skipped:
    /withSql|upsertByKey|changes.js assigns\(|assignsSql|shops.js create.*New|(countWhere|countsLinks|filtered)\('?1\.5/,
  // What the diagnostic mysql-coercion stands for.
  refused: /\(NaN\)|Boolean\((2|-1|99|1\.5|' 2 '|'1\.5'|\[ true \])\)| not(Text)?\((true|false)\)|limit\(\[/,
};

const onMysql = {
  // What the diagnostic unordered-join stands for: MySQL joins these in another order than their keys'.
  skipped: new RegExp(`${exceptions.skipped.source}|hasOneRepeats|filteredTargets\\((false|0|\\[ true)`),
  refused: new RegExp(`${exceptions.refused.source}|updateWhereBoolean\\(''`),
};

describe.each([
  ['mysql2', mysql2, 'queries behaviour built-queries camel-case soft-deletion transactions'],
  ['Sequelize 5', version5, 'queries travelling-rows built-queries'],
  ['mariadb', mariadb, 'queries shared-behaviour'],
])('through %s', (_, dialect, fixtures) => {
  test.for(fixtures.split(' '))('%s behaves as before', (fixture, { task }) => {
    if (task.file.projectName !== 'mysql') return expectSameOn(fixture, dialect, exceptions);
    // Only mysql2 under Sequelize 6 knows MySQL's name for a key. The others look again on a connection that the fixture's pool lacks.
    const without = dialect === mysql2 ? undefined : 'failsToFindOrCreate';
    return expectSameOn(fixture, { ...dialect, without }, onMysql);
  });
});
