import fs from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { convert, type Options } from '../../index.js';
import { REPOSITORY } from './repository.js';
import { Workspace } from './workspace.js';

interface Databases {
  urls: [before: string, after: string];
  /** Runs SQL on the second. */
  run(sql: string): Promise<unknown>;
}

/** Converts the application, moves its links with the SQL that was written, and compares a tour of them. Gives the schema. */
export async function compareTours(
  { urls, run }: Databases,
  options: Options,
  packages?: Record<string, string>,
): Promise<string> {
  const workspace = Workspace.copyOf(path.join(REPOSITORY, 'fixtures/implicit-m2m'), packages);
  onTestFinished(() => workspace.remove());
  const { before, after } = workspace;
  const report = await convert({ ...options, root: after, implicitM2m: true });
  const node = (root: string, file: string, url: string): Promise<string> =>
    workspace.node(root, [file], { DATABASE_URL: url });
  await Promise.all([workspace.generateClient(), ...urls.map((url) => node(before, 'migrations/fill.js', url))]);

  const scripts = report.files.map((file) => file.path).filter((file) => file.endsWith('.sql'));
  expect(scripts.map((file) => path.basename(file))).toEqual(['_Follow.sql', '_Like.sql', '_PostToTag.sql']);
  for (const file of scripts) await run(fs.readFileSync(path.join(after, file), 'utf8'));

  const [was, is] = await Promise.all([node(before, 'tour.js', urls[0]), node(after, 'tour.js', urls[1])]);
  expect(JSON.parse(is)).toEqual(JSON.parse(was));
  expect((await convert({ root: after, dryRun: true })).diff).toBe('');
  return fs.readFileSync(path.join(after, 'prisma/schema.prisma'), 'utf8');
}
