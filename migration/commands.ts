import { byPlace, type Diagnostic } from '../analysis/diagnostics.js';
import { Project } from '../analysis/project.js';
import { Helpers } from '../client/helpers.js';
import { Layout } from '../client/layout.js';
import { readSequelizeModels, type SequelizeModels } from '../schema-converters/sequelize/read.js';
import type { Replacement } from '../transforms/edits/code.js';
import { planSequelize } from '../transforms/sequelize/plan.js';
import { requireCleanTree, unifiedDiff, writeAll, type Change } from './changes.js';
import { checkSyntax, relatedSources, requireSequelize } from './intake.js';
import { nextCommands } from './next-steps.js';
import { acceptedCodes, selection, type Options } from './options.js';
import { siteReports, type Report, type SiteReport } from './report.js';
import { helperChanges, sourceChanges } from './rewrites.js';
import { requireCurrentSchema, schemaChanges } from './schema-files.js';

/** One run over one project. It gathers changes in memory, and writes them all at the end or not at all. */
class Run {
  private readonly project: Project;
  private readonly models: SequelizeModels;
  private readonly layout: Layout;
  private readonly accepted: Set<string>;
  private readonly isSelected: (file: string) => boolean;
  private readonly diagnostics: Diagnostic[];
  private readonly changes: Change[] = [];
  private sites: SiteReport[] = [];

  constructor(private readonly options: Options) {
    this.accepted = acceptedCodes(options);
    this.project = new Project(options.root ?? process.cwd());
    this.isSelected = selection(this.project, options);
    requireSequelize(this.project, options);
    const skipped = checkSyntax(this.project);
    this.models = readSequelizeModels(this.project, options.provider);
    this.layout = new Layout(this.project, this.project.sourceOf(this.models.connections[0]!));
    this.diagnostics = [...skipped, ...this.models.diagnostics];
  }

  async schema(): Promise<void> {
    this.changes.push(...(await schemaChanges(this.project, this.models.dataModel, this.layout, this.diagnostics)));
  }

  requireSchema(): void {
    requireCurrentSchema(this.project, this.models.dataModel, this.layout);
  }

  /** Decides on every site. Returns the step that turns the decisions into changes. */
  decide(): () => Promise<void> {
    const { project, models, layout, accepted, isSelected } = this;
    const helpers = new Helpers(models.dataModel);
    const sources = relatedSources(project);
    for (const file of ['client', 'extensions', 'helpers'] as const)
      sources.delete(project.sources.get(layout.path(file))!);
    const { steps, diagnostics, graph } = planSequelize({
      project,
      models,
      layout,
      helpers,
      sources,
      isSelected,
      accepted,
    });
    this.sites = siteReports(steps).filter(({ file }) => isSelected(file));
    this.diagnostics.push(...diagnostics);
    return async () => {
      const replacements = steps.flatMap(({ outcome }): Replacement[] => (Array.isArray(outcome) ? outcome : []));
      const connections = new Set(models.connections.map((node) => project.sourceOf(node)));
      const all = new Set([...connections, ...[...models.replayed].map((node) => project.sourceOf(node))]);
      this.changes.push(...(await helperChanges(project, layout, helpers, replacements)));
      this.changes.push(...sourceChanges(graph, layout, replacements, { connections, all }));
    };
  }

  /** Without any sites to rewrite, this only brings the helpers in line with the models. */
  async refreshHelpers(): Promise<void> {
    this.changes.push(...(await helperChanges(this.project, this.layout, new Helpers(this.models.dataModel), [])));
  }

  finish(writes: boolean): Report {
    const { project, changes, options } = this;
    const { provider, models } = this.models.dataModel;
    const written = writes && !options.dryRun;
    if (written && changes.length > 0 && !options.force) requireCleanTree(project.root);
    if (written) writeAll(project.root, changes);
    const sorted = changes.toSorted((a, b) => (a.path < b.path ? -1 : 1));
    return {
      version: 1,
      orm: 'sequelize',
      provider,
      models: models.map(({ name, table, location }) => ({ name, table, file: location.file })),
      sites: this.sites,
      diagnostics: [...new Map(this.diagnostics.map((each) => [JSON.stringify(each), each])).values()].sort(byPlace),
      files: sorted.map(({ path, before }) => ({ path, action: before === undefined ? 'created' : 'modified' })),
      written,
      next: writes ? nextCommands(project, this.layout, provider) : [],
      ...(writes && options.dryRun && { diff: unifiedDiff(project.root, sorted) }),
    };
  }
}

/** Writes the schema and the client, and rewrites the call sites. */
export async function convert(options: Options = {}): Promise<Report> {
  const run = new Run(options);
  await run.schema();
  await run.decide()();
  return run.finish(true);
}

/** Writes prisma/schema.prisma, Prisma's config and the client module. */
export async function schema(options: Omit<Options, 'paths' | 'accept'> = {}): Promise<Report> {
  const run = new Run(options);
  await run.schema();
  await run.refreshHelpers();
  return run.finish(true);
}

/** Rewrites call sites against the client that `schema` has written. */
export async function rewrite(options: Options = {}): Promise<Report> {
  const run = new Run(options);
  run.requireSchema();
  await run.decide()();
  return run.finish(true);
}

/** Changes nothing. Reports what would move, and what would stay and why. */
export async function plan(options: Omit<Options, 'dryRun' | 'force'> = {}): Promise<Report> {
  const run = new Run(options);
  run.decide();
  return run.finish(false);
}
