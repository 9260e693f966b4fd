import fs from 'node:fs';
import path from 'node:path';
import { describe, inject } from 'vitest';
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
  'call-forms': ALL,
  'schema-idioms': ALL,
  'global-plugins': ALL,
  'empty-updates': ALL,
  'server-values': ALL,
  callbacks: [5, 6],
  'lenient-schemas': [5, 6],
  'mongoose-5': [5],
  'mongoose-6': [6],
};

const installed = (name: string): string => path.join(MONGODB_PACKAGES, name);
const skipped = (why: string | false | undefined): string => (why ? ` (skipped: ${why})` : '');

describe.skipIf(WHY_NO_MONGODB)(`on MongoDB${skipped(WHY_NO_MONGODB)}`, () => {
  for (const name of fs.readdirSync(parent))
    for (const version of VERSIONS[name] ?? [8]) {
      const why = name.startsWith('server-') && inject('mongodb')?.isStandIn && 'it needs a real mongod';
      describe.skipIf(why)((version === 8 ? name : `${name}, with Mongoose ${version}`) + skipped(why), () =>
        fixtureTests(
          path.join(parent, name),
          {
            sinon: installed('sinon'),
            ...(version !== 8 && { mongoose: installed(`mongoose-${version}`) }),
          },
          name === 'empty-updates' && version < 7 ? 'output-before-7' : undefined,
        ),
      );
    }
});
