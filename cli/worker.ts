import { parentPort } from 'node:worker_threads';
import { main } from './program.js';

export type Message = [kind: 'stdout' | 'stderr' | 'stage', text: string];

const sender = (kind: Message[0]) => (text: string) => parentPort!.postMessage([kind, text] satisfies Message);

const output = { out: sender('stdout'), err: sender('stderr'), stage: sender('stage') };
void main(process.argv.slice(2), output).then((code) => (process.exitCode = code));
