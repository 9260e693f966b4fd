import { ts } from 'ts-morph';
import { entry, lookUp, words } from '../../../analysis/collections.js';
import type { Cell } from '../../../analysis/flow/cell.js';
import { List } from '../../../analysis/flow/lists.js';
import { PlainObject } from '../../../analysis/flow/objects.js';
import { Thing, type Call, type Exposure, type Property } from '../../../analysis/flow/thing.js';
import { where } from '../../../analysis/source.js';
import { booleanOf, calledName, propertyOf, stringOf, unwrap, withWrappers } from '../../../analysis/syntax.js';
import { withVariants, type Collection } from '../../../schema-converters/document-model.js';
import { isTestsOwnUse, spyAt } from '../../mocks.js';
import { DocumentThing } from './document.js';
import type { MongooseDomain } from './domain.js';
import { builtQuery, chainedCall, chainOf, extendersOf } from './chains.js';
import { isArray } from './lists.js';
import { MODEL_METHODS, RUN_AT_ONCE } from './methods.js';
import { changesAfter } from './schema.js';

/** They manage the collection, and touch no document. */
const UPKEEP_METHODS = words(
  'init createIndexes ensureIndexes syncIndexes createCollection listIndexes on once hasOwnProperty',
);

function isLean(call: ts.CallExpression): boolean {
  const byChain = chainOf(call).some((link) => calledName(link) === 'lean' && booleanOf(link.arguments[0]) !== false);
  return byChain || call.arguments.slice(1).some((argument) => booleanOf(propertyOf(argument, 'lean')));
}

/** Whether `Model.prototype` is only named there for a spy. */
function isSpiedPrototype(node: ts.Node): boolean {
  return spyAt(withWrappers(node).parent)?.target === node;
}

/** A model. One that is not in the schema has no `model`. */
export class ModelThing extends PlainObject {
  private variants?: PlainObject;

  constructor(
    private readonly domain: MongooseDomain,
    readonly model: Collection | undefined,
  ) {
    super(domain.world);
  }

  override get room(): number {
    return 6;
  }

  /** A call along the lost path has an unknown receiver, and only that stays. */
  override lose(): Thing {
    return this.world.outside;
  }

  private isBuiltInQuery(name: string | undefined): boolean {
    return !!lookUp(MODEL_METHODS, name) && !this.model?.statics.has(name!);
  }

  private stop(what: string, node: ts.Node): void {
    if (this.model) this.domain.stop(this.model, 'model-handed-over', `${what} at ${where(node)}`);
  }

  override read(property: Property, into: Cell): void {
    const { name, node } = property;
    if (name === 'prototype' && !isSpiedPrototype(node))
      this.stop(`the prototype of ${this.model?.originalName} is used`, node);
    if (name === 'schema' && changesAfter(node).some((call) => !this.domain.origins.replayed.has(call)))
      this.stop(`the schema of ${this.model?.originalName} is changed`, node);
    if (this.isBuiltInQuery(name)) this.domain.findings.noteDetached(name!, node);
    if (name === 'db' || name === 'base') into.add(this.domain.library);
    else if (name === 'discriminators') into.add(this.variantsByName());
    else if (name === 'collection' || name === 'schema' || this.isBuiltInQuery(name))
      into.add(this.world.outsider('mongoose', false));
    else super.read(property, into);
  }

  private variantsByName(): PlainObject {
    const variants = (this.variants ??= new PlainObject(this.world));
    for (const variant of this.model?.variants ?? [])
      variants.slot(variant.originalName).add(this.domain.modelThing(variant));
    if (!this.model) variants.unnamed.add(this);
    return variants;
  }

  /** The documents that a call may give. Those of a model with variants may be of any. */
  private documentsAt(node: ts.Node, lean: boolean): DocumentThing[] {
    return withVariants(this.model!).map((each) => this.domain.documentAt(each, node, lean));
  }

  override write(property: Property, value: Cell): void {
    if (spyAt(property.node)) return;
    if (lookUp(MODEL_METHODS, property.name) ?? this.model?.statics.has(property.name ?? ''))
      this.stop(`${property.name} is replaced`, property.node);
    super.write(property, value);
  }

  override expose({ how, node, to, nested }: Exposure): void {
    if (how === 'escaped' && !nested && to !== 'mongoose' && to !== 'error' && !isTestsOwnUse(node))
      this.stop(`${this.model?.originalName} is passed to ${to || 'code that could not be followed'}`, node);
  }

  override call(call: Call): void {
    this.construct(call);
  }

  override construct(call: Call): void {
    const { domain, model, world } = this;
    if (!model) return world.outsider('mongoose', true).call(call);
    domain.builds.add(call.node);
    domain.passArguments(call.node, call, []);
    for (const document of this.documentsAt(call.node, false)) {
      this.keepGiven(document, call);
      call.result.add(document);
    }
  }

  /** A ref that is given as a document stays that document. */
  private keepGiven(document: DocumentThing, { args: [values], node }: Call): void {
    for (const { path, target, list } of values ? document.shape.fields : []) {
      if (!target) continue;
      const given = this.world.read(values!, { name: path, node });
      (list ? this.world.flatten(given) : given).each((thing) => {
        if (!(thing instanceof DocumentThing) || thing.lean) return;
        this.domain.findings.use({ row: document, kind: 'read', node, name: path });
        this.domain.holds(document, thing, path, list);
      });
    }
  }

  override callMethod(name: string | undefined, call: Call): void {
    const { domain, model } = this;
    const { node, result } = call;
    if (name === 'discriminator' && !domain.origins.replayed.has(node))
      this.stop('a discriminator could not be followed', node);
    if (name === 'model' || name === 'discriminator')
      return domain.modelsAt(node).forEach((thing) => result.add(thing));
    if (name === 'startSession') return domain.startSession(name, call);
    if (name === 'hydrate') return result.add(this.world.outsider('mongoose', true));
    const event =
      /^(on|once|addListener)$/.test(name ?? '') && ts.isCallExpression(call.node) && call.node.arguments[0];
    if (event && !/^(index|error)/.test(stringOf(event) ?? '')) this.stop('its events are listened to', call.node);
    if (UPKEEP_METHODS.has(name ?? '')) return domain.handOver(call);
    if (name === undefined || this.isBuiltInQuery(name)) return this.query(name ?? '[computed]', call);
    if (model?.statics.has(name) && ts.isCallExpression(node)) {
      entry(domain.staticCalls, node, () => new Set()).add(model);
      if (!domain.connectsCall(node)) return;
    }
    const method = this.world.cell();
    super.read({ name, node }, method);
    method.each((callee) => callee.call({ ...call, self: this.world.cell(this) }));
    this.world.solver.whenSettled(() => method.things.size > 0 || this.query(name, call));
  }

  private query(method: string, call: Call): void {
    const { domain, model, world } = this;
    const { node } = call;
    if (!ts.isCallExpression(node)) return;
    domain.findings.sites.set(node, { node, method, on: 'model' });
    const isSummary = chainOf(node).some((link) => /^(count(Documents)?|distinct)$/.test(calledName(link)!));
    const gives = isSummary ? 'data' : lookUp(MODEL_METHODS, method);
    const things: Thing[] = [];
    if (gives === 'data') things.push(world.dataAt(node));
    else if (!model || !gives) things.push(world.outsider('mongoose', true));
    else {
      const documents = this.documentsAt(node, isLean(node));
      const [first] = node.arguments;
      const isList = gives === 'list' || (method === 'create' && first && ts.isArrayLiteralExpression(unwrap(first)));
      const list = new Results(domain, node);
      for (const document of documents) list.unnamed.add(document);
      if (gives === 'page') world.dataAt(node).slot('docs').add(list);
      things.push(...(gives === 'page' ? [world.dataAt(node)] : isList ? [list] : documents));
      if (method === 'create') {
        for (const document of documents) this.keepGiven(document, call);
        for (const document of documents) document.createdFrom = call.args[0];
        call.args[0]?.each((thing) => isArray(thing) && call.result.add(list));
      }
    }
    const query = new QueryThing(domain, node, things);
    const extenders = extendersOf(node);
    for (const extender of extenders) domain.extend(extender, things);
    // After an extender or a variable, the graph has the results in the place of the query.
    for (const link of extenders.length > 0 || builtQuery(node) ? chainOf(node) : [])
      if (!extenders.some(({ links }) => links.includes(link)))
        domain.links.set(link, (each) => query.continueFrom(each));
    query.continueFrom(call, RUN_AT_ONCE.has(method));
  }
}

/** The list of documents that a query gives. */
class Results extends List {
  constructor(
    private readonly domain: MongooseDomain,
    site: ts.Node,
  ) {
    super(domain.world, site);
  }

  override callMethod(name: string | undefined, call: Call): void {
    if (!this.domain.takeLink(this, call)) super.callMethod(name, call);
  }
}

/** A query in the middle of its chain. At the end of the chain it is its result, as promises are in the graph. */
class QueryThing extends Thing {
  constructor(
    private readonly domain: MongooseDomain,
    private readonly site: ts.Node,
    private readonly results: Thing[],
  ) {
    super(domain.world);
  }

  continueFrom(call: Call, isLast = false): void {
    this.domain.passArguments(this.site, call, this.results);
    for (const thing of !isLast && chainedCall(call.node) ? [this] : this.results) call.result.add(thing);
  }

  read(): void {}

  override callMethod(_name: string | undefined, call: Call): void {
    this.continueFrom(call);
  }
}
