import { ts } from 'ts-morph';
import { entry, unique } from '../../../analysis/collections.js';
import { Closure } from '../../../analysis/evaluate/values.js';
import type { Cell } from '../../../analysis/flow/cell.js';
import { FunctionThing } from '../../../analysis/flow/functions.js';
import type { Domain, FlowGraph } from '../../../analysis/flow/graph.js';
import { Neverthrow } from '../../../analysis/flow/neverthrow.js';
import { PlainObject } from '../../../analysis/flow/objects.js';
import type { Call, Thing } from '../../../analysis/flow/thing.js';
import type { World } from '../../../analysis/flow/world.js';
import { familyOf, packageOf } from '../../../analysis/imports.js';
import { knownValue } from '../../../analysis/known-values.js';
import type { Project } from '../../../analysis/project.js';
import type { Source } from '../../../analysis/source.js';
import { calledName, isWithin, propertyOf, walk } from '../../../analysis/syntax.js';
import type { Layout } from '../../../client/layout.js';
import {
  baseOf,
  withVariants,
  type Collection,
  type DocumentField,
  type Shape,
} from '../../../schema-converters/document-model.js';
import type { Deferred } from '../../../schema-converters/mongoose/carrier.js';
import type { MongooseModels } from '../../../schema-converters/mongoose/read.js';
import { Findings } from '../../findings.js';
import { ModelDomain } from '../../model-domain.js';
import { NestInjection } from '../../nest/injection.js';
import { Leave, type Reason } from '../../reasons.js';
import type { ModelSpy } from '../spies.js';
import { DocumentThing } from './document.js';
import type { Extender } from './extenders.js';
import { FrameworkThing, modelName } from './frameworks.js';
import { GeneratedModule } from './generated.js';
import { LibraryThing } from './library.js';
import { chainOf } from './chains.js';
import { ModelThing } from './model.js';
import { SessionThing } from './session.js';

/** Teaches the flow graph what Mongoose's models and documents do. */
export class MongooseDomain extends ModelDomain<Collection> implements Domain {
  readonly world: World;
  readonly findings = new Findings<DocumentThing, Collection>();
  readonly library: LibraryThing;
  readonly injection: NestInjection;
  readonly project: Project;
  /** `mongoose.models`. */
  readonly registry: PlainObject;
  /** Each `new Model(…)`. */
  readonly builds = new Set<ts.Node>();
  /** Each call of one of the user's statics, with the models that it may be on. */
  readonly staticCalls = new Map<ts.CallExpression, Set<Collection>>();
  readonly methodCalls: { row: DocumentThing; name: string }[] = [];
  /** By the call that starts each. */
  readonly sessions = new Map<ts.Node, SessionThing>();
  readonly spies: ModelSpy[] = [];
  readonly connects = new Set<ts.CallExpression>();
  /** The global settings that may change what every query does. */
  readonly settings: string[] = [];
  /** The connections that each call of `model` is made on; `undefined` is the default one. */
  readonly connectionsOf = new Map<ts.Node, Set<ts.Node | undefined>>();
  /** Why a model may be in another database than Prisma's. */
  readonly doubts = new Map<Collection, string>();
  /** The documents that a new one was given as refs. They show wherever it does. */
  readonly held = new Map<ts.Node, Set<DocumentThing>>();
  /** A query's variable holds its results in the graph. These take the calls on it, which extend the query. */
  readonly links = new Map<ts.Node, (call: Call) => void>();
  /** By the name of each. */
  readonly extenders = new Map<ts.Node, Extender>();
  /** For each call in an extender, the results of the queries that it extends. */
  readonly extended = new Map<ts.Node, Set<Thing>>();
  private readonly models = new Map<Collection | undefined, ModelThing>();
  private readonly documents = new Map<ts.Node, Map<Collection, DocumentThing>>();
  private readonly given = new Map<ts.Node, Set<Thing>>();
  private neverthrow?: Neverthrow;
  private readonly statics = new Set<Thing>();

  constructor(
    private readonly graph: FlowGraph,
    readonly origins: MongooseModels,
    private readonly layout: Layout,
    /** The functions whose copies are rewritten. Each is followed with a converted document or its model as `this`. */
    readonly followed: Deferred[],
    /** The calls of those functions from other code are left out. */
    private readonly isApart: boolean,
  ) {
    super();
    this.world = graph.world;
    this.library = new LibraryThing(this);
    this.project = graph.project;
    this.registry = new PlainObject(this.world);
    this.injection = new NestInjection(
      graph,
      () => undefined,
      (decorator) => this.injectedBy(decorator),
    );
    for (const [name, model] of origins.registry) this.registry.slot(name).add(this.modelThing(model));
    for (const [model, schemas] of origins.schemas)
      for (const [name, value] of schemas.at(-1)!.members('statics')) {
        if (!(value instanceof Closure)) continue;
        const method = graph.functionAt(value.node);
        // A variant is `this` in its base's statics where it has a copy of them, or where one is called on it.
        const isInherited = model.variantOf && origins.recordOf(baseOf(model))!.members('statics').get(name) === value;
        const hasCopy = followed.some((each) => each.model === model && each.node === value.node);
        if (!isInherited || hasCopy || ts.isClassLike(value.node.parent)) this.giveSelf(method, this.modelThing(model));
        this.modelThing(model).slot(name).add(method);
        this.statics.add(method);
      }
    for (const each of followed) if (each.role !== 'static') this.follow(each);
  }

  /** In a method of a schema's class, `this` is never an instance of that class; nor is it the object of `statics = { … }`. */
  private giveSelf(method: FunctionThing, self: Thing): void {
    if (ts.isClassLike(method.node.parent)) method.ownSelf ??= this.world.cell();
    else method.isAdopted = true;
    (method.ownSelf ?? method.self).add(self);
  }

  private injectedBy({ expression, arguments: [token, connection] }: ts.CallExpression): Thing | undefined {
    if (expression.getText() === 'InjectConnection') return token ? undefined : this.library;
    const isModel = expression.getText() === 'InjectModel';
    const model = isModel && !connection ? this.origins.registry.get(modelName(this.project, token) ?? '') : undefined;
    return isModel ? this.modelThing(model) : undefined;
  }

  private follow({ node, model, role, documentAt }: Deferred): void {
    const { world } = this;
    const [thing, document] = [this.graph.functionAt(node), this.documentAt(model as Collection, node, false)];
    this.giveSelf(thing, document);
    const args = thing.parameters.map((_, at) =>
      world.cell(at === documentAt ? document : world.outsider('mongoose', true)),
    );
    if (role === 'hook') thing.call({ node, args, result: world.cell() });
  }

  isFollowed({ node }: FunctionThing): boolean {
    return this.followed.some((each) => each.node === node && each.role !== 'static');
  }

  isInFollowed(node: ts.Node): boolean {
    return this.followed.some((each) => isWithin(node, each.node));
  }

  /** Whether a call of a method or a static passes its arguments in, and its result out. */
  connectsCall(node: ts.Node): boolean {
    return !this.isApart || this.isInFollowed(node);
  }

  modelThing(model: Collection | undefined): ModelThing {
    return entry(this.models, model, () => new ModelThing(this, model));
  }

  /** The user's own function behind a document's method. */
  methodOf(shape: Shape, name: string): FunctionThing | undefined {
    const value = this.origins.recordOf(shape)?.members('methods').get(name);
    return value instanceof Closure ? this.graph.functionAt(value.node) : undefined;
  }

  isStatic(thing: Thing): boolean {
    return this.statics.has(thing);
  }

  private modelNamed(name: ts.Expression | undefined): Collection | undefined {
    return this.origins.registry.get(String(name && knownValue(name, () => undefined)?.value));
  }

  /** What a call of `model(…)` gives. A look-up that came before the definition gave nothing, and does not count. */
  modelsAt(node: ts.Node): ModelThing[] {
    const [name, schema] = (node as ts.CallExpression).arguments ?? [];
    const given = this.origins.definedAt.get(node) ?? [];
    const found = schema ? given : unique([...given, this.modelNamed(name)]).filter(Boolean);
    return (found.length > 0 ? found : [undefined]).map((model) => this.modelThing(model));
  }

  /** The models that have the schema made at a node; all of them for none. */
  modelsWith(node: ts.Node | undefined): Collection[] {
    return [...this.origins.schemas].flatMap(([model, schemas]) =>
      !node || schemas.some((schema) => [schema, ...schema.bases].some((each) => each.node === node)) ? model : [],
    );
  }

  /** The models that a call may populate a field with. `populate` can name another than the field's `ref`. */
  targetsOf(field: DocumentField, origin: ts.Node): Collection[] {
    const named: (Collection | undefined)[] = [field.target];
    const calls = ts.isCallExpression(origin) && !field.shape ? [origin, ...chainOf(origin)] : [];
    for (const argument of calls.flatMap((call) =>
      call === origin || calledName(call) === 'populate' ? [...call.arguments] : [],
    ))
      walk(argument, (node) => {
        const [model, path] = ['model', 'path'].map((name) =>
          ts.isExpression(node) ? propertyOf(node, name) : undefined,
        );
        if (model && path?.getText().includes(field.path)) named.push(...this.origins.dataModel.models);
      });
    return unique(named.flatMap((model) => (model ? withVariants(model) : [])));
  }

  documentAt(model: Collection, origin: ts.Node, lean: boolean): DocumentThing {
    const documents = entry(this.documents, origin, () => new Map<Collection, DocumentThing>());
    return entry(documents, model, () => new DocumentThing(this, model, origin, lean));
  }

  holds(owner: DocumentThing, held: DocumentThing, path: string, isList: boolean): void {
    entry(this.held, owner.origin, () => new Set()).add(held);
    const list = this.world.listAt(owner.origin);
    if (isList) list.unnamed.add(held);
    owner.extras.slot(path).add(isList ? list : held);
  }

  /** Notes the documents in a value, however deep, as arguments of the step at a node. */
  giveTo(step: ts.Node, value: Cell): void {
    const seen = entry(this.given, step, () => new Set<Thing>());
    value.each((thing) => {
      if (seen.has(thing)) return;
      seen.add(thing);
      if (thing instanceof DocumentThing) thing.note('argument', step);
      else if (thing instanceof SessionThing) thing.calls.add(step);
      else if (thing instanceof PlainObject && !(thing instanceof FunctionThing || thing instanceof ModelThing))
        this.giveTo(step, thing.values);
    });
  }

  /** A callback among the arguments of a site gets its results. */
  passArguments(site: ts.Node, call: Call, results: Thing[]): void {
    const { world } = this;
    const args = [world.cell(world.outsider('error', false)), world.cell(...results)];
    for (const value of world.argumentsOf(call)) {
      this.giveTo(site, value);
      const isCalled = (thing: Thing): boolean =>
        thing instanceof FunctionThing || (ts.isCallExpression(call.node) && calledName(call.node) === 'exec');
      value.each((thing) => isCalled(thing) && thing.call({ node: call.node, args, result: world.cell() }));
    }
  }

  extend(extender: Extender, results: Thing[]): void {
    this.extenders.set(extender.name, extender);
    for (const link of extender.links)
      for (const thing of results) entry(this.extended, link, () => new Set()).add(thing);
  }

  /** Takes a call on a query's results that really extends the query. Says whether it was one. */
  takeLink(receiver: Thing, call: Call): boolean {
    const isExtended = this.extended.get(call.node)?.has(receiver);
    const link = this.links.get(call.node);
    if (isExtended) call.result.add(receiver);
    else link?.(call);
    return !!(isExtended ?? link);
  }

  /** `startSession()` and `transaction(…)`. */
  startSession(method: string, call: Call): void {
    const { node } = call;
    if (!ts.isCallExpression(node)) return this.handOver(call);
    const session = entry(this.sessions, node, () => new SessionThing(this.world, node));
    this.findings.sites.set(node, { node, method, on: 'connection' });
    if (method === 'transaction') return session.runIn(call);
    this.handOver(call);
    call.result.add(session);
  }

  handOver(call: Call): void {
    for (const value of this.world.argumentsOf(call))
      this.world.expose(value, { how: 'escaped', node: call.node, to: 'mongoose' });
  }

  stop(model: Collection, reason: Reason, detail: string): void {
    // Any of them may give the documents of another.
    for (const each of withVariants(baseOf(model)))
      entry(this.findings.obstacles, each, () => new Leave(reason, detail));
  }

  packageThing(specifier: string): Thing | undefined {
    if (specifier === 'mongoose') return this.library;
    if (specifier === 'neverthrow') return (this.neverthrow ??= new Neverthrow(this.world));
    if (familyOf(specifier) === 'mongoose') return new FrameworkThing(this);
    return familyOf(packageOf(specifier)) === 'mongoose' ? this.world.outsider('mongoose', false) : undefined;
  }

  fileThing({ path }: Source): Thing | undefined {
    return path === this.layout.path('client') || path === this.layout.path('helpers')
      ? new GeneratedModule(this.world)
      : undefined;
  }

  classThing(): undefined {
    return undefined;
  }
}
