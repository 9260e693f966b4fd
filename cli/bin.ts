#!/usr/bin/env node
import { Worker } from 'node:worker_threads';
import { Progress } from './progress.js';
import type { Message } from './worker.js';

// `orm-to-prisma plan | head` closes the pipe early, which is no failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

const isTerminal = process.stderr.isTTY && process.env.TERM !== 'dumb';
const progress = isTerminal ? new Progress((text) => process.stderr.write(text)) : undefined;

// The work has a thread of its own, so that this one can show progress. That also lets us size its young heap:
// with the default, a third of a large run goes to collecting garbage.
const worker = new Worker(new URL('./worker.js', import.meta.url), {
  argv: process.argv.slice(2),
  resourceLimits: { maxYoungGenerationSizeMb: 192, maxOldGenerationSizeMb: 8192 },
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
