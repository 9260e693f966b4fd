import path from 'node:path';
import { describe, test } from 'vitest';
import { describeFixtures } from '../support/fixture-suite.js';
import { REPOSITORY } from '../support/repository.js';
import { expectSameOn, packagesOf } from './borrowed.js';

const packages = packagesOf('mysql2', 'mariadb', '@prisma/adapter-mariadb');

describeFixtures(path.join(REPOSITORY, 'fixtures/mysql'), packages);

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

describe.each([
  ['mysql2', mysql2, 'queries behaviour built-queries camel-case soft-deletion transactions'],
  ['Sequelize 5', version5, 'queries travelling-rows built-queries'],
  ['mariadb', mariadb, 'queries shared-behaviour'],
])('through %s', (_, dialect, fixtures) => {
  test.each(fixtures.split(' '))('%s behaves as before', (fixture) => expectSameOn(fixture, dialect, exceptions));
});
