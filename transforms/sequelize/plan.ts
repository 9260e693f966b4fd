import type { ts } from 'ts-morph';
import { entry, remembering, unique } from '../../analysis/collections.js';
import { FlowGraph } from '../../analysis/flow/graph.js';
import { PlainObject } from '../../analysis/flow/objects.js';
import { Thing } from '../../analysis/flow/thing.js';
import { where } from '../../analysis/source.js';
import { calledName, isFunction } from '../../analysis/syntax.js';
import type { Helpers } from '../../client/sequelize/helpers.js';
import type { Model } from '../../schema-converters/data-model.js';
import { hasCode } from '../../schema-converters/model-code.js';
import type { SequelizeModels } from '../../schema-converters/sequelize/read.js';
import { Copies } from '../copies.js';
import { type Replacement } from '../edits/code.js';
import type { FoundSite } from '../findings.js';
import { serviceSteps } from '../nest/service.js';
import { Steps, type Plan, type PlanInput } from '../planning.js';
import { leave, type Reason } from '../reasons.js';
import { isLeft, type Site, type Step } from '../units.js';
import { ClassTypes } from './class-types.js';
import { CopyUsers } from './copy-users.js';
import { deadConstants } from './dead-constants.js';
import { SequelizeDomain } from './flow/domain.js';
import type { RowUse } from './flow/findings.js';
import { ConnectionThing } from './flow/library.js';
import { ModelThing } from './flow/model.js';
import { TransactionThing } from './flow/transaction.js';
import { rewriteFunction } from './functions.js';
import { JoinUses } from './join-uses.js';
import { changesRow } from './model-rows.js';
import { mockNotes, notesOn, sharedFileNote } from './notes.js';
import type { SiteReader } from './reader.js';
import { Rewriter } from './rewriter.js';
import { transactionType } from './transactions.js';
import { viewCode } from './views.js';

interface SequelizeInput extends PlanInput {
  models: SequelizeModels;
  helpers: Helpers;
}

/** Makes the steps move together or not at all. */
function tie(steps: Step[], reason: Reason): void {
  const [first, ...others] = unique(steps);
  for (const step of others) {
    step.needs.push({ step: first!, reason });
    first!.needs.push({ step, reason });
  }
}

class Planner {
  private readonly steps: Steps;
  private readonly copies = new Copies();
  private readonly reader: SiteReader;
  private readonly types: ClassTypes;

  constructor(
    private readonly input: SequelizeInput,
    private readonly rewriter: Rewriter,
  ) {
    this.steps = new Steps(input);
    this.reader = rewriter.reader;
    this.types = new ClassTypes(rewriter, (node) => this.add(node, () => []));
  }

  plan(): Step[] {
    const { rewriter, copies } = this;
    const { findings } = this.reader;
    const sites = [...findings.sites.values()];
    const users = new CopyUsers(rewriter);
    for (const followed of findings.followed.values())
      copies.add(followed.node, () => rewriteFunction(followed, rewriter));
    for (const site of sites.filter(({ node }) => !findings.followedAround(node)))
      this.add(site.node, () => rewriter.query(site.node)).site = this.describe(site);
    for (const node of findings.staticCalls.keys()) if (!findings.followedAround(node)) this.addStaticCall(node, users);
    for (const { node, followed, reason } of users.all())
      copies.use(this.stepAt(node), copies.holding(followed.node)[0]!, reason);
    for (const origin of findings.uses.keys()) this.join(origin);
    const given = this.sitesByTransaction();
    for (const transaction of findings.transactions.values()) this.tieTransaction(transaction, given.get(transaction));
    this.addConstructions();

    for (const join of this.input.models.dataModel.models) if (join.implicit) this.tieLinks(join);
    const steps = this.steps.settled(this.reader.graph, copies.steps);
    this.types.finish();
    const inCopies = sites.flatMap((site) => {
      const followed = findings.followedAround(site.node);
      const isWritten =
        followed && this.input.project.read(this.input.layout.modelPath(followed.model.name)) !== undefined;
      return followed ? copies.siteStep(site.node, this.describe(site), isWritten!) : [];
    });
    return [
      ...steps,
      ...inCopies,
      ...deadConstants(this.reader, steps),
      ...serviceSteps(
        this.reader.graph,
        this.input,
        steps,
        (thing) => thing instanceof ModelThing || thing instanceof ConnectionThing,
      ),
    ];
  }

  /** The two ORMs keep the links of an implicit relation in two tables, so all that use them move or none does. */
  private tieLinks(join: Model): void {
    const sites = new JoinUses(join, this.reader, this.input.models).sites;
    tie(
      sites.map(({ node }) => this.stepAt(node)),
      'association',
    );
  }

  /** The sites that each transaction is given to, by their option or inside another argument. */
  private sitesByTransaction(): Map<Thing, ts.Node[]> {
    const { graph, joined, findings } = this.reader;
    const found = new Map<Thing, ts.Node[]>();
    const note = (things: Thing[], site: ts.Node): void => {
      for (const thing of things) if (thing instanceof TransactionThing) entry(found, thing, () => []).push(site);
    };
    const heldBy = remembering((thing: Thing) =>
      thing instanceof PlainObject ? thing.contents.filter((each) => each instanceof TransactionThing) : [],
    );
    for (const [site, option] of joined) note(graph.thingsAt(option), site);
    for (const { node } of findings.sites.values())
      for (const each of node.arguments) if (!isFunction(each)) note(graph.thingsAt(each).flatMap(heldBy), node);
    return found;
  }

  /** One transaction is never split between the two ORMs. */
  private tieTransaction(transaction: TransactionThing, given: ts.Node[] = []): void {
    const sites = [transaction.origin, ...given, ...transaction.calls].filter((node) =>
      this.reader.findings.sites.has(node),
    );
    const types = [...transaction.types].map((node) => this.add(node, () => transactionType(node, this.reader)));
    tie([...sites.map((node) => this.stepAt(node)), ...types], 'transaction');
  }

  /** A filter or an order that is built in a variable changes its form, so all that read the variable must take the new one. */
  private addConstructions(): void {
    const { taken } = this.reader;
    for (const { site, construction } of taken.values()) {
      const { variable, uses, model, bound, wholes, parts, orderings = [] } = construction;
      const step = this.add(variable, () => {
        const other = uses.find(
          (use) => taken.get(use)?.construction.model !== model || taken.get(use)?.construction.bound !== bound,
        );
        return other ? leave('dynamic-filter', `${other.text} is also used at ${where(other)}`) : [];
      });
      // Those that a function's callers write may lie in other files.
      const pieces = [...wholes, ...parts, ...orderings].map(({ node }) =>
        this.add(node, () => this.rewriter.piece(construction, node)),
      );
      tie([step, this.stepAt(site), ...pieces], 'dynamic-filter');
    }
  }

  /** A client that the user has edited is not written again. */
  private get lacksTimeLimits(): boolean {
    const { project, layout } = this.input;
    return project.read(layout.path('client'))?.includes('transactionOptions') === false;
  }

  private describe(site: FoundSite): Site {
    const [model, ...others] = this.reader.modelsOf(site);
    return { method: site.method, model: others.length === 0 ? model : undefined };
  }

  private add(node: ts.Node, replacements: () => Replacement[]): Step {
    return this.steps.add(node, () => {
      const made = replacements();
      if (this.reader.findings.transactions.has(node) && this.lacksTimeLimits)
        leave(
          'transaction',
          `${this.input.layout.path('client')} has no transactionOptions, so it would end after five seconds`,
        );
      if (this.rewriter.isCopied(node))
        leave('model-code', "it is in code that a model's generated file has a copy of, or loads");
      return made;
    });
  }

  /** A static that is not carried over stays on the model, and its queries are rewritten where they stand. */
  private addStaticCall(node: ts.CallExpression, users: CopyUsers): void {
    const called = users.staticsAt(node);
    if (called.length === 0) return;
    const step = this.add(node, () => this.rewriter.staticCall(node));
    if (called.some((followed) => users.makesQueries(followed)))
      step.site = this.describe({ node, method: calledName(node)!, on: 'model' });
  }

  /** The step for a call or for the origin of some rows; or the copy that it is in. */
  private stepAt(node: ts.Node): Step {
    return this.copies.holding(node)[0] ?? this.steps.get(node) ?? this.instanceStep(node);
  }

  /** Ties the call that gives some rows to everything that is done with them. */
  private join(origin: ts.Node): void {
    const { findings } = this.reader;
    const loader = this.stepAt(origin);
    const uses = this.rewriter.rowUses.of(origin);
    if (uses.some(({ kind }) => kind === 'typed')) this.types.add(origin, loader);
    // What a spy returns may only look like an instance, and a raw row is none.
    const mayBeFake = this.rewriter.spyOn(findings.sites.get(origin)) !== undefined || this.reader.givesRaw(origin);
    for (const use of uses) {
      const step = this.stepOf(use);
      if (!step || step === loader) continue;
      const needsLoader =
        use.kind === 'view' || (use.kind === 'operation' && (mayBeFake || changesRow(this.reader.queryAt(use.node))));
      loader.needs.push({ step, reason: 'row-needs-instance' });
      if (needsLoader) step.needs.push({ step: loader, reason: 'row-stays' });
      // The original of a copied function must not meet a converted row, nor give its own rows to a converted change.
      if (findings.followedAround(use.node)) this.copies.tie(step);
      if (findings.followedAround(origin) && needsLoader) this.copies.tie(loader);
    }
  }

  private stepOf({ kind, node, name }: RowUse): Step | undefined {
    if (kind === 'operation' || kind === 'argument') return this.copies.holding(node)[0] ?? this.steps.get(node);
    // A model's rows have their views, as Sequelize's do.
    if (kind !== 'view' || this.rewriter.modelRows.reach(node)) return undefined;
    return this.add(node, () => [{ node, code: viewCode(node, name!, this.reader) }]);
  }

  /** Stands for rows that no query gives: `this` in a model's method, and what `build` makes. */
  private instanceStep(origin: ts.Node): Step {
    return this.add(origin, () => {
      if (this.reader.queryAt(origin)) return this.rewriter.query(origin as ts.CallExpression);
      const isBuilt = this.reader.findings.builds.has(origin);
      return leave(
        'row-stays',
        isBuilt ? 'the row is made by `build` or `new`' : 'it is in a function of the model that stays',
      );
    });
  }
}

/** Finds every use of Sequelize, and decides for each how it is rewritten or why it stays. */
export function planSequelize(input: SequelizeInput): Plan & { reader: SiteReader } {
  const { project, models, layout, sources, accepted, helpers } = input;
  const graph = new FlowGraph(project, sources);
  const domain = new SequelizeDomain(graph, models, new Set([layout.path('client'), layout.path('helpers')]));
  for (const model of models.dataModel.models.filter(({ code }) => hasCode(code)))
    for (const followed of model.code.followed) domain.follow(followed, model);
  graph.solve(domain);
  const rewriter = new Rewriter(graph, domain, helpers, accepted);
  const { reader, spies } = rewriter;
  const steps = new Planner(input, rewriter).plan();
  const converted = steps.flatMap((step) =>
    reader.findings.sites.has(step.node) && !isLeft(step) && !reader.findings.transactions.has(step.node)
      ? step.node
      : [],
  );
  return {
    steps,
    graph,
    reader,
    diagnostics: [...notesOn(converted, reader), ...mockNotes(spies, reader), ...sharedFileNote(steps, reader)],
  };
}
