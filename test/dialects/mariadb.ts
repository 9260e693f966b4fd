import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { setTimeout } from 'node:timers/promises';
import type { TestProject } from 'vitest/node';
import { freePort } from '../support/postgres.js';
import { temporaryFolder } from '../support/repository.js';

/** A throwaway MariaDB on the loopback address. Its time zone is not UTC, so that a client which assumes so shows. */
export default async function setup(project: TestProject): Promise<() => Promise<void>> {
  const [folder, port] = [temporaryFolder(), await freePort()];
  const socket = path.join(folder, 'socket');
  const shared = ['--no-defaults', `--datadir=${folder}/data`, `--user=${os.userInfo().username}`];
  const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` };
  execFileSync('mariadb-install-db', [...shared, '--auth-root-authentication-method=normal'], { env });
  const settings = `port=${port} bind-address=127.0.0.1 socket=${socket} default-time-zone=+05:30 character-set-server=utf8mb4 innodb-flush-log-at-trx-commit=0`;
  const server = spawn('mariadbd', [...shared, ...settings.split(' ').map((each) => `--${each}`)], {
    env,
    stdio: 'ignore',
  });
  while (!fs.existsSync(socket)) {
    if (server.exitCode !== null) throw new Error(`MariaDB stopped with code ${server.exitCode}`);
    await setTimeout(100);
  }
  project.provide('mariadb', `mysql://root@127.0.0.1:${port}`);
  return async () => {
    server.kill('SIGKILL');
    await once(server, 'exit');
    fs.rmSync(folder, { recursive: true, force: true });
  };
}
