import fs from 'node:fs';
import path from 'node:path';
import { describe } from 'vitest';
import { fixtureTests } from './support/fixture-suite.js';
import { MONGODB_PACKAGES } from './support/mongodb/install.js';
import { WHY_NO_MONGODB } from './support/mongodb/rig.js';
import { REPOSITORY } from './support/repository.js';

const parent = path.join(REPOSITORY, 'fixtures/mongodb');

const ALL = [5, 6, 7, 8, 9];
const VERSIONS = {
  'every-version': ALL,
  behaviour: ALL,
  functions: ALL,
  sessions: ALL,
  'query-hooks': ALL,
  discriminators: ALL,
  callbacks: [5, 6],
};

describe.skipIf(WHY_NO_MONGODB)(`on MongoDB${WHY_NO_MONGODB ? ` (skipped: ${WHY_NO_MONGODB})` : ''}`, () => {
  for (const name of fs.readdirSync(parent))
    for (const version of VERSIONS[name] ?? [8])
      describe(version === 8 ? name : `${name}, with Mongoose ${version}`, () =>
        fixtureTests(
          path.join(parent, name),
          version === 8 ? {} : { mongoose: path.join(MONGODB_PACKAGES, `mongoose-${version}`) },
        ),
      );
});
