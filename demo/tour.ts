import { spawn } from 'node:child_process';
import { once } from 'node:events';

const REQUESTS: [method: string, path: string, body?: object][] = [
  ['POST', '/authors', { name: 'First', email: 'first@example.com' }],
  ['POST', '/authors', { name: 'Second', email: 'first@example.com' }],
  ['POST', '/authors', { email: 'third@example.com' }],
  ['POST', '/authors/1/profile', { bio: 'Writes about databases.' }],
  ['POST', '/posts', { title: 'Moving to Prisma', authorId: '1' }],
  ['POST', '/posts', { title: 'A draft', authorId: 1 }],
  ['POST', '/posts', { title: 'By nobody', authorId: 9 }],
  ['PUT', '/posts/1/publish'],
  ['PUT', '/posts/1/tags/orm'],
  ['PUT', '/posts/1/tags/orm'],
  ['GET', '/posts?search=prisma&limit=5'],
  ['GET', '/statistics'],
  ['DELETE', '/posts/2'],
  ['DELETE', '/posts/2'],
  ['GET', '/authors/1'],
  ['GET', '/authors/abc'],
];

export interface Exchange {
  request: string;
  status: number;
  body: unknown;
}

/** Starts the blog in a folder, sends it each request, and gives the answers with their times blanked out. */
export async function tour(root: string, databaseUrl: string): Promise<Exchange[]> {
  const env = { ...process.env, DATABASE_URL: databaseUrl, PORT: '0' };
  const server = spawn(process.execPath, ['server.js'], { cwd: root, env, stdio: ['ignore', 'pipe', 'inherit'] });
  const exited = once(server, 'exit');
  try {
    const [greeting] = await Promise.race([once(server.stdout, 'data'), exited]);
    const address = /http:\S+/.exec(String(greeting))?.[0];
    if (!address) throw new Error(`The blog in ${root} did not start.`);
    const exchanges: Exchange[] = [];
    for (const [method, path, body] of REQUESTS) {
      const response = await fetch(address + path, {
        method,
        headers: { 'content-type': 'application/json' },
        body: JSON.stringify(body),
      });
      const text = (await response.text()).replace(/\d{4}-\d\d-\d\dT[\d:.]+Z/g, '<time>');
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
