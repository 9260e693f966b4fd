import { parentPort } from 'node:worker_threads';
import { main } from './program.js';

export type Message = [kind: 'stdout' | 'stderr' | 'stage', text: string];

const sender = (kind: Message[0]) => (text: string) => parentPort!.postMessage([kind, text] satisfies Message);

process.exitCode = await main(process.argv.slice(2), {
  out: sender('stdout'),
  err: sender('stderr'),
  stage: sender('stage'),
});
