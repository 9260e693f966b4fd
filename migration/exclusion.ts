import { MigrationError, type Diagnostic } from '../analysis/diagnostics.js';
import type { Project } from '../analysis/project.js';
import { locate, type Source } from '../analysis/source.js';
import { counted } from './wording.js';

/** Rows could reach a file that the application imports, so that one cannot be excluded. */
function requireNotImported(project: Project, source: Source, excluded: Source[]): void {
  const isExcluded = (specifier: string): boolean => excluded.includes(project.resolve(source, specifier)!);
  const found =
    project.mentionsIn(source).some(isExcluded) &&
    project.importsOf(source).find(({ specifier }) => isExcluded(specifier));
  if (found)
    throw new MigrationError(
      'excluded-import',
      `${found.specifier} is imported here, so it cannot be excluded`,
      locate(found.node),
    );
}

/** Takes files out of the project, and says what that may hide. */
export function exclude(project: Project, files: Set<string>): Diagnostic[] {
  const excluded = [...files].flatMap((file) => project.sources.get(file) ?? []);
  if (excluded.length === 0) return [];
  for (const source of project.sources.values())
    if (!files.has(source.path)) requireNotImported(project, source, excluded);

  const note = ({ path }: Source, message: string): Diagnostic => ({ code: 'excluded', file: path, line: 1, message });
  const users = excluded.flatMap((source) => {
    const targets = project.mentionsIn(source).flatMap((specifier) => project.resolve(source, specifier) ?? []);
    const used = targets.find(({ path }) => !files.has(path));
    return used ? note(source, `this excluded file imports ${used.path}, whose rows may now be plain objects`) : [];
  });
  for (const source of excluded) project.leaveOut(source);
  return [
    note(excluded[0]!, `${counted(excluded.length, 'file is', 'files are')} excluded, and no call there is listed`),
    ...users,
  ];
}
