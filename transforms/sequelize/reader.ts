import { ts } from 'ts-morph';
import { entry, grouped, remembering, unique } from '../../analysis/collections.js';
import type { Diagnostic } from '../../analysis/diagnostics.js';
import { hasEffect, isPath } from '../../analysis/effects.js';
import { argumentsFor } from '../../analysis/flow/callers.js';
import type { FlowGraph } from '../../analysis/flow/graph.js';
import { Outsider } from '../../analysis/flow/outside.js';
import { Primitive, type Thing } from '../../analysis/flow/thing.js';
import { knownValue, type Known } from '../../analysis/known-values.js';
import type { Binding } from '../../analysis/scope.js';
import { diagnostic, excerpt, where } from '../../analysis/source.js';
import { accessedName, contains, isAccess, receiverOf, walk } from '../../analysis/syntax.js';
import {
  keyFields,
  type Association,
  type Model,
  type MysqlSettings,
  type Provider,
} from '../../schema-converters/data-model.js';
import type { SequelizeModels } from '../../schema-converters/sequelize/read.js';
import { optionalRowOf } from '../optional-calls.js';
import { isPlaceholder } from '../placeholders.js';
import { selectionOf, wholeRow, type Construction, type Include, type Query, type Selection } from '../query.js';
import { attempt, leave, Leave, type Reason } from '../reasons.js';
import type { FoundSite } from '../findings.js';
import { findSpies, requireUnmocked } from '../mocks.js';
import { Annotations } from './annotations.js';
import type { SequelizeFindings } from './flow/findings.js';
import { ConnectionThing, LibraryThing } from './flow/library.js';
import { accessorOf } from './flow/methods.js';
import { ModelThing, ScopedModel } from './flow/model.js';
import { zoneSetter } from './flow/patches.js';
import { RowThing } from './flow/row.js';
import { knownProperty } from './known-fields.js';
import { loaderName } from './loader-names.js';
import type { Context } from './rules/context.js';
import { modelsWithAccessor } from './rules/accessors/index.js';
import { modelQuery, rowQuery } from './rules/index.js';
import { requireInstances } from './rules/raw.js';
import type { Receiver } from './rules/rows.js';
import { sqlQuery } from './rules/sql.js';
import { build, requireInsertable } from './rules/writes.js';
import { mayRunUnder } from '../test-reach.js';
import { transactionsAt } from './transactions.js';

/** Turns the sites that were found into queries, each once, and answers what the rules ask about rows. */
export class SiteReader {
  /** What the rules have to say about a site, should it be converted. */
  readonly warnings = new Map<ts.Node, Diagnostic[]>();
  /** The constants whose options some query has taken over. */
  readonly copied = new Set<Binding>();
  /** The values of local constants that each site takes in as they are written. */
  readonly moved = new Map<ts.Node, ts.Expression[]>();
  /** The `transaction` option of each site that has one. */
  readonly joined = new Map<ts.Node, ts.Expression>();
  /** Each use of a variable as a filter or an order, by the site that it is in. */
  readonly taken = new Map<ts.Expression, { site: ts.Node; construction: Construction }>();
  readonly provider: Provider;
  readonly mysql?: MysqlSettings;
  readonly version: number;
  private typing?: Annotations;
  private readonly queries = new Map<ts.Node, Query | Leave | undefined>();

  constructor(
    readonly graph: FlowGraph,
    readonly findings: SequelizeFindings,
    private readonly origins: SequelizeModels,
    private readonly accepted: ReadonlySet<string>,
  ) {
    const { dataModel } = origins;
    this.provider = dataModel.provider;
    this.mysql = dataModel.mysql;
    this.version = dataModel.ormVersion;
  }

  get annotations(): Annotations {
    return (this.typing ??= new Annotations(this.graph, this.findings));
  }

  differs = (reason: Reason, detail: string): void => {
    if (!this.accepted.has(reason)) leave(reason, detail);
  };

  known = (node: ts.Expression): Known | undefined =>
    knownValue(node, (access) => knownProperty(this, access.expression, accessedName(access)));

  /** What an expression may be. `req.user` is only what the project stores there. */
  thingsAt(node: ts.Node): Thing[] {
    return this.graph.thingsAt(node).filter((thing) => !(thing instanceof Outsider && thing.isAccountedFor));
  }

  /** The rows that an expression may be, when it can be nothing else. */
  rowsAt(node: ts.Expression, isExcused: (thing: Thing) => boolean = () => false): RowThing[] {
    const things = this.thingsAt(node).filter((thing) => !isExcused(thing));
    if (!things.every((thing) => thing instanceof RowThing))
      leave('mixed-receiver', `${excerpt(node)} is not always a Sequelize row`);
    return things;
  }

  /** The models that a site's receiver may be, or be a row of. */
  readonly modelsOf = remembering(({ node }: FoundSite): Model[] => {
    const things = this.thingsAt(receiverOf(node) ?? node).map((thing) =>
      thing instanceof ScopedModel ? thing.unscoped : thing,
    );
    return unique(
      things.flatMap((thing) => (thing instanceof ModelThing || thing instanceof RowThing ? (thing.model ?? []) : [])),
    );
  });

  /** A query is undefined while it is being read, which a loop in the flow of rows may come back to. */
  queryAt(node: ts.Node): Query | Leave | undefined {
    const site = this.findings.sites.get(node);
    // A built row that is never saved is no concern of the database's.
    const isBuild =
      this.findings.builds.has(node) && this.findings.usesOf(node).some(({ kind }) => kind === 'operation');
    if ((site || isBuild) && !this.queries.has(node)) {
      this.queries.set(node, undefined);
      this.queries.set(
        node,
        attempt(() => (site ? this.read(site) : this.readBuild(node as ts.CallExpression))),
      );
    }
    return this.queries.get(node);
  }

  givesRaw(origin: ts.Node): boolean {
    const query = this.queryAt(origin);
    return query !== undefined && !(query instanceof Leave) && selectionOf(query)?.raw === true;
  }

  /** What such a row holds. `null` when the call that it comes from has no rows at that place. */
  selectionAt({ origin, path, model }: RowThing): Selection | null | undefined {
    // A copied function may be given a row with any includes.
    if (path && this.findings.followed.has(origin)) return wholeRow(model);
    const query = this.queryAt(origin);
    if (!query || query instanceof Leave || !path) return undefined;
    let selection = selectionOf(query);
    let last: Include | undefined = query.kind === 'findLinked' ? query.include : undefined;
    for (const name of path) {
      const join = last?.association.through?.model.originalName === name ? last.join?.selection : undefined;
      last = selection?.includes.find(({ association, hidden }) => association.name === name && !hidden);
      selection = last?.selection ?? join;
    }
    return selection ?? null;
  }

  /** The calls in a site that only name scopes, or SQL's functions and columns. */
  scopingsIn(site: ts.Node): ts.Node[] {
    const found: ts.Node[] = [];
    walk(site, (node) => {
      if (!ts.isCallExpression(node)) return;
      const things = this.thingsAt(node);
      const namesScopes =
        things.some((thing) => thing instanceof ScopedModel && thing.scoping === node) &&
        isPath(receiverOf(node)!) &&
        !node.arguments.some((argument) => hasEffect(argument));
      if (namesScopes || things.some((thing) => thing instanceof LibraryThing && thing.isSql)) found.push(node);
    });
    return found;
  }

  requireInsertable(model: Model, site: ts.CallExpression): void {
    requireInsertable(model, this.context(site));
  }

  requireUsable(model: Model, call: ts.Node): void {
    const obstacle = this.findings.obstacles.get(model);
    if (obstacle) throw obstacle;
    requireUnmocked(this.graph, this.findings.mocks, [model], call);
    if (model.implicit) leave('association', `${model.originalName} has become an implicit relation`);
    for (const { code, detail } of model.obstacles) this.differs(code, detail);
    if (this.findings.patch) this.differs('connection-options', this.findings.patch);
    if (model.fields.some(({ kind }) => kind === 'day')) this.requireLocalZone();
    if (this.findings.hidden.has(model)) this.differs('class-field', this.findings.hidden.get(model)!);
  }

  private requireLocalZone(): void {
    const file = zoneSetter(this.graph.project);
    if (file)
      this.differs('connection-options', `${file} sets Moment's default time zone, which Sequelize reads dates in`);
  }

  private context(call: ts.CallExpression, scoping?: ts.CallExpression): Context {
    const warnings = entry(this.warnings, call, () => []);
    return {
      call,
      scoping,
      hook: this.findings.followedAround(call)?.role === 'hook' ? this.findings.followedAround(call)!.node : undefined,
      isSite: (node) => this.findings.sites.has(node),
      copies: (binding, moved) => {
        if (moved && this.findings.followedAround(call))
          leave('dynamic-options', `${binding.text} is built in a function of a model`);
        if (moved) entry(this.moved, call, () => []).push(moved);
        this.copied.add(binding);
      },
      joins: (transaction) => {
        if (this.findings.followedAround(call)) leave('transaction', 'it has the option transaction');
        transactionsAt(transaction, this);
        this.joined.set(call, transaction);
      },
      takes: (variable, construction) => {
        if (this.findings.followedAround(call))
          leave('dynamic-filter', `${excerpt(variable)} is built in a function of a model`);
        this.taken.set(variable, { site: call, construction });
      },
      argumentsFor: (parameter) => argumentsFor(this.graph, parameter),
      isLoaded: (association) => this.isLoaded(association, call),
      provider: this.provider,
      mysql: this.mysql,
      readsRaw: this.origins.dataModel.readsRaw,
      version: this.version,
      known: this.known,
      differs: this.differs,
      thingsAt: (node) => this.thingsAt(node),
      knownProperty: (row, name) => knownProperty(this, row, name),
      requireUsable: (model) => this.requireUsable(model, call),
      requireLocalZone: () => this.requireLocalZone(),
      warn: (code, node, message) => void warnings.push(diagnostic(code, node, message)),
    };
  }

  /** The file that makes it is imported by the site's or by its model's, directly or not. */
  private isLoaded(association: Association, site: ts.Node): boolean {
    const { project } = this.graph;
    const { associatedAt, dataModel } = this.origins;
    const { location } = dataModel.models.find(({ associations }) => associations.includes(association))!;
    const loaded = project.withDependencies([project.sourceOf(site), project.sourceAt(location.file)!]);
    return [...associatedAt].some(([node, made]) => made.includes(association) && loaded.has(project.sourceOf(node)));
  }

  private isOnScopedModel(site: ts.Node): boolean {
    const receiver = ts.isCallExpression(site) ? receiverOf(site) : undefined;
    return this.thingsAt(receiver ?? site).some((thing) => thing instanceof ScopedModel);
  }

  private readonly usesByRow = remembering((origin: ts.Node) =>
    grouped(this.findings.usesOf(origin), ({ row }) => row),
  );

  private receiverAt(node: ts.Expression, model: Model, method: string): Receiver {
    const { findings } = this;
    const { association, kind } = accessorOf(model, method) ?? {};
    const keys = (association ? [association.sourceField] : keyFields(model)).map(({ name }) => name);
    // On what is no row the old call threw. So does the new one, if it filters by a key that it insists on.
    const failsWithoutKey = !association || (association.kind !== 'belongsTo' && (kind === 'get' || kind === 'count'));
    const rows = this.rowsAt(
      node,
      (thing) => failsWithoutKey && (thing instanceof Primitive || isPlaceholder(thing, [method, ...keys])),
    );
    const isGiven = ({ origin }: RowThing): boolean => findings.followed.has(origin);
    const uses = rows.flatMap((row) => this.usesByRow(row.origin).get(row) ?? []);
    return {
      model,
      node,
      assigned: unique(uses.flatMap(({ kind, name }) => (kind === 'write' && name !== undefined ? name : []))),
      uses: rows.every(({ origin, path }) => findings.sites.has(origin) && path?.length === 0) ? uses : undefined,
      loads: () =>
        rows.map((row) => ({
          selection: isGiven(row) ? undefined : (this.selectionAt(row) ?? undefined),
          name: row.path?.length === 0 ? loaderName(row.origin, findings) : undefined,
        })),
      isScoped: () =>
        rows.some((row) => isGiven(row) || (this.selectionAt(row)?.scoped ?? this.isOnScopedModel(row.origin))),
    };
  }

  private readBuild(node: ts.CallExpression): Query {
    const [thing, ...others] = this.thingsAt(ts.isNewExpression(node as ts.Node) ? node.expression : receiverOf(node)!);
    const model = thing instanceof ModelThing && others.length === 0 ? thing.model : undefined;
    return build(
      model ?? leave('row-stays', 'the row is built by one of several models, or by a scoped one'),
      this.context(node),
    );
  }

  private readSql(node: ts.CallExpression): Query {
    const receiver = receiverOf(node)!;
    const isOwn = (thing: Thing): boolean => thing instanceof ConnectionThing && thing.isOwn;
    if (!isPath(receiver) || ts.isOptionalChain(node) || !this.thingsAt(receiver).every(isOwn))
      leave('mixed-receiver', `${excerpt(receiver)} is not always the models' connection`);
    const spy = findSpies(this.graph).find(
      (each) => each.method === 'query' && mayRunUnder(this.graph, each.node, node),
    );
    if (spy) leave('model-handed-over', `query is spied on at ${where(spy.node)}`);
    requireInstances(this.context(node));
    return sqlQuery(this.origins.dataModel.models, this.context(node));
  }

  private read(site: FoundSite): Query {
    const { node, method, on } = site;
    const receiver = receiverOf(node);
    if (on === 'connection' && method === 'query') return this.readSql(node);
    if (on === 'connection')
      leave(method === 'transaction' ? method : 'unknown-method', `it calls sequelize.${method}`);
    const models = this.modelsOf(site);
    const sharing = on === 'row' && models.length > 1 ? modelsWithAccessor(models, method) : undefined;
    const [model, ...others] = sharing?.slice(0, 1) ?? models;
    if (!receiver || !model)
      return leave('unresolved-receiver', `${excerpt(receiver ?? node)} is no model or row that could be read`);
    if (others.length > 0)
      leave(
        'mixed-receiver',
        `${excerpt(receiver)} may be of ${[model, ...others].map(({ name }) => name).join(' or ')}`,
      );
    optionalRowOf(site);
    if (on === 'row') {
      for (const each of sharing ?? []) this.requireUsable(each, node);
      const of =
        sharing && sharing.length < models.length ? sharing.map(({ originalName }) => originalName) : undefined;
      return rowQuery({ ...this.receiverAt(receiver, model, method), of }, method, this.context(node));
    }
    const things = this.thingsAt(receiver).filter((thing) => !(thing instanceof Primitive));
    const isComputed = contains(receiver, (part) => isAccess(part) && accessedName(part) === undefined);
    if (things.length > 1 || isComputed)
      leave('mixed-receiver', `${excerpt(receiver)} is not always ${model.originalName}`);
    return modelQuery(
      model,
      method,
      this.context(node, things[0] instanceof ScopedModel ? things[0].scoping : undefined),
    );
  }
}
