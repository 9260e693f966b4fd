import path from 'node:path/posix';
import type { Diagnostic } from '../../analysis/diagnostics.js';
import type { Project } from '../../analysis/project.js';
import type { Source } from '../../analysis/source.js';
import { isTypeScriptPath } from '../../analysis/files.js';
import { installedVersion, versionFor } from '../../analysis/versions.js';

const [MAJOR, MINOR] = [5, 5];

/** The oldest that compiles the converted code, and so the one to move to: from 5.7 on, an old `@types/node` has errors. */
export const OLDEST_TYPESCRIPT = `${MAJOR}.${MINOR}.4`;

export function typescriptNotes(project: Project, example: Source): Diagnostic[] {
  if (!isTypeScriptPath(example.path)) return [];
  const version = versionFor(project, example, 'typescript') ?? [];
  const [major = Infinity, minor = 0] = version;
  // With nothing installed, `^5.1.3` may well be a newer one, which the advice would take back.
  const mayBeNewer =
    !installedVersion(project, example, 'typescript') &&
    project.versionOf('typescript', path.dirname(example.path))?.startsWith('^');
  if (major > MAJOR || (major === MAJOR && (minor >= MINOR || mayBeNewer))) return [];
  const message = `the converted code needs TypeScript ${MAJOR}.${MINOR} or later, and the project has ${version.join('.')}`;
  return [{ code: 'typescript-version', file: example.path, line: 1, message }];
}
