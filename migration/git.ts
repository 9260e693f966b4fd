import { spawnSync } from 'node:child_process';
import { MigrationError } from '../analysis/diagnostics.js';

function git(root: string, ...args: string[]): string | undefined {
  // A repository's own configuration could otherwise name a program for git to run.
  const options = { cwd: root, encoding: 'utf8', maxBuffer: 2 ** 28 } as const;
  const { status, stdout } = spawnSync('git', ['--no-optional-locks', '-c', 'core.fsmonitor=false', ...args], options);
  return status === 0 ? stdout : undefined;
}

/** The path of the root within its checkout, with a slash at the end. Empty at the top, and outside of one. */
export const gitPrefix = (root: string): string => git(root, 'rev-parse', '--show-prefix')?.trimEnd() ?? '';

/** The result is reviewed as a diff, and undone with git, so it must not mix with other work than the `exempt` files. */
export function requireCleanTree(root: string, exempt: string[] = []): void {
  const paths = ['.', ...exempt.map((file) => `:(exclude,literal)${file}`)];
  const dirty =
    git(root, 'status', '--porcelain', '--', ...paths)
      ?.split('\n')
      .filter(Boolean) ?? [];
  if (dirty.length === 0) return;
  const names = dirty.slice(0, 3).map((line) => line.slice(3));
  throw new MigrationError(
    'dirty-tree',
    `the git tree has uncommitted changes (${names.join(', ')}${dirty.length > 3 ? ', …' : ''}). Commit or stash them, or pass --force.`,
  );
}
