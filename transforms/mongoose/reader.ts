import { ts } from 'ts-morph';
import { lookUp, unique } from '../../analysis/collections.js';
import { argumentsIn, directCallsOf } from '../../analysis/flow/callers.js';
import type { FlowGraph } from '../../analysis/flow/graph.js';
import { Outsider } from '../../analysis/flow/outside.js';
import { Primitive, type Thing } from '../../analysis/flow/thing.js';
import { knownValue, type Known } from '../../analysis/known-values.js';
import { isPickOfInput } from '../../analysis/picks.js';
import { isOnlyWaitedFor, isResultEverUsed, isResultUsed, propertiesRead } from '../../analysis/promises.js';
import { excerpt } from '../../analysis/source.js';
import { staticText } from '../../analysis/static-values.js';
import { accessedName, calledName, contains, isAccess, isFunction, receiverOf, unwrap } from '../../analysis/syntax.js';
import {
  baseOf,
  fieldAt,
  isCollection,
  withVariants,
  type Collection,
} from '../../schema-converters/document-model.js';
import type { Deferred } from '../../schema-converters/mongoose/carrier.js';
import { pathText, wholeDocument, withMorePopulated, type DocumentQuery, type Selection } from '../document-query.js';
import type { Replacement } from '../edits/code.js';
import type { FoundSite } from '../findings.js';
import { requireUnmocked } from '../mocks.js';
import { optionalRowOf } from '../optional-calls.js';
import { isPlaceholder } from '../placeholders.js';
import { attempt, leave, Leave, type Reason } from '../reasons.js';
import { mayRunUnder } from '../test-reach.js';
import { callbackOf, requireCallable, takesResult } from './callbacks.js';
import { FilterConstants } from './filter-constants.js';
import { remoteHop } from './filter-sources.js';
import { DocumentThing } from './flow/document.js';
import type { MongooseDomain } from './flow/domain.js';
import { builtQuery, chainEnd, chainOf, extendersOf, populateChain } from './flow/chains.js';
import { accessOf, RUN_AT_ONCE, staticsCalledBy, type Access } from './flow/methods.js';
import { ModelThing } from './flow/model.js';
import { isSelf } from './flow/self.js';
import { keptQueryEdits } from './kept-queries.js';
import { requireBuiltInStatics } from './rules/behaviour.js';
import type { Context } from './rules/context.js';
import { DOCUMENT_RULES } from './rules/documents.js';
import { paginate } from './rules/paginate.js';
import { READ_RULES } from './rules/reads.js';
import { WRITE_RULES } from './rules/writes.js';
import { operationsOn, readSession } from './session-uses.js';
import { leaveWatched, watches, watchesPopulating, type ModelSpy } from './spies.js';

const MODEL_RULES = { ...READ_RULES, ...WRITE_RULES, paginate };

/** A site's call and those that are chained onto it. */
export const callsOf = ({ node, on, method }: FoundSite): ts.CallExpression[] =>
  on === 'row' && !/^(delete|update)One$/.test(method) ? populateChain(node) : [node, ...chainOf(node)];

/** The expression that gives a site's result. */
export const endOf = (site: FoundSite): ts.Expression =>
  site.on === 'model' ? chainEnd(site.node) : callsOf(site).at(-1)!;

/** Turns the sites that were found into queries, each once, and answers what the rules ask. */
export class SiteReader {
  readonly constants = new FilterConstants();
  /** For a query that is put in a variable, the edits to that variable's uses. */
  readonly keptQueries = new Map<ts.Node, Replacement[]>();
  /** For a site, the spies that see what it populates. */
  readonly populatingSpies = new Map<ts.Node, ModelSpy[]>();
  private readonly queries = new Map<ts.Node, DocumentQuery | Leave | undefined>();

  constructor(
    readonly graph: FlowGraph,
    readonly domain: MongooseDomain,
    private readonly accepted: ReadonlySet<string>,
    private readonly focus?: Deferred,
  ) {}

  /** A reader for the copy of a function. A plugin's may be on several models, and the copy is for one of them. */
  focusedOn(copy: Deferred): SiteReader {
    return new SiteReader(this.graph, this.domain, this.accepted, copy);
  }

  /** Whether it is only there when the function in focus runs for another model. */
  private isOfOtherModel(thing: Thing, at?: ts.Node): boolean {
    const { focus } = this;
    if (focus && thing instanceof ModelThing)
      return thing.model !== focus.model && !!at && ts.isExpression(at) && isSelf(at, focus.node);
    if (!focus || !(thing instanceof DocumentThing) || thing.root === focus.model) return false;
    const { origin } = thing;
    if (origin !== focus.node && thing.root.variantOf?.base === focus.model) return false;
    const maker = ts.isNewExpression(origin) ? origin.expression : ts.isCallExpression(origin) && receiverOf(origin);
    return origin === focus.node || (!!maker && isSelf(maker, focus.node));
  }

  differs = (reason: Reason, detail: string): void => {
    if (!this.accepted.has(reason)) leave(reason, detail);
  };

  known = (node: ts.Expression): Known | undefined => {
    const value = staticText(this.graph, node);
    return value === undefined ? knownValue(node, () => undefined) : { type: 'text', value };
  };

  /** Whether it is an id, or a document that stands for its id, and never the text of one. */
  private isSureId = (given: ts.Expression): boolean => {
    const node = unwrap(given);
    if (ts.isNewExpression(node)) return /(^|\.)ObjectI[dD]$/.test(node.expression.getText());
    const owners = isAccess(node) && accessedName(node) === '_id' ? this.graph.thingsAt(node.expression) : [];
    const documents = owners.filter(
      (each) => !(each instanceof Primitive || (each instanceof Outsider && each.isAccountedFor)),
    );
    return (
      documents.length > 0 &&
      documents.every((each) => each instanceof DocumentThing && fieldAt(each.shape, '_id')?.type === 'ObjectId')
    );
  };

  /** What an expression may be. `req.user` is only what the project stores there, and an id is no document. */
  thingsAt = (node: ts.Node): Thing[] =>
    this.graph
      .thingsAt(node)
      .filter((thing) => !(thing instanceof Outsider && thing.isAccountedFor) && !this.isOfOtherModel(thing, node))
      .filter((thing) => !(thing instanceof DocumentThing && this.selectionAt(thing) === null));

  requireUsable = (model: Collection, call: ts.Node, access: Access[]): void => {
    const obstacle = this.domain.findings.obstacles.get(model);
    if (obstacle) throw obstacle;
    requireUnmocked(this.graph, this.domain.findings.mocks, withVariants(baseOf(model)), call);
    for (const { code, detail, only } of model.obstacles)
      if (!only || access.includes(only)) this.differs(code, detail);
    const setting = this.domain.doubts.get(model) ?? this.domain.doubts.get(baseOf(model)) ?? this.domain.settings[0];
    if (setting) this.differs('connection-options', setting);
  };

  requireUnwatched(site: FoundSite): void {
    const spy = this.domain.spies.find((each) => watches(each, site, this));
    if (spy) leaveWatched(spy);
  }

  /** The models that a site's receiver may be, or be a document of. */
  modelsOf({ node }: FoundSite): Collection[] {
    const models = this.thingsAt(receiverOf(node) ?? node).map((thing) =>
      thing instanceof ModelThing
        ? thing.model
        : thing instanceof DocumentThing && isCollection(thing.shape)
          ? thing.shape
          : undefined,
    );
    return unique(models.filter((model) => model !== undefined));
  }

  /** A query is undefined while it is being read, which a loop in the flow of documents may come back to. */
  queryAt(node: ts.Node): DocumentQuery | Leave | undefined {
    const site = this.domain.findings.sites.get(node);
    if (site && !this.queries.has(node)) {
      this.queries.set(node, undefined);
      this.queries.set(
        node,
        attempt(() => this.read(site)),
      );
    }
    return this.queries.get(node);
  }

  /** The selection of the document that a thing is, or is a part of. `null` for a ref that its call does not populate. */
  selectionAt(thing: DocumentThing): Selection | null | undefined {
    const { origin, path, shape } = thing;
    if (this.isOfOtherModel(thing)) return null;
    const query = this.domain.builds.has(origin) ? { model: thing.root as Collection } : this.queryAt(origin);
    if (!query || query instanceof Leave) return undefined;
    let selection = 'selection' in query ? query.selection : wholeDocument(query.model);
    for (const { kind, node } of this.domain.findings.usesOf(origin)) {
      const later =
        kind === 'operation' && /opulate$/.test(calledName(node as ts.CallExpression)!) && this.queryAt(node);
      if (later && 'populates' in later) selection = withMorePopulated(selection, later.populates);
    }
    let start = 0;
    for (const [index, field] of path.entries()) {
      if (field.shape) continue;
      const populate = selection.populates.find(
        (each) => pathText(each.path) === pathText(path.slice(start, index + 1)),
      );
      if (!populate) return null;
      [selection, start] = [populate.selection, index + 1];
    }
    return isCollection(shape) && !withVariants(selection.model).includes(shape) ? null : selection;
  }

  context(call: ts.CallExpression, last: ts.Node = call): Context {
    const { known, differs, thingsAt } = this;
    const modelAt = (node: ts.Expression): Collection | undefined => {
      const [only, ...others] = thingsAt(node);
      return only instanceof ModelThing && others.length === 0
        ? only.model
        : this.domain.origins.registry.get(String(known(node)?.value));
    };
    return {
      call,
      version: this.domain.origins.version,
      isUsed: this.domain.isInFollowed(call) ? isResultUsed(last) : isResultEverUsed(this.graph, last),
      sessions: [],
      known,
      differs,
      thingsAt,
      requireReadable: (model) => this.requireUsable(model, call, ['reads']),
      modelAt,
      isSureId: this.isSureId,
      isSite: (node) => this.domain.findings.sites.has(node),
      argumentsFor: (parameter) => {
        const calls = this.callsOf(parameter.parent);
        return calls && argumentsIn(calls, parameter)?.filter((each) => each !== undefined);
      },
      picks: (node, keys) => isPickOfInput(this.graph, node, keys),
      hopFrom: (node) => {
        const hop = this.focus ? undefined : remoteHop(this.graph, node);
        return hop?.values.some((each) => this.domain.isInFollowed(each)) ? undefined : hop;
      },
      rewrites: (use, shape, peers) => this.constants.note(use, shape, call, peers),
    };
  }

  /** The copy of a static is only run by the calls that are rewritten to it. */
  private callsOf(owner: ts.Node): ts.CallExpression[] | undefined {
    const { focus } = this;
    if (focus?.node !== owner || focus.role !== 'static') return directCallsOf(this.graph, owner);
    return [...this.domain.staticCalls].flatMap(([call, models]) =>
      calledName(call) === focus.name && models.has(focus.model as Collection) ? call : [],
    );
  }

  /** A query that nothing awaits never runs, and one that is kept may get more conditions. */
  private requireRun(site: FoundSite, last: ts.Expression): void {
    const { version } = this.domain.origins;
    const { on, method } = site;
    const isPromise =
      on === 'row'
        ? method !== 'updateOne' && (method !== 'deleteOne' || version < 8)
        : RUN_AT_ONCE.has(method) || (method === 'exists' && version < 6);
    if (isPromise || (ts.isCallExpression(last) && calledName(last) === 'exec') || isOnlyWaitedFor(this.graph, last))
      return;
    if (builtQuery(site.node)) leave('query-kept', 'the query is handed on before it is run');
    this.keptQueries.set(site.node, keptQueryEdits(this.graph, last, this.focus, this.context(site.node, last)));
  }

  private read(site: FoundSite): DocumentQuery {
    const { node, method, on } = site;
    const receiver = receiverOf(node);
    if (on === 'connection') leave('transaction', 'it starts a transaction');
    const models = this.modelsOf(site);
    // A document knows its own variant.
    const [model, ...others] = on === 'row' && models.length > 1 ? unique(models.map(baseOf)) : models;
    if (!receiver || !model)
      return leave('unresolved-receiver', `${excerpt(receiver ?? node)} is no model or document that could be read`);
    if (others.length > 0)
      leave(
        'mixed-receiver',
        `${excerpt(receiver)} may be of ${[model, ...others].map(({ name }) => name).join(' or ')}`,
      );
    this.requireUsable(model, node, accessOf(site));
    this.requireUnwatched(site);
    const calls = callsOf(site);
    const hasRule = lookUp<unknown>(on === 'row' ? DOCUMENT_RULES : MODEL_RULES, method);
    if (!hasRule)
      leave(/^(aggregate|bulkWrite|mapReduce)$/.test(method) ? 'aggregate' : 'unknown-method', `${method} has no rule`);
    const callback = callbackOf(this.graph, calls);
    const isOneCall = calls.length === 1 && !callback;
    if (calls.some(ts.isOptionalChain) && !(isOneCall && optionalRowOf(site)))
      leave('unknown-method', 'it is called with `?.`');
    if (callback) requireCallable(this.graph, callback, calls.at(-1)!, this.domain.origins.version);
    else this.requireRun(site, endOf(site));
    if (extendersOf(node).length > 0 && (callback ?? !(on === 'model' && method.startsWith('find'))))
      leave('query-kept', 'it is extended by a function, and is no plain find');
    if (builtQuery(node) && !(on === 'model' && /^(find|findOne|findById|where)$/.test(method)))
      leave('query-kept', 'it is extended in a variable, and is no find');

    const context = {
      ...this.context(node, endOf(site)),
      propertiesRead: propertiesRead(endOf(site), callback),
      ...(callback && { callback, isUsed: takesResult(callback) }),
    };
    const things = this.thingsAt(receiver).filter(
      (thing) =>
        !(thing instanceof Primitive) && !(on === 'row' && method === 'save' && isPlaceholder(thing, [method])),
    );
    const query =
      on === 'row' ? this.readOperation(site, model, things, context) : this.readStatic(site, model, things, context);
    const spies = this.domain.spies.filter(
      (spy) => watchesPopulating(spy, query) && mayRunUnder(this.graph, spy.node, node),
    );
    this.populatingSpies.set(node, spies);
    if (spies[0]) leaveWatched(spies[0]);
    return { ...query, session: readSession(site, query, context.sessions, this) };
  }

  private readStatic({ node, method }: FoundSite, model: Collection, things: Thing[], context: Context): DocumentQuery {
    const receiver = receiverOf(node)!;
    const isComputed = contains(receiver, (part) => isAccess(part) && accessedName(part) === undefined);
    if (things.length > 1 || isComputed)
      leave('mixed-receiver', `${excerpt(receiver)} is not always ${model.originalName}`);
    requireBuiltInStatics(model, staticsCalledBy(method));
    return lookUp(MODEL_RULES, method)!(model, context);
  }

  private readOperation(site: FoundSite, model: Collection, things: Thing[], context: Context): DocumentQuery {
    const { builds, extended } = this.domain;
    if (extended.has(site.node)) leave('mixed-receiver', 'its function is given both queries and documents');
    const node = receiverOf(site.node)!;
    if (!things.every((thing) => thing instanceof DocumentThing && !thing.lean))
      leave('mixed-receiver', `${excerpt(node)} is not always a Mongoose document`);
    if (
      /^(delete|update)One$/.test(site.method) &&
      chainOf(site.node).some((call) => !/^(exec|session)$/.test(calledName(call)!))
    )
      leave('unknown-option', 'it has chained methods');
    const documents = things as DocumentThing[];
    if (/opulate$/.test(site.method) && documents.some(({ path }) => path.length > 0))
      leave('association', `${excerpt(node)} may be a populated document itself`);
    const receiver = {
      model,
      variants: this.modelsOf(site),
      node,
      builds: documents.flatMap(({ origin }) =>
        builds.has(origin) ? { node: origin, operations: operationsOn(origin, this) } : [],
      ),
      mayBeNew: documents.some(({ origin }) => builds.has(origin) || isFunction(origin)),
      selections: documents.flatMap((each) => (builds.has(each.origin) ? [] : [this.selectionAt(each) ?? undefined])),
    };
    return lookUp(DOCUMENT_RULES, site.method)!(receiver, context);
  }
}
