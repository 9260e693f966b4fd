import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { REPOSITORY } from './support/repository.js';

test('the demo converts the example blog, which then answers as before', async () => {
  const { stdout } = await promisify(execFile)(process.execPath, ['--import', 'tsx', 'demo/run.ts'], {
    cwd: REPOSITORY,
  });
  expect(stdout).toContain('Converted 12 of 13 sites');
  expect(stdout).toContain('16 of 16 answers are the same.');
});
