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
import type { Query } from '../query.js';
import { leave, Leave } from '../reasons.js';
import { isLeft, type Step } from '../units.js';
import { findDetailReads, mayReach, type DetailRead } from './error-handlers.js';
import { SequelizeDomain } from './flow/domain.js';
import type { RowUse } from './flow/findings.js';
import { notesOn } from './notes.js';
import { SiteReader } from './reader.js';
import { RowUses } from './row-uses.js';
import { findStrays } from './strays.js';
import { viewCode } from './views.js';

interface SequelizeInput extends PlanInput {
  models: SequelizeModels;
  helpers: Helpers;
}

const READS = new Set<Query['kind']>(['find', 'findAndCount', 'findLinked', 'count', 'reloadRow']);
/** These change or copy the row in hand, so that row must be a plain one. */
const ON_PLAIN_ROWS = new Set<Query['kind']>(['updateRow', 'saveRow', 'reloadRow']);

class Planner {
  private readonly steps: Steps;
  private readonly rowUses: RowUses;
  private readonly detailReads: DetailRead[];

  constructor(
    private readonly input: SequelizeInput,
    private readonly reader: SiteReader,
    domain: SequelizeDomain,
  ) {
    this.steps = new Steps(input);
    this.rowUses = new RowUses(reader, findStrays(reader.graph, domain));
    this.detailReads = findDetailReads(reader.graph);
  }

  plan(): Step[] {
    const { findings } = this.reader;
    for (const site of findings.sites.values()) {
      const [model, ...others] = this.reader.modelsOf(site);
      this.steps.add(site.node, () => this.siteReplacements(site)).site = {
        method: site.method,
        model: others.length === 0 ? model : undefined,
      };
    }
    for (const origin of findings.uses.keys()) this.join(origin);
    return this.steps.settled();
  }

  private siteReplacements({ node }: FoundSite): Replacement[] {
    const { reader } = this;
    const query = reader.queryAt(node)!;
    if (query instanceof Leave) throw query;
    this.rowUses.check(node, query);
    const writes = !READS.has(query.kind);
    const handler = writes && this.detailReads.find(({ guards }) => !guards || mayReach(reader.graph, node, guards));
    if (handler) reader.differs('error-details', `${handler.node.getText()} is read at ${where(handler.node)}`);

    const { code, also = [] } = new Calls(this.input.helpers, node, this.isTracked(node)).write(query);
    checkEvaluation(node, [node.expression, ...node.arguments], code);
    return [{ node, code: started(reader.graph, node, code, writes) }, ...also];
  }

  /** A save needs to know what the row held when it was loaded. So does an update of a row that is also assigned to. */
  private isTracked(origin: ts.Node): boolean {
    const uses = this.rowUses.of(origin);
    const assigns = uses.some(({ kind, row, name }) => kind === 'write' && fieldOf(row.model, name));
    return uses.some(
      ({ kind, name, node }) => kind === 'operation' && (name === 'save' || (assigns && this.changesRow(node))),
    );
  }

  private changesRow(node: ts.Node): boolean {
    const query = this.reader.queryAt(node);
    return (
      !query ||
      query instanceof Leave ||
      ON_PLAIN_ROWS.has(query.kind) ||
      (query.kind === 'create' && query.assignTo !== undefined)
    );
  }

  /** Ties the call that gives some rows to everything that is done with them. */
  private join(origin: ts.Node): void {
    const loader = this.steps.get(origin)?.site ? this.steps.get(origin)! : this.instanceStep(origin);
    for (const use of this.rowUses.of(origin)) {
      const step = this.stepOf(use);
      if (!step) continue;
      loader.needs.push({ step, reason: 'row-needs-instance' });
      if (use.kind === 'view' || (use.kind === 'operation' && this.changesRow(use.node)))
        step.needs.push({ step: loader, reason: 'row-stays' });
    }
  }

  private stepOf({ kind, node, name }: RowUse): Step | undefined {
    if (kind === 'view') return this.steps.add(node, () => [{ node, code: viewCode(node, name!, this.reader) }]);
    return kind === 'operation' || kind === 'argument' ? this.steps.get(node) : undefined;
  }

  /** Stands for rows that no query gives: `this` in a model's method, and what `build` makes. */
  private instanceStep(origin: ts.Node): Step {
    const what = ts.isClassLike(origin)
      ? "the row is `this` in a model's method"
      : 'the row is made by `build` or `new`';
    return this.steps.add(origin, () => leave('row-stays', what));
  }
}

/** Finds every use of Sequelize, and decides for each how it is rewritten or why it stays. */
export function planSequelize(input: SequelizeInput): Plan {
  const { project, models, layout, sources, accepted } = input;
  const graph = new FlowGraph(project, sources);
  const domain = new SequelizeDomain(graph, models, new Set([layout.path('client'), layout.path('helpers')]));
  graph.solve(domain);
  const reader = new SiteReader(graph, domain.findings, models.dataModel.provider, accepted);
  const steps = new Planner(input, reader, domain).plan();
  const converted = steps.filter((step) => step.site && !isLeft(step)).map(({ node }) => node);
  return { steps, graph, diagnostics: notesOn(converted, reader) };
}
