import { byPlace, type Diagnostic } from '../analysis/diagnostics.js';
import { Project } from '../analysis/project.js';
import { Pulled } from '../schema-converters/introspection/pulled.js';
import type { Replacement } from '../transforms/edits/code.js';
import { requireCleanTree, unifiedDiff, writeAll, type Change } from './changes.js';
import { configChanges, withRemembered } from './config.js';
import { ownershipOf } from './generated.js';
import { checkSyntax, chooseOrm, relatedSources } from './intake.js';
import { handOver, nextCommands } from './next-steps.js';
import { acceptedCodes, selection, type Options } from './options.js';
import { ORMS, type Orm } from './orms/index.js';
import type { Migration, Reader } from './orms/orm.js';
import { siteReports, type Report, type SiteReport } from './report.js';
import { helperChanges, sourceChanges } from './rewrites.js';
import { requireCurrentSchema, schemaChanges } from './schema-files.js';

/** One run over one project. It gathers changes in memory, and writes them all at the end or not at all. */
class Run {
  private readonly migration: Migration;
  private readonly accepted: Set<string>;
  private readonly isSelected: (file: string) => boolean;
  private readonly diagnostics: Diagnostic[];
  private readonly changes: Change[] = [];
  private sites: SiteReport[] = [];

  static async start(given: Options): Promise<Run> {
    const project = new Project(given.root ?? process.cwd());
    const options = withRemembered(project, given);
    const orm = chooseOrm(project, options);
    return new Run(options, project, orm, (await ORMS[orm].load()).read);
  }

  private constructor(
    private readonly options: Options,
    private readonly project: Project,
    private readonly orm: Orm,
    read: Reader,
  ) {
    this.accepted = acceptedCodes(options);
    this.isSelected = selection(project, options);
    const skipped = checkSyntax(project, orm);
    const pulled = options.introspected === undefined ? undefined : new Pulled(project, options.introspected);
    this.migration = read(project, { ...options, pulled });
    this.diagnostics = [...skipped, ...this.migration.diagnostics, ...(pulled?.diagnostics ?? [])];
  }

  async schema(): Promise<void> {
    this.changes.push(...(await schemaChanges(this.project, this.migration, this.diagnostics)));
  }

  requireSchema(): Promise<void> {
    return requireCurrentSchema(this.project, this.migration);
  }

  /** Decides on every site. Returns the step that turns the decisions into changes. */
  decide(): () => Promise<void> {
    const { project, migration, accepted, isSelected } = this;
    const { layout, helpers, definitions } = migration;
    const sources = relatedSources(project, this.orm);
    for (const source of sources) if (ownershipOf(source.text) !== 'foreign') sources.delete(source);
    const { steps, diagnostics, graph } = migration.plan({ project, layout, sources, isSelected, accepted });
    this.sites = siteReports(steps).filter(({ file }) => isSelected(file));
    this.diagnostics.push(...diagnostics);
    return async () => {
      const replacements = steps.flatMap(({ outcome }): Replacement[] => (Array.isArray(outcome) ? outcome : []));
      this.changes.push(...(await helperChanges(project, layout, helpers, replacements)));
      this.changes.push(...sourceChanges(graph, layout, replacements, definitions));
    };
  }

  /** Without any sites to rewrite, this only brings the helpers in line with the models. */
  async refreshHelpers(): Promise<void> {
    const { layout, helpers } = this.migration;
    this.changes.push(...(await helperChanges(this.project, layout, helpers, [])));
  }

  finish(writes: boolean): Report {
    const { project, changes, options } = this;
    const { provider, models } = this.migration.dataModel;
    if (writes) changes.push(...configChanges(project, options));
    const written = writes && !options.dryRun;
    if (written && changes.length > 0 && !options.force) requireCleanTree(project.root);
    if (written) writeAll(project.root, changes);
    const sorted = changes.toSorted((a, b) => (a.path < b.path ? -1 : 1));
    return {
      version: 1,
      orm: this.orm,
      provider,
      models: models.map(({ name, table, location }) => ({ name, table, file: location.file })),
      sites: this.sites,
      diagnostics: [...new Map(this.diagnostics.map((each) => [JSON.stringify(each), each])).values()].sort(byPlace),
      files: sorted.map(({ path, before }) => ({ path, action: before === undefined ? 'created' : 'modified' })),
      written,
      next: writes ? nextCommands(project, this.migration) : [],
      handOver: writes ? handOver(project, this.migration) : [],
      ...(writes && options.dryRun && { diff: unifiedDiff(project.root, sorted) }),
    };
  }
}

/** Writes the schema and the client, and rewrites the call sites. */
export async function convert(options: Options = {}): Promise<Report> {
  const run = await Run.start(options);
  await run.schema();
  await run.decide()();
  return run.finish(true);
}

/** Writes prisma/schema.prisma, Prisma's config and the client module. */
export async function schema(options: Omit<Options, 'paths' | 'accept'> = {}): Promise<Report> {
  const run = await Run.start(options);
  await run.schema();
  await run.refreshHelpers();
  return run.finish(true);
}

/** Rewrites call sites against the client that `schema` has written. */
export async function rewrite(options: Options = {}): Promise<Report> {
  const run = await Run.start(options);
  await run.requireSchema();
  await run.decide()();
  return run.finish(true);
}

/** Changes nothing. Reports what would move, and what would stay and why. */
export async function plan(options: Omit<Options, 'dryRun' | 'force'> = {}): Promise<Report> {
  const run = await Run.start(options);
  run.decide();
  return run.finish(false);
}
