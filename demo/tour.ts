import { spawn } from 'node:child_process';
import { once } from 'node:events';

export type Request = [method: string, path: string, body?: object];

/** Blanks out what differs between any two runs, and the version key, which is no longer kept. */
const steady = (text: string): string =>
  text
    .replace(/\d{4}-\d\d-\d\dT[\d:.]+Z/g, '<time>')
    .replace(/\b[1-9a-f][\da-f]{23}\b/g, '<id>')
    .replace(/,"__v":\d+/g, '');

export interface Exchange {
  request: string;
  status: number;
  body: unknown;
}

/** Starts the application in a folder, sends it each request, and gives the answers. */
export async function tour(root: string, database: Record<string, string>, requests: Request[]): Promise<Exchange[]> {
  const env = { ...process.env, ...database, PORT: '0' };
  const server = spawn(process.execPath, ['server.js'], { cwd: root, env, stdio: ['ignore', 'pipe', 'inherit'] });
  const exited = once(server, 'exit');
  try {
    const [greeting] = await Promise.race([once(server.stdout, 'data'), exited]);
    const address = /http:\S+/.exec(String(greeting))?.[0];
    if (!address) throw new Error(`The application in ${root} did not start.`);
    const exchanges: Exchange[] = [];
    for (const [method, path, body] of requests) {
      const response = await fetch(address + path, {
        method,
        headers: { 'content-type': 'application/json' },
        body: JSON.stringify(body),
      });
      const text = steady(await response.text());
      exchanges.push({
        request: `${method} ${path}`,
        status: response.status,
        body: /^[[{]/.test(text) ? JSON.parse(text) : text,
      });
    }
    return exchanges;
  } finally {
    server.kill();
    await exited;
  }
}
