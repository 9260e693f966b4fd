import { prismaSchema } from '../schema-converters/prisma/schema.js';
import { batchesOf } from './batches.js';
import { blockersOf } from './blockers.js';
import type { Change } from './changes.js';
import { flagsOf } from './command-text.js';
import { configChanges } from './config.js';
import { hasOrm, openProject } from './intake.js';
import { handOver, nextCommands } from './next-steps.js';
import type { Options } from './options.js';
import type { Report } from './report.js';
import { Reviews, type Review } from './review/reviews.js';
import { Run } from './run.js';
import { requireCurrentSchema, unwrittenFile } from './schema-files.js';
import { runUpgrade } from './upgrades/run-upgrade.js';
import type { Parts } from './upgrades/upgrade.js';

export { check } from './check.js';
export { finish } from './finish.js';

function reviewOf({ project, options, migration }: Run, report: Report, changes: Change[]): Review {
  const [schema, helpers] = [(): string => prismaSchema(migration.dataModel), migration.layout.path('helpers')];
  return { project, options, report, changes, schema, helpers };
}

async function write(options: Options, parts: Parts): Promise<Report> {
  const intake = openProject(options, !options.dryRun);
  if (!hasOrm(intake)) return runUpgrade(intake, parts, true);
  const reviews = new Reviews(intake.project, options);
  const run = await Run.start(intake);
  const { project, migration, changes } = run;
  await (parts.schema ? run.writeSchema() : requireCurrentSchema(project, migration));
  await (parts.sites ? run.rewriteSites() : run.writeHelpers());
  changes.push(...configChanges(project, run.options));
  const report = {
    ...run.report(),
    next: nextCommands(project, migration),
    handOver: handOver(project, migration),
    ...run.apply(reviews.insideRoot),
  };
  await reviews.write(reviewOf(run, report, changes));
  return report;
}

/** Writes the schema and the client, and rewrites the call sites. */
export function convert(options: Options = {}): Promise<Report> {
  return write(options, { schema: true, sites: true });
}

/** Writes prisma/schema.prisma, Prisma's config and the client module. */
export function schema(options: Omit<Options, 'paths' | 'models' | 'accept' | 'todos'> = {}): Promise<Report> {
  return write(options, { schema: true, sites: false });
}

/** Rewrites call sites against the client that `schema` has written. */
export function rewrite(options: Options = {}): Promise<Report> {
  return write(options, { schema: false, sites: true });
}

/** Changes nothing. Reports what would move and in what order, and what would stay and why. */
export async function plan(options: Omit<Options, 'dryRun' | 'force' | 'todos'> = {}): Promise<Report> {
  const intake = openProject(options, false);
  if (!hasOrm(intake)) return runUpgrade(intake, { schema: true, sites: true }, false);
  const reviews = new Reviews(intake.project, options);
  const run = await Run.start(intake);
  const { steps, changes } = await run.draft();
  // A plan stores no options, so the first command that writes must be given them.
  const { accept, ...ofSchema } = options;
  const isFirst = unwrittenFile(run.project, run.migration.layout);
  const next = isFirst ? [['orm-to-prisma schema', ...flagsOf(ofSchema)].join(' ')] : [];
  const batches = batchesOf(steps, flagsOf(isFirst ? { accept } : options));
  const report = { ...run.report(), next, batches, blockers: blockersOf(run.sites) };
  await reviews.write(reviewOf(run, report, changes));
  return report;
}
