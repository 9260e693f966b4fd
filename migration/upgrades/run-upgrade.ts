import { UsageError } from '../../analysis/diagnostics.js';
import { applyChanges } from '../applying.js';
import { blockersOf } from '../blockers.js';
import { configChanges } from '../config.js';
import type { Intake } from '../intake.js';
import type { Options } from '../options.js';
import { newReport, type Report } from '../report.js';
import { Reviews } from '../review/reviews.js';
import { UPGRADES, type OlderPrisma } from './index.js';
import type { Parts } from './upgrade.js';

/** The options that only mean something for another ORM's models, with their flags. */
const FOR_ORMS: [keyof Options, string][] = [
  ['models', '--model'],
  ['accept', '--accept'],
  ['introspected', '--introspected'],
  ['implicitM2m', '--implicit-m2m'],
  ['camelCase', '--camel-case'],
];

/** One command on a project with an older Prisma. Unless it `writes`, it gives the plan. */
export async function runUpgrade(
  { project, options, orm, diagnostics }: Intake<OlderPrisma>,
  parts: Parts,
  writes: boolean,
): Promise<Report> {
  const { title, load } = UPGRADES[orm];
  const [, flag] = FOR_ORMS.find(([key]) => [options[key]].flat().some(Boolean)) ?? [];
  if (flag) throw new UsageError(`${flag} does not apply to a project on ${title}`);
  const reviews = new Reviews(project, options);
  options.onProgress?.('Reading the models');
  const upgrade = await (await load())(project, options, parts);
  const { provider, models, sites, next, handOver, schema } = upgrade;
  const changes = [...upgrade.changes, ...(writes ? configChanges(project, options) : [])];
  const report: Report = {
    ...newReport({ orm, provider, models }, sites, [...diagnostics, ...upgrade.diagnostics]),
    ...(writes
      ? { next, handOver, ...applyChanges(project, changes, options, reviews.insideRoot) }
      : { batches: [], blockers: blockersOf(sites) }),
  };
  await reviews.write({ project, options, report, changes, schema: () => schema });
  return report;
}
