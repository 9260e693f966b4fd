import type { Diagnostic } from '../../analysis/diagnostics.js';
import type { Project } from '../../analysis/project.js';
import type { Source } from '../../analysis/source.js';
import { isTypeScriptPath } from '../../analysis/files.js';
import { versionFor } from '../../analysis/versions.js';

/** Prisma's generated types do not parse in an older TypeScript than 5.`least`. */
export function typescriptNotes(project: Project, example: Source, prisma: string, least: number): Diagnostic[] {
  const version = isTypeScriptPath(example.path) ? versionFor(project, example, 'typescript') : undefined;
  const [major = Infinity, minor = 0] = version ?? [];
  if (major > 5 || (major === 5 && minor >= least)) return [];
  const message = `Prisma ${prisma} needs TypeScript 5.${least} or later, and the project has ${version!.join('.')}`;
  return [{ code: 'typescript-version', file: example.path, line: 1, message }];
}
