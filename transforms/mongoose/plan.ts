import { ts } from 'ts-morph';
import { FlowGraph } from '../../analysis/flow/graph.js';
import { clockReadsIn, isPath } from '../../analysis/effects.js';
import { excerpt } from '../../analysis/source.js';
import { calledName, receiverOf, unwrap, withWrappers } from '../../analysis/syntax.js';
import type { DocumentHelpers } from '../../client/mongoose/helpers.js';
import type { MongooseModels } from '../../schema-converters/mongoose/read.js';
import { call, helper, source, type Replacement } from '../edits/code.js';
import { checkEvaluation } from '../edits/evaluation-order.js';
import type { FoundSite } from '../findings.js';
import { started, Steps, type Plan, type PlanInput } from '../planning.js';
import { DocumentCalls } from '../prisma/mongodb/calls.js';
import { leave, Leave } from '../reasons.js';
import { isLeft, type Step } from '../units.js';
import { DocumentUses } from './document-uses.js';
import { MongooseDomain } from './flow/domain.js';
import { ModelThing } from './flow/model.js';
import { notesOn } from './notes.js';
import { callsOf, SiteReader } from './reader.js';
import { requireBuildable } from './rules/data.js';
import { findStrays } from './strays.js';

interface MongooseInput extends PlanInput {
  models: MongooseModels;
  helpers: DocumentHelpers;
}

/** The expressions that a site's calls evaluate. `new Model(…).save()` is one site. */
function partsOf(calls: ts.CallExpression[]): ts.Node[] {
  const receiver = unwrap(receiverOf(calls[0]!)!);
  const isLookUp = ts.isCallExpression(receiver) && /(^|\.)model$/.test(receiver.expression.getText());
  const own = ts.isNewExpression(receiver) || isLookUp ? (receiver.arguments ?? []) : [receiver];
  return [...own, ...calls.flatMap((each) => [...each.arguments])];
}

class Planner {
  private readonly steps: Steps;
  private readonly uses: DocumentUses;
  /** The sites that each shares a filter with. */
  private readonly partners = new Map<ts.Node, ts.Node[]>();

  constructor(
    private readonly input: MongooseInput,
    private readonly reader: SiteReader,
  ) {
    this.steps = new Steps(input);
    this.uses = new DocumentUses(reader, findStrays(reader.graph, reader.domain));
  }

  plan(): Step[] {
    const { findings, builds } = this.reader.domain;
    for (const node of findings.sites.keys()) this.reader.queryAt(node);
    for (const site of findings.sites.values()) {
      const [model, ...others] = this.reader.modelsOf(site);
      this.steps.add(site.node, () => this.siteReplacements(site)).site = {
        method: site.method,
        model: others.length === 0 ? model : undefined,
      };
    }
    for (const node of builds) this.steps.add(node, () => this.buildReplacements(node as ts.CallExpression));
    for (const origin of findings.uses.keys()) this.join(origin);
    for (const [node, partners] of this.partners)
      for (const partner of partners)
        this.steps.get(node)!.needs.push({ step: this.steps.get(partner)!, reason: 'dynamic-filter' });
    return this.steps.settled();
  }

  private siteReplacements(site: FoundSite): Replacement[] {
    const { reader } = this;
    const query = reader.queryAt(site.node)!;
    if (query instanceof Leave) throw query;
    this.uses.check(site.node, query.model);
    this.partners.set(site.node, reader.constants.partnersOf(site.node));
    const calls = callsOf(site);
    const node = calls.at(-1)!;
    const writer = new DocumentCalls(this.input.helpers);
    const code = writer.write(query);
    // An upsert has its values twice, and uses one of the two.
    checkEvaluation(node, partsOf(calls), code, query.kind === 'update' ? clockReadsIn(node) : undefined);
    // A query that is not run by `exec` is as lazy as Prisma's.
    const isRun = calledName(node) === 'exec' || /^(create|createMany|deleteRow)$/.test(query.kind);
    const writes = !/^(find|count|exists|distinct)$/.test(query.kind);
    return [{ node, code: isRun ? started(reader.graph, node, code, writes) : code }, ...writer.filters.elsewhere];
  }

  /** `new Model(…)` reaches no database, but its document must be of the same kind as the calls that take it. */
  private buildReplacements(node: ts.CallExpression): Replacement[] {
    const { reader } = this;
    const [thing, ...others] = reader.thingsAt(node.expression);
    const model =
      thing instanceof ModelThing && others.length === 0 && isPath(node.expression) ? thing.model : undefined;
    if (!model) return leave('mixed-receiver', `${excerpt(node.expression)} is not always one model`);
    const [values, ...extra] = node.arguments ?? [];
    if (extra.length > 0 || (values && ts.isSpreadElement(values)))
      leave('unknown-option', 'it has more arguments than the values');
    reader.requireUsable(model);
    requireBuildable(model, values, reader.context(node));
    this.uses.check(node, model);
    const { parent } = withWrappers(node);
    const isSavedAtOnce =
      ts.isNewExpression(node) &&
      ts.isPropertyAccessExpression(parent) &&
      parent.name.text === 'save' &&
      (reader.queryAt(parent.parent) as { kind?: string }).kind === 'create';
    return isSavedAtOnce
      ? []
      : [
          {
            node,
            code: call(helper(this.input.helpers.forModel('build', model)), ...(values ? [source(values)] : [])),
          },
        ];
  }

  /** Ties the call that gives some documents to every site that is called on them or is given them. */
  private join(origin: ts.Node): void {
    const loader = this.steps.get(origin)!;
    for (const { kind, node, name, row } of this.uses.of(origin)) {
      const step = kind === 'operation' || (kind === 'argument' && !row.lean) ? this.steps.get(node) : undefined;
      if (!step) continue;
      loader.needs.push({ step, reason: 'row-needs-instance' });
      if (kind === 'operation' && name === 'save') step.needs.push({ step: loader, reason: 'row-stays' });
    }
  }
}

/** Finds every use of Mongoose, and decides for each how it is rewritten or why it stays. */
export function planMongoose(input: MongooseInput): Plan {
  const { project, models, layout, sources, accepted } = input;
  const graph = new FlowGraph(project, sources);
  const domain = new MongooseDomain(graph, models, new Set([layout.path('client'), layout.path('helpers')]));
  graph.solve(domain);
  const reader = new SiteReader(graph, domain, accepted);
  const steps = new Planner(input, reader).plan();
  const converted = steps.filter((step) => step.site && !isLeft(step)).map(({ node }) => node);
  return { steps, graph, diagnostics: notesOn(converted, reader) };
}
