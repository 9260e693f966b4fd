import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { MigrationError } from '../analysis/diagnostics.js';
import { isInside } from '../analysis/files.js';

/**
 * The list of what a run writes. Under its first name the new files are still being made, and an interrupted run is
 * undone. Under the second they are all whole, and it is completed.
 */
export const STAGING = '.orm-to-prisma-staging.json';
export const MOVING = '.orm-to-prisma-moving.json';

export interface Entry {
  path: string;
  /** The digest of the file that the run has read. Absent for a new one. */
  before?: string;
  removed?: boolean;
}

export interface Journal {
  version: 1;
  pid: number;
  entries: Entry[];
  /** Those that the run makes, outermost first. */
  folders: string[];
}

/** Where a file's new content waits. */
export const stagedPath = (file: string): string => `${file}.orm-to-prisma-new`;

export const digest = (bytes: Buffer): string => createHash('sha256').update(bytes).digest('hex');

function digestOf(file: string): string | undefined {
  return fs.existsSync(file) && fs.statSync(file).isFile() ? digest(fs.readFileSync(file)) : undefined;
}

export function requireInside(root: string, file: string): void {
  let existing = path.resolve(root, file);
  while (!fs.existsSync(existing)) existing = path.dirname(existing);
  if (!isInside(root, fs.realpathSync(existing)))
    throw new MigrationError('outside-root', 'this path leads out of the root through a link. Nothing was written.', {
      file,
      line: 1,
    });
}

function removeIfEmpty(folder: string): boolean {
  const isEmpty = fs.existsSync(folder) && fs.lstatSync(folder).isDirectory() && fs.readdirSync(folder).length === 0;
  if (isEmpty) fs.rmdirSync(folder);
  return isEmpty;
}

export function undo(root: string, { entries, folders }: Pick<Journal, 'entries' | 'folders'>): void {
  for (const staged of entries.map((each) => stagedPath(path.join(root, each.path))))
    if (fs.existsSync(staged)) fs.rmSync(staged);
  for (const folder of folders.toReversed()) removeIfEmpty(path.join(root, folder));
  fs.rmSync(path.join(root, STAGING), { force: true });
}

const isPending = (root: string, { path: file, removed }: Entry): boolean =>
  fs.existsSync(path.join(root, removed ? file : stagedPath(file)));

export function complete(root: string, { entries }: Journal): void {
  for (const { path: file, removed } of entries.filter((each) => isPending(root, each))) {
    const target = path.join(root, file);
    if (removed) fs.rmSync(target);
    else fs.renameSync(stagedPath(target), target);
  }
  for (const { path: file } of entries.filter(({ removed }) => removed))
    for (let folder = path.dirname(file); folder !== '.' && removeIfEmpty(path.join(root, folder));)
      folder = path.dirname(folder);
  fs.rmSync(path.join(root, MOVING));
}

function readJournal(root: string, name: string): Journal | undefined {
  let journal: Journal;
  try {
    journal = JSON.parse(fs.readFileSync(path.join(root, name), 'utf8')) as Journal;
  } catch {
    return undefined;
  }
  if (journal?.version !== 1 || !Array.isArray(journal.entries) || !Array.isArray(journal.folders)) return undefined;
  for (const file of [...journal.entries.map((each) => each.path), ...journal.folders]) requireInside(root, file);
  return journal;
}

/** Writing takes a moment. The number in an older journal may belong to another process by now. */
function isAtWork(file: string, { pid }: Journal): boolean {
  try {
    return pid !== process.pid && Date.now() - fs.statSync(file).mtimeMs < 60_000 && process.kill(pid, 0);
  } catch {
    return false;
  }
}

/** The journal that an interrupted run has left, if any. */
export const leftJournal = (root: string): string | undefined =>
  [MOVING, STAGING].find((name) => fs.existsSync(path.join(root, name)));

/** Completes or undoes an interrupted run, and says which. */
export function recover(root: string): 'completed' | 'undone' | undefined {
  const name = leftJournal(root);
  if (!name) return undefined;
  const journal = readJournal(root, name);
  const fail = (message: string, file = name): never => {
    throw new MigrationError('interrupted-run', message, { file, line: 1 });
  };
  if (journal && isAtWork(path.join(root, name), journal))
    fail(`another run (process ${journal.pid}) is writing here.`);
  if (name === STAGING) {
    // A journal that is not whole was being written itself, before anything else.
    undo(root, journal ?? { entries: [], folders: [] });
    return 'undone';
  }
  const { entries } =
    journal ?? fail('this record of an interrupted run cannot be read. Restore the tree with git, and remove it.');
  const edited = entries.find((each) => isPending(root, each) && digestOf(path.join(root, each.path)) !== each.before);
  if (edited)
    fail(
      `this file has changed since a run was interrupted. Move your change aside and run again, or restore the tree with git and remove ${name}.`,
      edited.path,
    );
  complete(root, journal!);
  return 'completed';
}
