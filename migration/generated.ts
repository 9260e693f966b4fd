import { createHash } from 'node:crypto';
import { MigrationError } from '../analysis/diagnostics.js';
import type { Project } from '../analysis/project.js';
import { hasConnectionPassword, withoutPasswords } from '../analysis/secrets.js';
import type { Change } from './changes.js';
import { withoutTodos } from './todos.js';

const STAMP = /^\uFEFF?\/\/ Written by orm-to-prisma \((\w+)\)\..*\r?\n/;

/** A formatter may change white space, quotes and punctuation without that counting as an edit. */
function fingerprint(text: string): string {
  return createHash('sha256')
    .update(text.replace(/[\s'",;()]/g, ''))
    .digest('hex')
    .slice(0, 12);
}

/** Copied code may bring along comments that have no place in a generated file. */
function cleaned(text: string): string {
  const lines = withoutTodos(text).split('\n');
  return lines
    .map((line) => (hasConnectionPassword(line) ? line.replace(/(?<=^|\s)(\/\/|\/?\*)\s.*/, withoutPasswords) : line))
    .join('\n');
}

export function stamped(given: string): string {
  const text = cleaned(given);
  const lineEnd = text.includes('\r\n') ? '\r\n' : '\n';
  return `// Written by orm-to-prisma (${fingerprint(text)}). It is not rewritten once edited.${lineEnd}${text}`;
}

type Ownership = 'absent' | 'generated' | 'edited' | 'foreign';

export function ownershipOf(text: string | undefined): Ownership {
  if (text === undefined) return 'absent';
  const stamp = STAMP.exec(text);
  if (!stamp) return 'foreign';
  return stamp[1] === fingerprint(text.slice(stamp[0].length)) ? 'generated' : 'edited';
}

/** Whether a run has written this file, edited since or not. */
export const isOurs = (text: string | undefined): boolean => STAMP.test(text ?? '');

/** Whether a file was made from the same text as this one, whatever has been done to it since. */
export function isUpToDate(existing: string | undefined, text: string): boolean {
  return STAMP.exec(existing ?? '')?.[1] === fingerprint(cleaned(text));
}

/** What `prisma init` leaves: a generator and a datasource, and no model. */
export function isBlankSchema(text: string): boolean {
  const blocks =
    /(generator client \{\s*provider\s*=\s*"prisma-client(-js)?"\s*(output\s*=\s*"[^"]*"\s*)?|datasource db \{\s*provider\s*=\s*"\w+"\s*(url\s*=\s*env\("DATABASE_URL"\)\s*)?)\}/g;
  const comments =
    /^\/\/ (This is your Prisma schema file|learn more about it|Looking for ways to speed up|Try Prisma Accelerate|Get a free hosted).*$/gm;
  return text.replace(blocks, '').replace(comments, '').trim() === '';
}

/** The change that brings a generated file up to date. Content of the user's own is never replaced. */
export function regenerate(
  project: Project,
  path: string,
  text: string,
  isReplaceable: (existing: string) => boolean = () => false,
): Change[] {
  const before = project.read(path);
  const ownership = ownershipOf(before);
  if (isUpToDate(before, text)) return [];
  if (ownership === 'edited' || (ownership === 'foreign' && !isReplaceable(before!))) {
    const cause =
      ownership === 'edited'
        ? 'has been edited since it was written, and needs to change'
        : 'exists and was not written by orm-to-prisma';
    const message = `this file ${cause}. Nothing was written. Move it aside, run again, and bring your own content back.`;
    throw new MigrationError('existing-file', message, { file: path, line: 1 });
  }
  const after = stamped(text);
  const secret = after.split('\n').find(hasConnectionPassword);
  if (secret)
    throw new MigrationError(
      'password',
      `this file would hold a password from the models (${withoutPasswords(secret.trim())}). Nothing was written. Take that value from the environment.`,
      { file: path, line: 1 },
    );
  return [{ path, before, after, encoding: 'utf8' }];
}
