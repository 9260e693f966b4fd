import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { formatPatch, OMIT_HEADERS, structuredPatch } from 'diff';
import { MigrationError } from '../analysis/diagnostics.js';
import { isInside } from '../analysis/files.js';
import type { Encoding } from '../analysis/source.js';

/** The new text of one file. */
export interface Change {
  /** Relative to the root. */
  path: string;
  /** Absent for a new file. */
  before?: string;
  after: string;
  encoding: Encoding;
}

function git(root: string, ...args: string[]): string | undefined {
  // A repository's own configuration could otherwise name a program for git to run.
  const { status, stdout } = spawnSync('git', ['-c', 'core.fsmonitor=false', ...args], { cwd: root, encoding: 'utf8' });
  return status === 0 ? stdout : undefined;
}

/** The result is reviewed as a diff, and undone with git, so it must not mix with other work. */
export function requireCleanTree(root: string): void {
  const dirty = git(root, 'status', '--porcelain', '--', '.')?.split('\n').filter(Boolean) ?? [];
  if (dirty.length === 0) return;
  const names =
    dirty
      .slice(0, 3)
      .map((line) => line.slice(3))
      .join(', ') + (dirty.length > 3 ? ', …' : '');
  throw new MigrationError(
    'dirty-tree',
    `the git tree has uncommitted changes (${names}). Commit or stash them, or pass --force.`,
  );
}

/** A diff for `git apply`. Inside a checkout, git reads its paths from the top of the checkout. */
export function unifiedDiff(root: string, changes: Change[]): string {
  const prefix = changes.length > 0 ? (git(root, 'rev-parse', '--show-prefix')?.trimEnd() ?? '') : '';
  const patches = changes.map(({ path: file, before, after }) => {
    const [from, to] = [`a/${prefix}${file}`, `b/${prefix}${file}`];
    const end = file.includes(' ') ? '\t' : '';
    const header = [
      `diff --git ${from} ${to}`,
      ...(before === undefined ? ['new file mode 100644', '--- /dev/null'] : [`--- ${from}${end}`]),
      `+++ ${to}${end}`,
    ];
    return `${header.join('\n')}\n${formatPatch(structuredPatch(from, to, before ?? '', after, undefined, undefined, { context: 3 }), OMIT_HEADERS)}`;
  });
  return patches.join('');
}

function requireInside(root: string, file: string): void {
  let existing = path.join(root, file);
  while (!fs.existsSync(existing)) existing = path.dirname(existing);
  if (!isInside(root, fs.realpathSync(existing)))
    throw new MigrationError('outside-root', 'this path leads out of the root through a link. Nothing was written.', {
      file,
      line: 1,
    });
}

/** Writes every file beside its target first, and only then moves them all into place. */
export function writeAll(root: string, changes: Change[]): void {
  for (const change of changes) requireInside(root, change.path);
  const staged: { temporary: string; target: string }[] = [];
  const folders: string[] = [];
  for (const { path: file, after, encoding } of changes) {
    const target = path.join(root, file);
    const temporary = `${target}.${process.pid}.orm-to-prisma`;
    try {
      const made = fs.mkdirSync(path.dirname(target), { recursive: true });
      if (made) folders.push(made);
      const existing = fs.statSync(target, { throwIfNoEntry: false });
      if (existing && !existing.isFile()) throw new Error('it is not a file');
      staged.push({ temporary, target });
      fs.writeFileSync(temporary, after, { encoding, flag: 'wx' });
      if (existing) fs.chmodSync(temporary, existing.mode);
    } catch (error) {
      for (const leftover of [...staged.map((each) => each.temporary), ...folders])
        fs.rmSync(leftover, { recursive: true, force: true });
      throw new MigrationError(
        'write-failed',
        `this file could not be written (${(error as Error).message}). Nothing was changed.`,
        { file, line: 1 },
      );
    }
  }
  for (const { temporary, target } of staged) fs.renameSync(temporary, target);
}
