import path from 'node:path';
import { describeFixtures } from '../support/fixture-suite.js';
import { REPOSITORY } from '../support/repository.js';

const drivers = ['sqlite3', '@prisma/adapter-better-sqlite3'];
const packages = Object.fromEntries(
  drivers.map((name) => [name, path.join(import.meta.dirname, 'node_modules', name)]),
);

describeFixtures(path.join(REPOSITORY, 'fixtures/sqlite'), packages);
