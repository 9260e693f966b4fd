import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';

export function run(cwd: string, command: string, ...args: string[]): Buffer {
  try {
    return execFileSync(command, args, { cwd, maxBuffer: 2 ** 28, stdio: 'pipe' });
  } catch (error) {
    throw new Error(`The tests need \`${command}\`, which failed: ${(error as Error).message}`, { cause: error });
  }
}

/** Fills a `node_modules` that is kept apart from this repository's, from the lock file beside it. */
export function installPackages(folder: string): void {
  const [lock, installed] = [path.join(folder, '../package-lock.json'), path.join(folder, 'installed-lock.json')];
  if (fs.existsSync(installed) && fs.readFileSync(installed).equals(fs.readFileSync(lock))) return;
  run(path.dirname(folder), 'npm', 'ci', '--ignore-scripts');
  fs.copyFileSync(lock, installed);
}
