import fs from 'node:fs';
import { MigrationError, UsageError, type Diagnostic } from '../analysis/diagnostics.js';
import { isMigrationPath, isSourcePath, isTestPath } from '../analysis/files.js';
import { Project } from '../analysis/project.js';
import { locate, where } from '../analysis/source.js';
import { withRemembered } from './config.js';
import { exclude } from './exclusion.js';
import { leftJournal, recover } from './journal.js';
import { excludedFiles, type Options } from './options.js';
import { isOrm, ORIGIN_NAMES, ORIGINS, type Origin } from './origins.js';
import { ORM_NAMES, ORMS, type Orm } from './orms/index.js';
import { olderPrismaOf } from './upgrades/detection.js';
import type { OlderPrisma } from './upgrades/index.js';

/** What to move from: what is named, or else the only ORM that the project has, or else its older Prisma. */
function chooseOrigin(project: Project, { from }: Options): Origin {
  if (from !== undefined && !ORIGIN_NAMES.includes(from))
    throw new UsageError(`--from takes one of ${ORIGIN_NAMES.join(', ')}, not "${String(from)}"`);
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
  return from ?? first?.orm ?? ORM_NAMES.find((orm) => project.dependsOn(orm)) ?? olderPrismaOf(project) ?? 'sequelize';
}

/** What is known of a project before its models are read. */
export interface Intake<From extends Origin = Orm> {
  project: Project;
  /** Those given, over those that earlier runs have stored. */
  options: Options;
  orm: From;
  diagnostics: Diagnostic[];
}

function interruptionNotes(root: string, writes: boolean): Diagnostic[] {
  const file = leftJournal(root);
  if (!file) return [];
  const outcome = writes ? `it has been ${recover(root)}` : 'the next run that writes will complete or undo it';
  return [{ code: 'interrupted-run', file, line: 1, message: `an earlier run was interrupted, and ${outcome}` }];
}

/** The places under the root that were not looked into. */
function skippedNotes(project: Project): Diagnostic[] {
  const note = (code: string, file: string, message: string): Diagnostic => ({ code, file, line: 1, message });
  const leadsToCode = (link: string): boolean => isSourcePath(link) || project.read(link) === undefined;
  return [
    ...[...project.links]
      .filter(([link, target]) => target.split('/')[0] === '..' && leadsToCode(link))
      .map(([link]) => note('link-skipped', link, 'this link leads out of the root, and was not followed')),
    ...project.closed.map((folder) => note('folder-skipped', folder, 'this folder may not be read, and was skipped')),
  ];
}

/** Opens a project. A run that `writes` first deals with one that was interrupted. */
export function openProject(given: Options, writes: boolean): Intake | Intake<OlderPrisma> {
  const root = given.root ?? process.cwd();
  given.onProgress?.('Reading the files');
  const interrupted = fs.existsSync(root) ? interruptionNotes(fs.realpathSync(root), writes) : [];
  const project = new Project(root);
  const options = withRemembered(project, given);
  const excluded = exclude(project, excludedFiles(project, options, given));
  const opened = { project, options, diagnostics: [...interrupted, ...excluded, ...skippedNotes(project)] };
  return { ...opened, orm: chooseOrigin(project, options) } as Intake | Intake<OlderPrisma>;
}

export const hasOrm = (intake: Intake<Origin>): intake is Intake => isOrm(intake.orm);

/** Opens a project for a command that is about another ORM beside Prisma. */
export function takeIn(given: Options, writes: boolean): Intake {
  const intake = openProject(given, writes);
  if (hasOrm(intake)) return intake;
  throw new UsageError(
    `this command is for a move from another ORM, and this project is on ${ORIGINS[intake.orm].title}. \`orm-to-prisma plan\` lists what is left to do.`,
  );
}
