import fs from 'node:fs';
import { MigrationError, UsageError, type Diagnostic } from '../analysis/diagnostics.js';
import { isMigrationPath, isSourcePath, isTestPath } from '../analysis/files.js';
import { Project } from '../analysis/project.js';
import { locate, where } from '../analysis/source.js';
import { withRemembered } from './config.js';
import { leftJournal, recover } from './journal.js';
import type { Options } from './options.js';
import { ORM_NAMES, ORMS, type Orm } from './orms/index.js';

/** The ORM to move from: the one that is named, or else the only one that the project imports. */
function chooseOrm(project: Project, { from }: Options): Orm {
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

/** What is known of a project before its models are read. */
export interface Intake {
  project: Project;
  /** Those given, over those that earlier runs have stored. */
  options: Options;
  orm: Orm;
  diagnostics: Diagnostic[];
}

function interruptionNotes(root: string, writes: boolean): Diagnostic[] {
  const file = leftJournal(root);
  if (!file) return [];
  const outcome = writes ? `it has been ${recover(root)}` : 'the next run that writes will complete or undo it';
  return [{ code: 'interrupted-run', file, line: 1, message: `an earlier run was interrupted, and ${outcome}` }];
}

function linkNotes(project: Project): Diagnostic[] {
  const leadsToCode = (link: string): boolean => isSourcePath(link) || project.read(link) === undefined;
  return [...project.links]
    .filter(([link, target]) => target.split('/')[0] === '..' && leadsToCode(link))
    .map(([file]) => ({
      code: 'link-skipped',
      file,
      line: 1,
      message: 'this link leads out of the root, and was not followed',
    }));
}

/** Opens a project. A run that `writes` first deals with one that was interrupted. */
export function takeIn(given: Options, writes: boolean): Intake {
  const root = given.root ?? process.cwd();
  given.onProgress?.('Reading the files');
  const interrupted = fs.existsSync(root) ? interruptionNotes(fs.realpathSync(root), writes) : [];
  const project = new Project(root);
  const options = withRemembered(project, given);
  return { project, options, orm: chooseOrm(project, options), diagnostics: [...interrupted, ...linkNotes(project)] };
}
