import path from 'node:path/posix';
import { MigrationError, UsageError, type Diagnostic } from '../analysis/diagnostics.js';
import { isMigrationPath, isTestPath } from '../analysis/files.js';
import type { Project } from '../analysis/project.js';
import { locate, syntaxError, where, type Source } from '../analysis/source.js';
import type { Options } from './options.js';

/** Stops unless it is clear that Sequelize is the ORM to move from. */
export function requireSequelize(project: Project, { from }: Options): void {
  if (from !== undefined && from !== 'sequelize' && from !== 'mongoose')
    throw new UsageError(`--from takes sequelize or mongoose, not "${String(from)}"`);
  const own = [...project.sources.values()].filter(
    (source) => !isTestPath(source.path) && !isMigrationPath(source.path),
  );
  const [sequelize, mongoose] = ['sequelize', 'mongoose'].map((name) =>
    own.map((source) => project.importOf(source, name)).find(Boolean),
  );
  if (from === 'mongoose' || (!from && mongoose && !sequelize))
    throw new MigrationError(
      'unsupported-orm',
      'Mongoose projects cannot be converted yet; only Sequelize ones can.',
      mongoose && locate(mongoose.node),
    );
  if (!from && mongoose && sequelize)
    throw new MigrationError(
      'several-orms',
      `this project uses both Sequelize and Mongoose (${where(mongoose.node)}). Choose with --from sequelize.`,
      locate(sequelize.node),
    );
}

/** The files in which a model or a row may turn up: those of the packages that use the ORM, and those linked to them. */
export function relatedSources(project: Project): Set<Source> {
  const all = [...project.sources.values()];
  const manifestOf = (source: Source): object => project.manifest(path.dirname(source.path));
  const users = all.filter((source) => project.importOf(source, 'sequelize'));
  const packages = new Set(users.map(manifestOf));
  const linked = project.withDependencies(project.withDependents(users));
  return project.withDependencies(all.filter((source) => linked.has(source) || packages.has(manifestOf(source))));
}

/**
 * A file that does not parse stops the run if models or rows may pass through it, since nothing could be promised
 * about them. Any other is left out, with a diagnostic.
 */
export function checkSyntax(project: Project): Diagnostic[] {
  const all = [...project.sources.values()];
  const broken = all.flatMap((source) => {
    const error = syntaxError(source.tree);
    return error ? { source, error } : [];
  });
  if (broken.length === 0) return [];
  const usesOrm = (source: Source): boolean => /sequelize/i.test(source.text);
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
