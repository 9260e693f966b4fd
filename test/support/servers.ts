import { spawn, type SpawnOptions } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { setTimeout } from 'node:timers/promises';

export interface Server {
  url: string;
  stop(): Promise<void>;
}

const STARTUP_LIMIT = 120_000;

export function freePort(): Promise<number> {
  return new Promise((resolve) => {
    const server = net.createServer().listen(0, '127.0.0.1', () => {
      const { port } = server.address() as net.AddressInfo;
      server.close(() => resolve(port));
    });
  });
}

/** The installed programs of a name: first those on the PATH, then those in the other folders. */
export function programsNamed(name: string, folders: string[] = []): string[] {
  const all = [...(process.env.PATH ?? '').split(path.delimiter), ...folders];
  return all.map((folder) => path.join(folder, name)).filter((file) => fs.existsSync(file));
}

interface Launch extends Pick<SpawnOptions, 'uid' | 'gid'> {
  /** It holds the server's data, and is removed with it. */
  folder: string;
  /** Fails until the server takes requests. */
  probe(): Promise<unknown>;
  signal?: NodeJS.Signals;
}

/** Starts a server and waits until it answers. Gives the function that ends it. */
export async function launch(program: string, args: string[], options: Launch): Promise<Server['stop']> {
  const { folder, probe, signal = 'SIGKILL', uid, gid } = options;
  const log = path.join(folder, 'log');
  const output = fs.openSync(log, 'w');
  const server = spawn(program, args, { cwd: folder, uid, gid, stdio: ['ignore', output, output] });
  fs.closeSync(output);
  const exit = once(server, 'exit');
  const stop = async (): Promise<void> => {
    server.kill(signal);
    await exit;
    fs.rmSync(folder, { recursive: true, force: true });
  };
  for (const start = Date.now(); ; await setTimeout(100)) {
    try {
      await probe();
      return stop;
    } catch (cause) {
      if (server.exitCode === null && Date.now() - start < STARTUP_LIMIT) continue;
      const said = fs.readFileSync(log, 'utf8').slice(-2000);
      await stop();
      throw new Error(`${program} did not start:\n${said}`, { cause });
    }
  }
}
