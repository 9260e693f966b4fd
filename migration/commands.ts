import { batchesOf } from './batches.js';
import { blockersOf } from './blockers.js';
import { configChanges } from './config.js';
import { takeIn } from './intake.js';
import { handOver, nextCommands } from './next-steps.js';
import type { Options } from './options.js';
import type { Report } from './report.js';
import { Reviews } from './review/reviews.js';
import { Run } from './run.js';
import { requireCurrentSchema } from './schema-files.js';

export { check } from './check.js';
export { finish } from './finish.js';

async function write(options: Options, gather: (run: Run) => Promise<void>): Promise<Report> {
  const intake = takeIn(options, !options.dryRun);
  const reviews = new Reviews(intake.project, options);
  const run = await Run.start(intake);
  const { project, migration, changes } = run;
  await gather(run);
  changes.push(...configChanges(project, run.options));
  const report = {
    ...run.report(),
    next: nextCommands(project, migration),
    handOver: handOver(project, migration),
    ...run.apply(reviews.insideRoot),
  };
  await reviews.write(run, report, changes);
  return report;
}

/** Writes the schema and the client, and rewrites the call sites. */
export function convert(options: Options = {}): Promise<Report> {
  return write(options, async (run) => {
    await run.writeSchema();
    await run.rewriteSites();
  });
}

/** Writes prisma/schema.prisma, Prisma's config and the client module. */
export function schema(options: Omit<Options, 'paths' | 'models' | 'accept' | 'todos'> = {}): Promise<Report> {
  return write(options, async (run) => {
    await run.writeSchema();
    await run.writeHelpers();
  });
}

/** Rewrites call sites against the client that `schema` has written. */
export function rewrite(options: Options = {}): Promise<Report> {
  return write(options, async (run) => {
    await requireCurrentSchema(run.project, run.migration);
    await run.rewriteSites();
  });
}

/** Changes nothing. Reports what would move and in what order, and what would stay and why. */
export async function plan(options: Omit<Options, 'dryRun' | 'force' | 'todos'> = {}): Promise<Report> {
  const intake = takeIn(options, false);
  const reviews = new Reviews(intake.project, options);
  const run = await Run.start(intake);
  const { steps, changes } = run.draft();
  const report = { ...run.report(), batches: batchesOf(steps), blockers: blockersOf(run.sites) };
  await reviews.write(run, report, changes);
  return report;
}
