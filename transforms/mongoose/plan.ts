import { ts } from 'ts-morph';
import { unique } from '../../analysis/collections.js';
import { FlowGraph } from '../../analysis/flow/graph.js';
import type { Thing } from '../../analysis/flow/thing.js';
import { where } from '../../analysis/source.js';
import { calledName, isWithin } from '../../analysis/syntax.js';
import { baseOf, withVariants, type Collection, type Shape } from '../../schema-converters/document-model.js';
import type { Deferred } from '../../schema-converters/mongoose/carrier.js';
import { Copies } from '../copies.js';
import type { Replacement } from '../edits/code.js';
import type { FoundSite } from '../findings.js';
import { serviceSteps } from '../nest/service.js';
import { Steps, type Plan, type PlanInput } from '../planning.js';
import { leave, type Reason } from '../reasons.js';
import { followMembers } from '../types/member-reads.js';
import { Retyping } from '../types/retyping.js';
import type { Strays } from '../unfollowed-uses.js';
import { isLeft, type Site, type Step } from '../units.js';
import { deadDeclarations } from './dead-declarations.js';
import { DocumentUses } from './document-uses.js';
import { MongooseDomain } from './flow/domain.js';
import { LibraryThing } from './flow/library.js';
import { hooksFiredBy } from './flow/methods.js';
import { ModelThing } from './flow/model.js';
import type { SessionThing } from './flow/session.js';
import { rewriteFunction, type FunctionInput } from './functions.js';
import { notesOn } from './notes.js';
import { SiteReader } from './reader.js';
import { Rewriter } from './rewriter.js';
import { sessionTyping, sitesIn, startCode } from './sessions.js';
import { noteWatchers, watchedNotes } from './spies.js';
import { findStrays } from './strays.js';
import { typingOf } from './typing.js';

type MongooseInput = PlanInput & FunctionInput;

const REASONS_BY_ROLE: Record<Deferred['role'], Reason> = {
  static: 'row-needs-instance',
  method: 'row-needs-instance',
  hook: 'model-hooks',
};

class Planner {
  private readonly steps: Steps;
  private readonly copies = new Copies();
  private readonly copyOf = new Map<Deferred, Step>();
  private readonly strays: Strays;
  private readonly uses: DocumentUses;
  private readonly rewriter: Rewriter;
  private readonly retyping: Retyping;
  private readonly sessionTypes: Retyping;
  /** A document may then have a session, which only Mongoose's own operations would see. */
  private readonly hasSessions: boolean;

  constructor(
    private readonly input: MongooseInput,
    private readonly reader: SiteReader,
  ) {
    this.steps = new Steps(input);
    this.strays = findStrays(reader.graph, reader.domain);
    noteWatchers(reader.graph, reader.domain);
    this.uses = new DocumentUses(reader, this.strays, ({ kind }) => kind === 'typed');
    const typing = typingOf(reader.domain, input.layout, (thing) => reader.selectionAt(thing) === null);
    this.retyping = new Retyping(reader.graph, typing);
    this.sessionTypes = new Retyping(reader.graph, sessionTyping(typing));
    this.hasSessions = [...reader.graph.sources].some(({ text }) =>
      /\bstartSession\b|\.(\$?session|transaction)\(/.test(text),
    );
    this.rewriter = new Rewriter(reader, input.helpers);
  }

  plan(): Step[] {
    const { findings, builds, staticCalls, followed } = this.reader.domain;
    const isOwn = (node: ts.Node): boolean => this.copies.holding(node).length === 0;
    for (const each of followed)
      this.copyOf.set(
        each,
        this.copies.add(each.node, () => this.checkCopy(each)),
      );
    const sites = [...findings.sites.values()];
    const own = sites.filter(({ node }) => isOwn(node));
    for (const { node } of own) this.reader.queryAt(node);
    const partners = own.map((site) => this.addSite(site));
    for (const node of [...builds].filter(isOwn)) this.addBuild(node as ts.CallExpression);
    for (const [node, models] of staticCalls) if (isOwn(node)) this.addStaticCall(node, [...models]);
    for (const [index, { node }] of own.entries())
      for (const partner of partners[index]!.flatMap((each) => this.stepsAt(each)))
        this.steps.get(node)!.needs.push({ step: partner, reason: 'dynamic-filter' });
    this.linkCopies();
    for (const origin of findings.uses.keys()) this.join(origin);
    const stepsAt = (node: ts.Node): Step[] => this.stepsAt(node);
    for (const session of this.reader.domain.sessions.values()) this.tieSession(session);
    for (const types of [this.retyping, this.sessionTypes]) types.addSteps(this.steps, stepsAt);
    const steps = this.steps.settled(this.reader.graph, this.copies.steps);
    for (const types of [this.retyping, this.sessionTypes]) types.finish(steps, stepsAt);
    const isWritten = this.input.project.read(this.input.layout.path('models')) !== undefined;
    const inCopies = sites.filter(({ node }) => !isOwn(node));
    const isOfOrm = (thing: Thing): boolean => thing instanceof ModelThing || thing instanceof LibraryThing;
    return [
      ...steps,
      ...deadDeclarations(this.reader.domain.extenders.values(), steps),
      ...serviceSteps(this.reader.graph, this.input, steps, isOfOrm),
      ...inCopies.flatMap((site) => this.copies.siteStep(site.node, this.describe(site), isWritten)),
    ];
  }

  private describe(site: FoundSite): Site {
    const [model, ...others] = unique(this.reader.modelsOf(site).map(baseOf));
    return { method: site.method, model: others.length === 0 ? model : undefined };
  }

  /** Gives the sites that it shares a filter with. */
  private addSite(site: FoundSite): ts.Node[] {
    let partners: ts.Node[] = [];
    const step = this.steps.add(site.node, () => {
      const session = this.reader.domain.sessions.get(site.node);
      if (session) this.sessionTypes.check(site.node);
      if (session) return startCode(session, this.reader);
      this.uses.check(site.node, this.rewriter.queryOf(site).model);
      this.retyping.check(site.node);
      partners = this.reader.constants.partnersOf(site.node);
      return this.rewriter.site(site);
    });
    step.site = this.describe(site);
    // A filter that is made in another file can only move if that file may be changed.
    for (const { node } of isLeft(step) ? [] : (step.outcome as Replacement[]))
      if (node.getSourceFile() !== site.node.getSourceFile())
        step.needs.push({ step: this.steps.add(node, () => []), reason: 'dynamic-filter' });
    return partners;
  }

  /** One transaction is never split between the two ORMs. */
  private tieSession(session: SessionThing): void {
    const steps = sitesIn(session, this.reader).flatMap((node) => this.stepsAt(node));
    for (const start of this.stepsAt(session.origin))
      for (const step of steps) {
        start.needs.push({ step, reason: 'transaction' });
        step.needs.push({ step: start, reason: 'transaction' });
      }
  }

  private addBuild(node: ts.CallExpression): void {
    this.steps.add(node, () => {
      const replacements = this.rewriter.build(node);
      this.uses.check(node, this.rewriter.modelAt(node.expression));
      this.retyping.check(node);
      return replacements;
    });
  }

  /** A static that is not carried over stays on the model, and its queries are rewritten where they stand. */
  private addStaticCall(node: ts.CallExpression, models: Collection[]): void {
    const method = calledName(node)!;
    const called = models.flatMap((model) => this.copied(model, 'static', [method]));
    if (called.length === 0) return;
    const step = this.steps.add(node, () => this.rewriter.staticCall(node));
    const { findings, staticCalls } = this.reader.domain;
    const inner = [...findings.sites.keys(), ...staticCalls.keys()];
    if (inner.some((site) => called.some((each) => isWithin(site, each.node))))
      step.site = { method, model: models.length === 1 ? baseOf(models[0]!) : undefined };
  }

  /** The copy was made without looking at its callers. With what they give it and do with its results, it must be the same. */
  private checkCopy(deferred: Deferred): void {
    const { node, role, name } = deferred;
    const other = [...this.reader.graph.functionAt(node).callers].find(
      (caller) => caller !== node && (role === 'hook' || !ts.isCallExpression(caller) || calledName(caller) !== name),
    );
    if (other)
      leave('row-needs-instance', `${name} is also called at ${where(other)}, where it is not the copy that runs`);
    const { domain } = this.reader;
    for (const origin of domain.findings.uses.keys())
      if (origin !== node && isWithin(origin, node) && this.isTypedOutside(origin)) this.retyping.check(origin);
    const isRetyped = (type: ts.Node): boolean => role === 'static' && !domain.isInFollowed(type);
    if (rewriteFunction(deferred, this.reader, this.strays, this.input, isRetyped).body !== deferred.carried!.body)
      leave(
        'dynamic-options',
        `a caller of ${deferred.name} gives it a list, or something else that its copy does not take`,
      );
  }

  /** Whether the documents from a copy reach an annotation of its callers'. */
  private isTypedOutside(origin: ts.Node): boolean {
    return this.uses.of(origin).some(({ kind, node }) => kind === 'typed' && !this.reader.domain.isInFollowed(node));
  }

  /** Where a function is only copied for other models, this one runs the original, and so has a say in those copies. */
  private copied(model: Shape, role: Deferred['role'], names: string[]): Deferred[] {
    const { followed, origins } = this.reader.domain;
    return origins.deferred
      .filter((each) => each.model === model && each.role === role && names.includes(each.name))
      .flatMap((own) => (own.carried ? own : followed.filter(({ node }) => node === own.node)));
  }

  /** The step for a node, or those of the copies that it is in. */
  private stepsAt(node: ts.Node): Step[] {
    const step = this.steps.get(node);
    return step ? [step] : this.copies.holding(node);
  }

  private linkCopies(): void {
    const { findings, staticCalls, methodCalls } = this.reader.domain;
    const use = (node: ts.Node, functions: Deferred[]): void => {
      for (const user of this.stepsAt(node))
        for (const each of functions) this.copies.use(user, this.copyOf.get(each)!, REASONS_BY_ROLE[each.role]);
    };
    for (const site of findings.sites.values())
      for (const model of this.reader.modelsOf(site).flatMap((each) => (site.on === 'row' ? each : withVariants(each))))
        use(site.node, this.copied(model, 'hook', hooksFiredBy(site)));
    for (const [node, models] of staticCalls)
      for (const model of models) use(node, this.copied(model, 'static', [calledName(node)!]));
    for (const { row, name } of methodCalls)
      if (this.reader.selectionAt(row) !== null) use(row.origin, this.copied(row.shape, 'method', [name]));
  }

  /** Ties the call that gives some documents to every site that is called on them or is given them. */
  private join(origin: ts.Node): void {
    const loaders = this.stepsAt(origin);
    // Such an annotation comes to name only the new type, so the original must not run again.
    for (const copy of !this.steps.get(origin) && this.isTypedOutside(origin) ? loaders : []) {
      this.copies.tie(copy);
      copy.needs.push(...loaders.map((step) => ({ step, reason: 'row-typed' as const })));
    }
    for (const { kind, node, row } of this.uses.of(origin)) {
      const steps = kind === 'operation' || (kind === 'argument' && !row.lean) ? this.stepsAt(node) : [];
      // Deleting by its id works on Mongoose's document too.
      const query = this.reader.queryAt(node);
      // What a spy returns may only look like a document.
      const takesAny =
        kind !== 'operation' ||
        (query &&
          'kind' in query &&
          query.kind === 'deleteRow' &&
          !query.hooks &&
          !this.hasSessions &&
          this.reader.domain.spies.length === 0);
      for (const loader of loaders)
        for (const step of steps.filter((each) => !loaders.includes(each))) {
          const [isInCopy, isFromCopy] = [node, origin].map((each) => !this.steps.get(each));
          loader.needs.push({ step, reason: 'row-needs-instance' });
          if (!takesAny) step.needs.push({ step: loader, reason: 'row-stays' });
          if (isInCopy && !isFromCopy) this.copies.tie(step);
          if (isFromCopy && !isInCopy && !takesAny) this.copies.tie(loader);
        }
    }
  }
}

/** Finds every use of Mongoose, and decides for each how it is rewritten or why it stays. */
export function planMongoose(input: MongooseInput): Plan {
  const { project, models, layout, sources, accepted } = input;
  const graph = new FlowGraph(project, sources);
  const carried = models.deferred.filter((each) => each.carried);
  const domain = new MongooseDomain(graph, models, layout, carried, false);
  graph.solve(domain);
  followMembers(graph, typingOf(domain, layout));
  const reader = new SiteReader(graph, domain, accepted);
  const steps = new Planner(input, reader).plan();
  const converted = steps.filter((step) => step.site && !isLeft(step)).map(({ node }) => node);
  return { steps, graph, diagnostics: [...notesOn(converted, reader), ...watchedNotes(reader)] };
}
