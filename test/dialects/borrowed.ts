import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'vitest';
import { listFiles } from '../../analysis/files.js';
import { convertAndCompare } from '../support/differential.js';
import { REPOSITORY } from '../support/repository.js';
import { Workspace } from '../support/workspace.js';

export interface Dialect {
  /** What stands in the options of `new Sequelize` in place of PostgreSQL's dialect. */
  options: string;
  /** What stands for a double quote in a template of SQL. */
  quote?: string;
  packages: Record<string, string>;
  /** A case of one line that is taken out. */
  without?: string;
  /** Takes the place of its package.json. */
  manifest?: object;
  /** A time in the seed, from its day and its time of day. */
  time(day: string, time: string): string;
}

export const packagesOf = (...names: string[]): Record<string, string> =>
  Object.fromEntries(names.map((name) => [name, path.join(import.meta.dirname, 'node_modules', name)]));

/** Rewrites a copy of a PostgreSQL fixture for another database. */
function moveTo(dialect: Dialect, root: string): void {
  for (const file of listFiles(root).files.map((each) => path.join(root, each))) {
    const text = fs.readFileSync(file, 'utf8');
    const moved = file.endsWith('.sql')
      ? text.replace(
          /'(\d{4}-\d\d-\d\d)(?: ([\d:.]+))?Z'/g,
          (_, day, time = '00:00:00') => `'${dialect.time(day, time)}'`,
        )
      : text
          .replace(/dialect: .postgres.,?/g, '')
          .replace(/new Sequelize\([^{]*\{/g, `new Sequelize({ ${dialect.options},`)
          .replace(/Op\.iLike/g, 'Op.like')
          .replace(/Op\.notILike/g, 'Op.notLike')
          .replace(/ NULLS FIRST/g, '')
          .replace(new RegExp(`^exports\\.${dialect.without} = .*$`, 'm'), '')
          .replace(/`[^`]*\bFROM [^`]*`|`(UPDATE|INSERT) [^`]*`/g, (sql) =>
            dialect.quote ? sql.replaceAll('"', dialect.quote) : sql,
          )
          .replace(/\.JSONB/g, '.JSON');
    fs.writeFileSync(file, moved);
  }
}

function borrow(fixture: string, dialect: Dialect, root: string): void {
  fs.cpSync(path.join(REPOSITORY, 'fixtures/postgresql', fixture, 'input'), root, { recursive: true });
  moveTo(dialect, root);
  if (dialect.manifest) fs.writeFileSync(path.join(root, 'package.json'), JSON.stringify(dialect.manifest));
}

/** Cases that cannot be compared on this database, and those where the converted code refuses what the database took. */
export interface Exceptions {
  skipped?: RegExp;
  refused?: RegExp;
}

/** Runs a PostgreSQL fixture on another database, before and after conversion. */
export async function expectSameOn(fixture: string, dialect: Dialect, exceptions: Exceptions): Promise<void> {
  const workspace = new Workspace((root) => borrow(fixture, dialect, root), dialect.packages);
  const { sites } = await convertAndCompare(workspace, {}, (title, { error, added, removed }) => {
    const isRefused = error !== undefined && added.length + removed.length === 0;
    return exceptions.skipped?.test(title) === true || (isRefused && exceptions.refused?.test(title) === true);
  });
  expect(sites.filter(({ status }) => status === 'converted').length).toBeGreaterThan(sites.length / 3);
}
