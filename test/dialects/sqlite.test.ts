import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { onTestFinished, test } from 'vitest';
import { describeFixtures } from '../support/fixture-suite.js';
import { compareTours } from '../support/implicit-tour.js';
import { REPOSITORY, temporaryFolder } from '../support/repository.js';
import { expectSameOn, packagesOf } from './borrowed.js';
import { expectDeclarable } from './declarations.js';

const packages = packagesOf('sqlite3', '@prisma/adapter-better-sqlite3');

describeFixtures(path.join(REPOSITORY, 'fixtures/sqlite'), packages);

test('every link survives the move to an implicit relation, and the accessors agree', async () => {
  const folder = temporaryFolder();
  const Database = createRequire(import.meta.url)('better-sqlite3');
  const database = new Database(path.join(folder, 'after.sqlite'));
  onTestFinished(() => {
    database.close();
    fs.rmSync(folder, { recursive: true });
  });
  const urls = ['before', 'after'].map((name) => `file:${folder}/${name}.sqlite`) as [string, string];
  const options = { provider: 'sqlite', accept: ['sqlite-loose-types'] };
  await compareTours({ urls, run: (sql) => database.exec(sql) }, options, packages);
});

test('the generated TypeScript compiles with declarations', () => expectDeclarable('sqlite', packages));

const sqlite = {
  options:
    "dialect: 'sqlite', dialectModule: require('sqlite3'), storage: process.env.DATABASE_URL.slice('file:'.length)",
  packages,
  time: (day, time) => `${day} ${time.includes('.') ? time : `${time}.000`} +00:00`,
};

/** The unusual input that the known differences name for SQLite. */
const refused = /(createPost|createText|updateWhereText|wrappers.js method)\(NaN\)|(limit|offset)\(\[/;

test.each(['queries', 'built-queries'])("PostgreSQL's %s behave as before", (fixture) =>
  expectSameOn(fixture, sqlite, { refused }),
);
