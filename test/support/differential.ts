import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { expect, inject, onTestFinished } from 'vitest';
import { convert, type Options, type Report } from '../../index.js';
import { MONGODB_PACKAGES } from './mongodb/install.js';
import { withNewDatabase } from './mongodb/rig.js';
import { createDatabase } from './postgres.js';
import { newDatabaseName } from './repository.js';
import type { Workspace } from './workspace.js';

export interface Outcome {
  result?: unknown;
  error?: object;
  /** The stack of an error from a case that has no parameter and whose name does not start with "fails". */
  unexpected?: string;
  /** The error's message. It is shown on a failure; `error` holds what is compared. */
  text?: string;
  added: string[];
  removed: string[];
}

export interface Side {
  url: string;
  outcomes: Record<string, Outcome>;
}

function createMysqlDatabase(server: string): Record<'DATABASE_URL' | 'DATABASE_PORT' | 'DATABASE_NAME', string> {
  const [name, { hostname, port }] = [newDatabaseName(), new URL(server)];
  execFileSync('mariadb', ['--no-defaults', '-uroot', `-h${hostname}`, `-P${port}`, `-eCREATE DATABASE ${name}`]);
  return { DATABASE_URL: `${server}/${name}`, DATABASE_PORT: port, DATABASE_NAME: name };
}

/** The environment for an empty database. On SQLite that is a file beside `root`. */
export async function newDatabase(provider: string, root = ''): Promise<{ DATABASE_URL: string }> {
  if (provider === 'mongodb') return withNewDatabase(inject('mongodb')!);
  if (provider === 'mysql') return createMysqlDatabase(inject('mysql'));
  return {
    DATABASE_URL:
      provider === 'sqlite' ? `file:${root}.${Date.now()}.sqlite` : await createDatabase(inject('postgres')),
  };
}

/** Runs an application's cases on a database of their own. */
export async function runCases(workspace: Workspace, root: string, provider = 'postgresql'): Promise<Side> {
  const file = `${root}.outcomes.json`;
  const env = await newDatabase(provider, root);
  const loader = fs.existsSync(path.join(root, 'tsconfig.json')) ? ['--import', 'tsx'] : [];
  // A local time zone far from UTC shows any date that is taken for a day, or a day for a date.
  await workspace.node(root, [...loader, path.join(import.meta.dirname, 'run-cases.mjs'), file], {
    ...env,
    TZ: 'America/Denver',
  });
  return { url: env.DATABASE_URL, outcomes: JSON.parse(fs.readFileSync(file, 'utf8')) as Side['outcomes'] };
}

/** Whether a case may differ, by its title and its outcome after conversion. */
type Excuse = (title: string, after: Outcome) => boolean;

/** The original code is the oracle: results, errors and stored data must be the same. */
export function expectSameBehaviour(before: Side, after: Side, isExcused?: Excuse): void {
  expect(Object.keys(after.outcomes)).toEqual(Object.keys(before.outcomes));
  const titles = Object.keys(before.outcomes).filter((title) => !isExcused?.(title, after.outcomes[title]!));
  expect(titles.flatMap((title) => before.outcomes[title]!.unexpected ?? [])).toEqual([]);
  for (const title of titles) {
    const [was, is] = [before.outcomes[title]!, after.outcomes[title]!];
    expect.soft({ ...is, text: '' }, `${title} ${was.text ?? ''} → ${is.text ?? ''}`).toEqual({ ...was, text: '' });
  }
}

/** Converts an application, and checks that its cases do the same before and after. Gives the report. */
export async function convertAndCompare(
  workspace: Workspace,
  options: Options = {},
  isExcused?: Excuse,
): Promise<Report> {
  onTestFinished(() => workspace.remove());
  const report = await convert({ ...options, root: workspace.after });
  await workspace.generateClient(report.provider === 'mongodb' ? MONGODB_PACKAGES : undefined);
  const run = (root: string): Promise<Side> => runCases(workspace, root, report.provider);
  expectSameBehaviour(...(await Promise.all([run(workspace.before), run(workspace.after)])), isExcused);
  return report;
}
