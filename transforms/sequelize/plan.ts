import { ts } from 'ts-morph';
import { FlowGraph } from '../../analysis/flow/graph.js';
import { where } from '../../analysis/source.js';
import type { Helpers } from '../../client/sequelize/helpers.js';
import { fieldOf } from '../../schema-converters/data-model.js';
import type { SequelizeModels } from '../../schema-converters/sequelize/read.js';
import type { Replacement } from '../edits/code.js';
import { checkEvaluation } from '../edits/evaluation-order.js';
import type { FoundSite } from '../findings.js';
import { started, Steps, type Plan, type PlanInput } from '../planning.js';
import { Calls } from '../prisma/calls.js';
import { detached } from '../prisma/detached.js';
import type { Query } from '../query.js';
import { leave, Leave } from '../reasons.js';
import { isLeft, type Step } from '../units.js';
import { copiedCode } from './copied-code.js';
import { deadConstants } from './dead-constants.js';
import { findDetailReads, mayReach, type DetailRead } from './error-handlers.js';
import { SequelizeDomain } from './flow/domain.js';
import type { RowUse } from './flow/findings.js';
import { ModelRowUses } from './model-row-uses.js';
import { changesRow, ModelRows } from './model-rows.js';
import { mockNotes, notesOn } from './notes.js';
import { SiteReader } from './reader.js';
import { RowUses } from './row-uses.js';
import { requireCode } from './rules/behaviour.js';
import { scalarOf } from './rules/constants.js';
import { modelSpies, watches, type ModelSpy } from './spies.js';
import { findStrays } from './strays.js';
import { viewCode } from './views.js';

interface SequelizeInput extends PlanInput {
  models: SequelizeModels;
  helpers: Helpers;
}

const READS = new Set<Query['kind']>(['find', 'findAndCount', 'findLinked', 'count', 'reloadRow', 'build']);

class Planner {
  private readonly steps: Steps;
  private readonly rowUses: RowUses;
  private readonly modelRows: ModelRows;
  private readonly detailReads: DetailRead[];
  private readonly isCopied: (node: ts.Node) => boolean;

  constructor(
    private readonly input: SequelizeInput,
    private readonly reader: SiteReader,
    private readonly spies: ModelSpy[],
    domain: SequelizeDomain,
  ) {
    const strays = findStrays(reader.graph, domain);
    this.steps = new Steps(input);
    this.isCopied = copiedCode(input.project, input.models.dataModel.models);
    this.rowUses = new RowUses(reader, strays);
    this.modelRows = new ModelRows(reader, this.rowUses, new ModelRowUses(reader, strays), this.isCopied);
    this.detailReads = findDetailReads(reader.graph);
  }

  plan(): Step[] {
    const { findings } = this.reader;
    for (const site of findings.sites.values()) {
      const [model, ...others] = this.reader.modelsOf(site);
      this.steps.add(site.node, () => this.replacements(site.node)).site = {
        method: site.method,
        model: others.length === 0 ? model : undefined,
      };
    }
    for (const origin of findings.uses.keys()) this.join(origin);
    const steps = this.steps.settled();
    return [...steps, ...deadConstants(this.reader.copied, steps)];
  }

  private spyOn(site: FoundSite | undefined): ModelSpy | undefined {
    return site && this.spies.find((spy) => watches(spy, site, this.reader.modelsOf(site)));
  }

  private replacements(node: ts.CallExpression): Replacement[] {
    const { reader, modelRows } = this;
    const spy = this.spyOn(reader.findings.sites.get(node));
    if (spy) leave('model-handed-over', `${spy.model.originalName}.${spy.method} is spied on at ${where(spy.node)}`);
    const query = reader.queryAt(node)!;
    if (query instanceof Leave) throw query;
    if (this.isCopied(node)) leave('model-code', "it is in code that a model's generated file has a copy of, or loads");
    modelRows.check(node, query);
    const receivers = modelRows.receiversAt(node);
    const saved =
      query.kind === 'create'
        ? query.assignTo
        : query.kind === 'updateRow' || query.kind === 'saveRow'
          ? query
          : undefined;
    if (saved && receivers.areModelRows) requireCode(saved.row.model, 'save', reader);
    const inserted = query.kind === 'markRow' ? query : saved;
    if (inserted && receivers.mayBeNew) reader.requireInsertable(inserted.row.model, node);
    const writes = !READS.has(query.kind);
    const handler = writes && this.detailReads.find(({ guards }) => !guards || mayReach(reader.graph, node, guards));
    if (handler) reader.differs('error-details', `${handler.node.getText()} is read at ${where(handler.node)}`);

    const rows = modelRows.has(node) ? 'model' : this.isTracked(node) ? 'tracked' : 'plain';
    const written = new Calls(this.input.helpers, node, rows, receivers).write(query);
    const code = detached(written.code, node, scalarOf);
    // The scopes are written into the call, so the calls that named them may go.
    const scopings = reader.scopingsIn(node);
    const dropped = scopings.map((each) => ({ kind: 'source' as const, node: each }));
    checkEvaluation(node, [node.expression, ...(node.arguments ?? [])], [code, dropped], new Set(scopings));
    return [{ node, code: started(reader.graph, node, code, writes) }, ...(written.also ?? [])];
  }

  /** A save needs to know what the row held when it was loaded. So does an update of a row that is also assigned to. */
  private isTracked(origin: ts.Node): boolean {
    const uses = this.rowUses.of(origin);
    const assigns = uses.some(({ kind, row, name }) => kind === 'write' && fieldOf(row.model, name));
    return uses.some(
      ({ kind, name, node }) =>
        kind === 'operation' && (name === 'save' || (assigns && changesRow(this.reader.queryAt(node)))),
    );
  }

  /** Ties the call that gives some rows to everything that is done with them. */
  private join(origin: ts.Node): void {
    const loader = this.steps.get(origin) ?? this.instanceStep(origin);
    // What a spy returns may only look like a row.
    const mayBeFake = this.spyOn(this.reader.findings.sites.get(origin)) !== undefined;
    for (const use of this.rowUses.of(origin)) {
      const step = this.stepOf(use);
      if (!step) continue;
      loader.needs.push({ step, reason: 'row-needs-instance' });
      if (use.kind === 'view' || (use.kind === 'operation' && (mayBeFake || changesRow(this.reader.queryAt(use.node)))))
        step.needs.push({ step: loader, reason: 'row-stays' });
    }
  }

  private stepOf({ kind, node, name }: RowUse): Step | undefined {
    if (kind !== 'view') return kind === 'operation' || kind === 'argument' ? this.steps.get(node) : undefined;
    // A model's rows have their views, as Sequelize's do.
    if (this.modelRows.reach(node)) return undefined;
    return this.steps.add(node, () => {
      if (this.isCopied(node))
        leave('model-code', "it is in code that a model's generated file has a copy of, or loads");
      return [{ node, code: viewCode(node, name!, this.reader) }];
    });
  }

  /** Stands for rows that no query gives: `this` in a model's method, and what `build` makes. */
  private instanceStep(origin: ts.Node): Step {
    return this.steps.add(origin, () => {
      if (this.reader.queryAt(origin)) return this.replacements(origin as ts.CallExpression);
      const isSelf = [...this.reader.findings.selves.values()].some((self) => self.origin === origin);
      return leave(
        'row-stays',
        isSelf ? "the row is `this` in a model's method" : 'the row is made by `build` or `new`',
      );
    });
  }
}

/** Finds every use of Sequelize, and decides for each how it is rewritten or why it stays. */
export function planSequelize(input: SequelizeInput): Plan {
  const { project, models, layout, sources, accepted } = input;
  const graph = new FlowGraph(project, sources);
  const domain = new SequelizeDomain(graph, models, new Set([layout.path('client'), layout.path('helpers')]));
  graph.solve(domain);
  const reader = new SiteReader(graph, domain.findings, models.dataModel.provider, accepted);
  const spies = modelSpies(graph, domain);
  const steps = new Planner(input, reader, spies, domain).plan();
  const converted = steps.filter((step) => step.site && !isLeft(step)).map(({ node }) => node);
  return { steps, graph, diagnostics: [...notesOn(converted, reader), ...mockNotes(spies, reader, models)] };
}
