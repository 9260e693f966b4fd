import fs from 'node:fs';
import path from 'node:path';
import { describe } from 'vitest';
import { fixtureTests } from './support/fixture-suite.js';
import { MONGODB_PACKAGES } from './support/mongodb/install.js';
import { WHY_NO_MONGODB } from './support/mongodb/rig.js';
import { REPOSITORY } from './support/repository.js';

const parent = path.join(REPOSITORY, 'fixtures/mongodb');

describe.skipIf(WHY_NO_MONGODB)(`on MongoDB${WHY_NO_MONGODB ? ` (skipped: ${WHY_NO_MONGODB})` : ''}`, () => {
  for (const name of fs.readdirSync(parent)) describe(name, () => fixtureTests(path.join(parent, name)));

  for (const name of ['every-version', 'behaviour', 'functions'])
    for (const version of [5, 6, 7, 9])
      describe(`${name}, with Mongoose ${version}`, () =>
        fixtureTests(path.join(parent, name), {
          mongoose: path.join(MONGODB_PACKAGES, `mongoose-${version}`),
        }));
});
