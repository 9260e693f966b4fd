import path from 'node:path/posix';
import { MigrationError, UsageError, type Diagnostic } from '../analysis/diagnostics.js';
import { isMigrationPath, isTestPath } from '../analysis/files.js';
import type { Project } from '../analysis/project.js';
import { locate, syntaxError, where, type Source } from '../analysis/source.js';
import type { Options } from './options.js';
import { ORM_NAMES, ORMS, type Orm } from './orms/index.js';

/** The ORM to move from: the one that is named, or else the only one that the project imports. */
export function chooseOrm(project: Project, { from }: Options): Orm {
  if (from !== undefined && !ORM_NAMES.includes(from))
    throw new UsageError(`--from takes ${ORM_NAMES.join(' or ')}, not "${String(from)}"`);
  const own = [...project.sources.values()].filter(
    (source) => !isTestPath(source.path) && !isMigrationPath(source.path),
  );
  const [first, second] = ORM_NAMES.flatMap((orm) => {
    const found = own.map((source) => project.importOf(source, orm)).find(Boolean);
    return found ? { orm, node: found.node } : [];
  });
  if (!from && first && second) {
    const both = `${ORMS[first.orm].title} and ${ORMS[second.orm].title}`;
    throw new MigrationError(
      'several-orms',
      `this project uses both ${both} (${where(second.node)}). Choose with --from.`,
      locate(first.node),
    );
  }
  return from ?? first?.orm ?? ORM_NAMES.find((orm) => project.dependsOn(orm)) ?? 'sequelize';
}

/** The files in which a model or a row may turn up: those of the packages that use the ORM, and those linked to them. */
export function relatedSources(project: Project, orm: Orm): Set<Source> {
  const all = [...project.sources.values()];
  const manifestOf = (source: Source): object => project.manifest(path.dirname(source.path));
  const users = all.filter((source) => project.importOf(source, orm));
  const packages = new Set(users.map(manifestOf));
  const linked = project.withDependencies(project.withDependents(users));
  return project.withDependencies(all.filter((source) => linked.has(source) || packages.has(manifestOf(source))));
}

/**
 * A file that does not parse stops the run if models or rows may pass through it, since nothing could be promised
 * about them. Any other is left out, with a diagnostic.
 */
export function checkSyntax(project: Project, orm: Orm): Diagnostic[] {
  const all = [...project.sources.values()];
  const broken = all.flatMap((source) => {
    const error = syntaxError(source.tree);
    return error ? { source, error } : [];
  });
  if (broken.length === 0) return [];
  const usesOrm = (source: Source): boolean => source.text.toLowerCase().includes(orm);
  const linked = project.withDependencies(project.withDependents(all.filter(usesOrm)));
  return broken.map(({ source, error }) => {
    if (linked.has(source))
      throw new MigrationError(error.code, `this file does not parse: ${error.message}`, {
        file: error.file,
        line: error.line,
      });
    project.sources.delete(source.path);
    return { ...error, message: `this file does not parse and was skipped: ${error.message}` };
  });
}
