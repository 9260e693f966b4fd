import fs from 'node:fs';
import path from 'node:path';
import { formatPatch, OMIT_HEADERS, structuredPatch } from 'diff';
import { InternalError } from '../analysis/diagnostics.js';
import type { Encoding } from '../analysis/encodings.js';
import { parse, syntaxError } from '../analysis/parsing.js';
import { hasConnectionPassword } from '../analysis/secrets.js';
import type { Source } from '../analysis/source.js';
import { gitPrefix } from './git.js';

/** The new text of one file. */
export interface Change {
  /** Relative to the root. */
  path: string;
  /** Absent for a new file. */
  before?: string;
  /** Absent for a file that is removed. */
  after?: string;
  encoding: Encoding;
}

/** The change that gives one of the user's files a new text, which must parse. */
export function changeTo({ path, text, encoding }: Source, after: string): Change[] {
  const error = syntaxError(parse(path, after));
  if (error) throw new InternalError(`the new file ${error.message}`, { file: path, line: error.line });
  return after === text ? [] : [{ path, before: text, after, encoding }];
}

export type Action = 'created' | 'modified' | 'removed';

export const actionOf = ({ before, after }: Change): Action =>
  before === undefined ? 'created' : after === undefined ? 'removed' : 'modified';

/** With fewer lines of context where that keeps a password out. `git apply` needs one. */
function hunksOf({ before = '', after = '' }: Change): string {
  const within = (context: number): string => {
    const hunks = formatPatch(structuredPatch('', '', before, after, undefined, undefined, { context }), OMIT_HEADERS);
    return context > 1 && hasConnectionPassword(hunks) ? within(context - 1) : hunks;
  };
  return within(3);
}

/** A diff for `git apply`. Inside a checkout, git reads its paths from the top of the checkout. */
export function unifiedDiff(root: string, changes: Change[]): string {
  const prefix = changes.length > 0 ? gitPrefix(root) : '';
  const patches = changes.map((change) => {
    const [from, to] = [`a/${prefix}${change.path}`, `b/${prefix}${change.path}`];
    const end = change.path.includes(' ') ? '\t' : '';
    const mode = (): string => (fs.statSync(path.join(root, change.path)).mode & 0o100 ? '100755' : '100644');
    const header: Record<Action, () => string[]> = {
      created: () => ['new file mode 100644', '--- /dev/null', `+++ ${to}${end}`],
      modified: () => [`--- ${from}${end}`, `+++ ${to}${end}`],
      removed: () => [`deleted file mode ${mode()}`, `--- ${from}${end}`, '+++ /dev/null'],
    };
    return [`diff --git ${from} ${to}`, ...header[actionOf(change)](), hunksOf(change)].join('\n');
  });
  return patches.join('');
}
