import { execFile, execFileSync } from 'node:child_process';
import os from 'node:os';
import { promisify } from 'node:util';
import type { TestProject } from 'vitest/node';
import { temporaryFolder } from '../support/repository.js';
import { freePort, launch, programsNamed } from '../support/servers.js';

/** MySQL's own server. MariaDB installs a `mysqld` too. */
export const MYSQLD = programsNamed('mysqld', ['/usr/sbin']).find(
  (program) => !execFileSync(program, ['--version']).includes('MariaDB'),
);

/** Makes the data folder, and gives the command that serves it. */
function initialise(server: string, shared: string[]): string[] {
  if (server === 'mysql') {
    execFileSync(MYSQLD!, [...shared, '--initialize-insecure'], { stdio: 'pipe' });
    return [MYSQLD!, ...shared, '--mysqlx=OFF', '--skip-log-bin'];
  }
  const [program] = programsNamed('mariadbd', ['/usr/sbin']);
  if (!program) throw new Error("These tests need MariaDB's server installed.");
  execFileSync('mariadb-install-db', [...shared, '--auth-root-authentication-method=normal']);
  return [program, ...shared];
}

/**
 * A throwaway MariaDB or MySQL on the loopback address, by the name of the test project. Its time zone is not UTC, so
 * that a client which assumes so shows.
 */
export default async function setup(project: TestProject): Promise<() => Promise<void>> {
  const [folder, port] = [temporaryFolder(), await freePort()];
  const shared = ['--no-defaults', `--datadir=${folder}/data`, `--user=${os.userInfo().username}`];
  const [program, ...flags] = initialise(project.name, shared);
  const settings = `port=${port} bind-address=127.0.0.1 socket=${folder}/socket default-time-zone=+05:30 character-set-server=utf8mb4 innodb-flush-log-at-trx-commit=0`;
  const probe = (): Promise<unknown> =>
    promisify(execFile)('mariadb', ['--no-defaults', '-uroot', '-h127.0.0.1', `-P${port}`, '-eDO 0']);
  const stop = await launch(program!, [...flags, ...settings.split(' ').map((each) => `--${each}`)], { folder, probe });
  project.provide('mysql', `mysql://root@127.0.0.1:${port}`);
  return stop;
}
