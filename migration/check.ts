import { MigrationError, type Diagnostic } from '../analysis/diagnostics.js';
import { BASELINE_FILE, baselineChanges, compare, readBaseline, usesOf } from './baseline.js';
import { finishedReport } from './finished.js';
import { takeIn } from './intake.js';
import type { ProjectOptions } from './options.js';
import { ORMS } from './orms/index.js';
import type { Report } from './report.js';
import { Run } from './run.js';
import { schemaProblems } from './schema-files.js';
import { counted } from './wording.js';

export interface CheckOptions extends ProjectOptions {
  /** Write the baseline, in place of comparing with it. */
  update?: boolean;
}

/** For CI. The report's `problems` are the uses of the old ORM that the baseline lacks, and what the schema lacks. */
export async function check({ update = false, ...options }: CheckOptions = {}): Promise<Report> {
  const intake = takeIn({ ...options, force: true }, update);
  const { project, orm } = intake;
  const finished = finishedReport(intake);
  if (finished) return finished;
  const baseline = update ? undefined : readBaseline(project);
  if (!baseline && !update)
    throw new MigrationError(
      'no-baseline',
      `there is no ${BASELINE_FILE}. Write it with \`orm-to-prisma check --update\`, and commit it.`,
    );
  const run = await Run.start(intake);
  run.decide();
  const uses = usesOf(run.sites);
  const { added, gone } = compare(baseline ?? uses, uses);
  const problems: Diagnostic[] = [
    ...added.map(({ file, line, name }) => ({
      code: 'new-use',
      file,
      line,
      message: `${name} is a new use of ${ORMS[orm].title}. Write it with Prisma, or run \`orm-to-prisma rewrite\` on this file`,
    })),
    ...(await schemaProblems(project, run.migration)),
  ];
  const report = { ...run.report(), problems };
  if (gone.length > 0)
    report.diagnostics.push({
      code: 'baseline-behind',
      file: BASELINE_FILE,
      line: 1,
      message: `it allows ${counted(gone.length, 'use')} that the code no longer has. Run \`orm-to-prisma check --update\` to keep them out`,
    });
  if (!update) return report;
  run.changes.push(...baselineChanges(project, uses));
  return { ...report, ...run.apply() };
}
