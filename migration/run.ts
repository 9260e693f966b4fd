import type { ts } from 'ts-morph';
import { InternalError, type Diagnostic } from '../analysis/diagnostics.js';
import { isIgnoredFile } from '../analysis/ignore-comments.js';
import type { Project } from '../analysis/project.js';
import { Pulled } from '../schema-converters/introspection/pulled.js';
import type { Plan } from '../transforms/planning.js';
import type { Leave } from '../transforms/reasons.js';
import { replacementsOf, type Step } from '../transforms/units.js';
import { applyChanges, type Applied } from './applying.js';
import type { Change } from './changes.js';
import type { Intake } from './intake.js';
import { acceptedCodes, selectedModels, selection, type Options } from './options.js';
import { ORMS, type Orm } from './orms/index.js';
import type { Migration, Reader } from './orms/orm.js';
import { newReport, type Report } from './report.js';
import { FaultyCode, helperChanges, sourceChanges } from './rewrites.js';
import { schemaChanges } from './schema-files.js';
import { narrow, relatedSources } from './scope.js';

/** One run over one project. It gathers changes in memory, and writes them all at the end or not at all. */
export class Run {
  readonly options: Options;
  readonly project: Project;
  readonly migration: Migration;
  readonly changes: Change[] = [];
  /** The steps of the sites that the paths and models name. */
  sites: Step[] = [];
  private readonly orm: Orm;
  private readonly diagnostics: Diagnostic[];
  private readonly accepted: Set<string>;
  private readonly isNamed: (file: string) => boolean;
  private notes: Diagnostic[] = [];

  static async start(intake: Intake, { eachFileAlone = false } = {}): Promise<Run> {
    return new Run(intake, (await ORMS[intake.orm].load()).read, eachFileAlone);
  }

  private constructor(
    { options, project, orm, diagnostics }: Intake,
    read: Reader,
    private readonly eachFileAlone: boolean,
  ) {
    [this.options, this.project, this.orm] = [options, project, orm];
    this.accepted = acceptedCodes(options);
    this.isNamed = selection(project, options);
    const skipped = narrow(project, orm);
    options.onProgress?.('Reading the models');
    const pulled = options.introspected === undefined ? undefined : new Pulled(project, options.introspected);
    const migration = read(project, { ...options, pulled });
    this.migration = migration;
    this.diagnostics = [...diagnostics, ...skipped, ...migration.diagnostics, ...(pulled?.diagnostics ?? [])];
  }

  private readonly isSelected = (file: string): boolean => {
    const source = this.project.sources.get(file);
    return this.isNamed(file) && !(source && isIgnoredFile(source.tree));
  };

  async writeSchema(): Promise<void> {
    this.options.onProgress?.('Writing the schema');
    this.changes.push(...(await schemaChanges(this.project, this.migration, this.diagnostics)));
  }

  /** Brings the helpers in line with the models, and with these steps. */
  async writeHelpers(steps: Step[] = []): Promise<void> {
    const { layout, helpers } = this.migration;
    this.changes.push(...(await helperChanges(this.project, layout, helpers, replacementsOf(steps))));
  }

  /** Decides on every site. */
  decide(faults?: Map<ts.Node, Leave>): Plan {
    const { project, migration, accepted, isSelected, options } = this;
    const models = selectedModels(migration.dataModel.models, options);
    const sources = relatedSources(project, this.orm);
    options.onProgress?.(`Following rows through ${sources.size} files`);
    const selected = { isSelected, selectedModels: models, eachFileAlone: this.eachFileAlone };
    const plan = migration.plan({ project, layout: migration.layout, sources, accepted, faults, ...selected });
    this.sites = plan.steps.filter(
      ({ node, site, outcome }) =>
        site &&
        this.isNamed(node.getSourceFile().fileName) &&
        (!models || (site.model ? models.has(site.model.name) : Array.isArray(outcome))),
    );
    this.notes = plan.diagnostics;
    return plan;
  }

  /** Decides, and gives the new text of the user's files. A unit whose new code is faulty stays. */
  async draft(faults = new Map<ts.Node, Leave>()): Promise<{ steps: Step[]; changes: Change[] }> {
    const { steps, graph } = this.decide(faults);
    const { layout, definitions } = this.migration;
    const { todos = false, onProgress } = this.options;
    onProgress?.('Rewriting');
    try {
      return {
        steps,
        changes: await sourceChanges({ graph, layout, definitions, todos, isSelected: this.isSelected }, steps),
      };
    } catch (error) {
      if (!(error instanceof FaultyCode)) throw error;
      if ([...error.faults.keys()].every((node) => faults.has(node)))
        throw new InternalError(error.message, error.location);
      return this.draft(new Map([...faults, ...error.faults]));
    }
  }

  async rewriteSites(): Promise<void> {
    const { steps, changes } = await this.draft();
    // The helpers come first, so that the application works at every moment of the writing.
    await this.writeHelpers(steps);
    this.changes.push(...changes);
  }

  /** Says what has been decided. */
  report(): Report {
    const { provider, models } = this.migration.dataModel;
    const named = models.map(({ name, table, location }) => ({ name, table, file: location.file }));
    return newReport({ orm: this.orm, provider, models: named }, this.sites, [...this.diagnostics, ...this.notes]);
  }

  /** Writes the changes, unless this is a dry run. The `exempt` files may have uncommitted changes. */
  apply(exempt: string[] = []): Applied {
    return applyChanges(this.project, this.changes, this.options, exempt);
  }
}
