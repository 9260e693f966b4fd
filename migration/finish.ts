import path from 'node:path/posix';
import { grouped, unique } from '../analysis/collections.js';
import { byPlace, type Diagnostic } from '../analysis/diagnostics.js';
import { isMigrationPath } from '../analysis/files.js';
import type { Source } from '../analysis/source.js';
import { keptFormatted } from '../client/formatting.js';
import { standaloneModule } from '../client/standalone.js';
import { withoutOldOrm } from '../transforms/ending/last-edits.js';
import { LastUses, type LastUse } from '../transforms/ending/last-uses.js';
import { OldFiles } from '../transforms/ending/old-files.js';
import { BASELINE_FILE } from './baseline.js';
import { changeTo, type Change } from './changes.js';
import { CONFIG_FILE } from './config.js';
import { finishedReport } from './finished.js';
import { isOurs, regenerate } from './generated.js';
import { takeIn } from './intake.js';
import { manifestChanges } from './manifest-changes.js';
import { handOver, installCommands } from './next-steps.js';
import type { ProjectOptions, WritingOptions } from './options.js';
import { outsideNeeds, siteNeeds } from './remaining-needs.js';
import type { Report } from './report.js';
import { Run } from './run.js';
import { requireCurrentSchema } from './schema-files.js';

type Staying = Map<Source, LastUse[]>;

/** The modules that take over the error classes and the ids, and the packages that they need. */
async function successorChanges({ project, migration: { ending, layout } }: Run, staying: Staying): Promise<Change[]> {
  const successors = [...staying.values()]
    .flat()
    .flatMap(({ becomes }) => (typeof becomes === 'string' ? [] : becomes));
  const changes: Change[] = [];
  for (const [file, own] of grouped(successors, ({ file }) => file)) {
    const text = await standaloneModule(ending.orm, ending.version, file, unique(own.map(({ name }) => name)), layout);
    changes.push(...regenerate(project, layout.path(file), text));
  }
  return changes;
}

/** In an order in which the application works after each. */
async function endingChanges(run: Run, oldFiles: OldFiles, staying: Staying): Promise<Change[]> {
  const { project, migration } = run;
  const { ending, layout } = migration;
  const successors = await successorChanges(run, staying);
  const packages = successors.some((change) => change.path === layout.path('values'))
    ? ending.valuePackages(layout.typescript)
    : {};
  const missing = Object.entries(packages).filter(
    ([name]) => project.manifest(layout.home).dependencies?.[name] === undefined,
  );
  const manifest = manifestChanges(
    project,
    path.join(layout.home, 'package.json'),
    (name) => oldFiles.isOldPackage(name.replace(/^@types\//, '')),
    Object.fromEntries(missing),
  );
  const removal = (file: string): Change[] => {
    const before = project.read(file);
    return before === undefined ? [] : [{ path: file, before, encoding: 'utf8' }];
  };
  const old = [...oldFiles.all].flatMap((source) => {
    const rest = oldFiles.remnants.textOf(source);
    return rest === undefined ? removal(source.path) : changeTo(source, rest);
  });
  const edited: Change[] = [];
  for (const [source, uses] of staying)
    edited.push(
      ...changeTo(source, await keptFormatted(project, source, withoutOldOrm(project, layout, source, uses))),
    );
  return [...successors, ...edited, ...manifest, ...old, ...[CONFIG_FILE, BASELINE_FILE].flatMap(removal)];
}

/**
 * Removes the old models, the connection code and the packages. If anything still needs them, nothing changes, and the
 * report's `problems` say what.
 */
export async function finish(options: ProjectOptions & WritingOptions = {}): Promise<Report> {
  const intake = takeIn(options, !options.dryRun);
  const finished = finishedReport(intake);
  if (finished) return finished;
  const run = await Run.start(intake);
  const { project, migration } = run;
  const { ending, layout, definitions } = migration;
  await requireCurrentSchema(project, migration);
  const { graph } = run.decide();
  const oldFiles = new OldFiles(graph, ending, definitions.all);
  const others = [...project.sources.values()].filter((source) => !oldFiles.all.has(source));
  const found = others.map(
    (source) => [source, new LastUses(graph, ending, oldFiles, source, isOurs(source.text))] as const,
  );
  const staying: Staying = new Map(found.flatMap(([source, { uses }]) => (uses.length > 0 ? [[source, uses]] : [])));

  const report = run.report();
  const sites = siteNeeds(run, oldFiles);
  const rest: Diagnostic[] = [
    ...oldFiles.problems(),
    ...found.flatMap(([, { problems }]) => problems),
    ...outsideNeeds(run, oldFiles, staying),
  ];
  // A site or a migration needs the old ORM in many ways, and naming it says it all.
  const withSites = new Set(sites.map(({ file }) => file));
  const hasMigrations = rest.some(({ code }) => code === 'migrations');
  const isExplained = (file: string): boolean => withSites.has(file) || (hasMigrations && isMigrationPath(file));
  const problems = [...sites, ...rest.filter(({ file, code }) => code !== 'still-needed' || !isExplained(file))].sort(
    byPlace,
  );
  const { diagnostics } = intake;
  if (problems.length > 0)
    return {
      ...report,
      diagnostics,
      problems,
      handOver: problems.some(({ code }) => code === 'set-up' || code === 'migrations')
        ? handOver(project, migration)
        : [],
    };

  run.changes.push(...(await endingChanges(run, oldFiles, staying)));
  const notes = Object.entries(ending.notes).map(([code, message]) => ({
    code,
    file: layout.schema,
    line: 1,
    message,
  }));
  return {
    ...report,
    sites: [],
    diagnostics: [...diagnostics, ...notes],
    problems,
    next: installCommands(project, migration),
    ...run.apply(),
  };
}
