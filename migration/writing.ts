import fs from 'node:fs';
import path from 'node:path';
import { unique } from '../analysis/collections.js';
import { MigrationError } from '../analysis/diagnostics.js';
import { decode, encode } from '../analysis/encodings.js';
import { relativePath } from '../analysis/files.js';
import type { Change } from './changes.js';
import {
  complete,
  digest,
  MOVING,
  requireInside,
  stagedPath,
  STAGING,
  undo,
  type Entry,
  type Journal,
} from './journal.js';

function writeWhole(file: string, bytes: Buffer, like?: fs.Stats): void {
  const handle = fs.openSync(file, 'wx', like?.mode);
  try {
    fs.writeFileSync(handle, bytes);
    if (like && process.getuid?.() === 0) fs.fchownSync(handle, like.uid, like.gid);
    if (like) fs.fchmodSync(handle, like.mode);
    fs.fsyncSync(handle);
  } finally {
    fs.closeSync(handle);
  }
}

/** A change to a link goes to the file that it leads to. */
function entryOf(root: string, { path: file, before, after }: Change): Entry {
  const target = path.join(root, file);
  if (!fs.existsSync(target)) return { path: file };
  if (!fs.statSync(target).isFile()) throw new Error('it is not a file');
  const bytes = fs.readFileSync(target);
  if (decode(bytes) !== before) throw new Error('it has changed during the run');
  return { path: relativePath(root, fs.realpathSync(target)), before: digest(bytes), removed: after === undefined };
}

function missingFolders(root: string, file: string): string[] {
  const folder = path.dirname(file);
  return fs.existsSync(path.join(root, folder)) ? [] : [...missingFolders(root, folder), folder];
}

function stage(target: string, { after, encoding }: Change): void {
  if (after === undefined) return;
  const bytes = encode(after, encoding);
  if (encoding === 'latin1' && decode(bytes, encoding) !== after)
    throw new Error('its new code has a character that Latin-1 lacks; save it as UTF-8');
  fs.mkdirSync(path.dirname(target), { recursive: true });
  writeWhole(stagedPath(target), bytes, fs.statSync(target, { throwIfNoEntry: false }));
}

/** Writes every file beside its target first, and only then moves them all into place, in the order given. */
export function writeAll(root: string, changes: Change[]): void {
  if (changes.length === 0) return;
  for (const change of changes) requireInside(root, change.path);
  const folders = unique(changes.flatMap((change) => missingFolders(root, change.path)));
  const journal: Journal = { version: 1, pid: process.pid, entries: [], folders };
  let file = STAGING;
  try {
    for (const change of changes) {
      file = change.path;
      journal.entries.push(entryOf(root, change));
    }
    file = STAGING;
    writeWhole(path.join(root, STAGING), Buffer.from(JSON.stringify(journal)));
    for (const [index, change] of changes.entries()) {
      file = change.path;
      stage(path.join(root, journal.entries[index]!.path), change);
    }
    fs.renameSync(path.join(root, STAGING), path.join(root, MOVING));
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    // A journal that is there already belongs to another run.
    if (file !== STAGING || code !== 'EEXIST') undo(root, journal);
    throw new MigrationError('write-failed', `this file could not be written (${message}). Nothing was changed.`, {
      file,
      line: 1,
    });
  }
  try {
    complete(root, journal);
  } catch (error) {
    const message = `not all files could be moved into place (${(error as Error).message}). Each is whole, and the next run completes this one.`;
    throw new MigrationError('write-failed', message, { file: MOVING, line: 1 });
  }
}
