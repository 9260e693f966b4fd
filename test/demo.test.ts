import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { WHY_NO_MONGODB } from './support/mongodb/rig.js';
import { REPOSITORY } from './support/repository.js';

const demo = async (...args) =>
  (await promisify(execFile)(process.execPath, ['--import', 'tsx', 'demo/run.ts', ...args], { cwd: REPOSITORY }))
    .stdout;

test('the demo converts the example blog, which then answers as before', async () => {
  const stdout = await demo();
  expect(stdout).toContain('Converted 13 of 13 sites');
  expect(stdout).toContain('16 of 16 answers are the same.');
});

test.skipIf(WHY_NO_MONGODB)(
  'the Mongoose demo converts the example cookbook, which then answers as before',
  async () => {
    const stdout = await demo('mongoose');
    expect(stdout).toContain('Converted 10 of 10 sites');
    expect(stdout).toContain('16 of 16 answers are the same.');
  },
);
