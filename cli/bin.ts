#!/usr/bin/env node
import { setFlagsFromString } from 'node:v8';
import { Worker } from 'node:worker_threads';
import { Progress } from './progress.js';
import type { Message } from './worker.js';

// `orm-to-prisma plan | head` closes the pipe early, which is no failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

const isTerminal = process.stderr.isTTY && process.env.TERM !== 'dumb';
const progress = isTerminal ? new Progress((text) => process.stderr.write(text)) : undefined;

// The work has a thread of its own, so that this one can show progress. That also lets us size its heap: nearly all that
// it makes lives to the end, and with the defaults a third of a large run goes to looking for garbage. A larger young
// generation gains nothing there, and costs a small run a tenth of its time in memory that is touched only once.
setFlagsFromString('--initial-old-space-size=1000');
// The build bundles the worker, since loading its modules one by one would take a quarter of a small run.
const worker = new Worker(new URL('./worker.cjs', import.meta.url), {
  argv: process.argv.slice(2),
  resourceLimits: { maxYoungGenerationSizeMb: 24, maxOldGenerationSizeMb: 8192 },
});

worker.on('message', ([kind, text]: Message) => {
  if (kind === 'stage') return progress?.show(text);
  progress?.wipe();
  process[kind].write(text);
});
worker.on('error', ({ message }) => {
  progress?.wipe();
  process.stderr.write(`error: ${message}\n`);
});
worker.on('exit', (code) => {
  progress?.wipe();
  process.exitCode = code;
});
