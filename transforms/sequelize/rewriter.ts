import { ts } from 'ts-morph';
import { isPath } from '../../analysis/effects.js';
import type { FlowGraph } from '../../analysis/flow/graph.js';
import { isWaitedFor } from '../../analysis/promises.js';
import { excerpt, where } from '../../analysis/source.js';
import { calledName, receiverOf } from '../../analysis/syntax.js';
import type { Helpers } from '../../client/sequelize/helpers.js';
import { fieldOf, type Model } from '../../schema-converters/data-model.js';
import { lowerFirst } from '../../schema-converters/names.js';
import { call, helper, member, source, string, type Code, type Replacement } from '../edits/code.js';
import { checkEvaluation } from '../edits/evaluation-order.js';
import type { FoundSite } from '../findings.js';
import { ifThereIsRow } from '../optional-calls.js';
import { started } from '../planning.js';
import { orderingCode } from '../prisma/arguments.js';
import { builtArgumentsCode } from '../prisma/built-arguments.js';
import { Calls } from '../prisma/calls.js';
import { CLIENT, maybeThen, onClient } from '../prisma/client-call.js';
import { detached } from '../prisma/detached.js';
import { constructionCode } from '../prisma/filters.js';
import { type Construction, type Query, type Row } from '../query.js';
import { leave, Leave } from '../reasons.js';
import { noteAlteredRows } from './altered-rows.js';
import { copiedCode } from './copied-code.js';
import { findDetailReads, mayReach, type DetailRead } from './error-handlers.js';
import type { SequelizeDomain } from './flow/domain.js';
import { accessorOf } from './flow/methods.js';
import { ModelThing } from './flow/model.js';
import { loaderName } from './loader-names.js';
import { requireNoOverride } from './inner-calls.js';
import { ModelRowUses } from './model-row-uses.js';
import { changesRow, ModelRows } from './model-rows.js';
import { SiteReader } from './reader.js';
import { RowUses } from './row-uses.js';
import { requireCode } from './rules/behaviour.js';
import { scalarOf } from './rules/constants.js';
import { requireUsualSession } from './session-state.js';
import { noteWatchers, watches, type ModelSpy } from './spies.js';
import { findStrays } from './strays.js';
import { clientIn, requireJoinable, startCode } from './transactions.js';

const READS = new Set<Query['kind']>([
  'find',
  'findAndCount',
  'findLinked',
  'count',
  'aggregate',
  'group',
  'reloadRow',
  'build',
]);

/** The row in hand that a query saves. */
function savedBy(query: Query): Row | undefined {
  if (query.kind === 'create') return query.assignTo?.row;
  return query.kind === 'updateRow' || query.kind === 'saveRow' || query.kind === 'markRow' ? query.row : undefined;
}

/** The new form of a literal, an assignment or a push that builds a part of a query. */
function checkedPiece({ node, code }: Replacement): Replacement {
  const given = ts.isBinaryExpression(node) ? [node.right] : ts.isCallExpression(node) ? node.arguments : [node];
  checkEvaluation(node, given, code);
  return { node, code };
}

/** Writes the new code for each use of a model, once the graph is solved. */
export class Rewriter {
  readonly reader: SiteReader;
  readonly spies: ModelSpy[];
  readonly rowUses: RowUses;
  readonly modelRows: ModelRows;
  /** Whether a model's generated file has a copy of a place, or loads it. */
  readonly isCopied: (node: ts.Node) => boolean;
  private readonly detailReads: DetailRead[];

  constructor(
    graph: FlowGraph,
    private readonly domain: SequelizeDomain,
    private readonly helpers: Helpers,
    accepted: ReadonlySet<string>,
  ) {
    const { dataModel } = domain.origins;
    const reader = (this.reader = new SiteReader(graph, domain.findings, domain.origins, accepted));
    const strays = findStrays(graph, domain);
    noteAlteredRows(graph, domain);
    this.spies = noteWatchers(graph, domain);
    this.isCopied = copiedCode(graph.project, dataModel.models);
    this.rowUses = new RowUses(reader, strays);
    this.modelRows = new ModelRows(reader, this.rowUses, new ModelRowUses(reader, strays), this.isCopied);
    this.detailReads = findDetailReads(graph);
  }

  spyOn(site: FoundSite | undefined): ModelSpy | undefined {
    return site && this.spies.find((spy) => watches(spy, site, this.reader));
  }

  private requireUnwatched(site: FoundSite | undefined): void {
    const spy = this.spyOn(site);
    if (spy?.within)
      leave('model-handed-over', `the injected ${spy.model.originalName} is mocked at ${where(spy.node)}`);
    if (spy) leave('model-handed-over', `${spy.model.originalName}.${spy.method} is spied on at ${where(spy.node)}`);
  }

  /** A site, or the building of a row. */
  query(node: ts.CallExpression): Replacement[] {
    const { reader, modelRows } = this;
    const found = reader.findings.sites.get(node);
    this.requireUnwatched(found);
    if (found) requireNoOverride(found, reader.modelsOf(found), this.domain.origins.dataModel.models);
    const transaction = reader.findings.transactions.get(node);
    if (transaction)
      return startCode(transaction, this.domain.connection, this.domain.origins.dataModel.models, reader);
    const query = reader.queryAt(node)!;
    if (query instanceof Leave) throw query;
    modelRows.check(node, query);
    const [receivers, saved] = [modelRows.receiversAt(node), savedBy(query)];
    if (saved && receivers.areModelRows && query.kind !== 'markRow') requireCode(saved.model, 'save', reader);
    if (saved && receivers.mayBeNew) reader.requireInsertable(saved.model, node);
    if (query.kind === 'build') this.requireNoCopiedSave(node);
    const writes = query.kind === 'sql' ? query.gives === 'nothing' : !READS.has(query.kind);
    if (writes && query.kind !== 'sql') this.requireNoLateHook(node, query);
    if (found) requireUsualSession(node, writes, reader);
    const handler = writes && this.detailReads.find(({ guards }) => !guards || mayReach(reader.graph, node, guards));
    if (handler) reader.differs('error-details', `${handler.node.getText()} is read at ${where(handler.node)}`);

    const rows = modelRows.has(node) ? 'model' : this.isTracked(node) ? 'tracked' : 'plain';
    const written = new Calls(this.helpers, node, rows, receivers).write(query);
    const isUnawaited = query.kind === 'sql' && writes && !isWaitedFor(reader.graph, node);
    const marked = maybeThen(written.code, this.markOf(node));
    const code = detached(
      isUnawaited ? call([marked, '.then']) : marked,
      [node, ...(reader.moved.get(node) ?? [])],
      scalarOf,
    );
    // The scopes are written into the call, so the calls that named them may go.
    const scopings = reader.scopingsIn(node);
    checkEvaluation(
      node,
      [node.expression, ...(node.arguments ?? [])],
      [code, scopings.map(source)],
      new Set(scopings),
    );
    if (written.also && ts.isOptionalChain(node))
      leave('unknown-method', 'it is called with `?.`, and its result is taken apart');
    const [site, whole] = [
      reader.findings.sites.get(node),
      this.inTransaction(node, started(reader.graph, node, code, writes), writes),
    ];
    return [
      { node, code: site ? ifThereIsRow(site, whole) : whole },
      ...(written.also ?? []),
      ...this.builtArguments(query),
    ];
  }

  /** The models whose rows a write may change. */
  private writtenBy(site: FoundSite): Model[] {
    return this.reader.modelsOf(site).flatMap((model) => {
      const { target, through } = accessorOf(model, site.method)?.association ?? {};
      return [model, target ?? model, through?.model ?? model];
    });
  }

  private requireNoLateHook(node: ts.Node, query: Query): void {
    const { lateHooks, sites } = this.reader.findings;
    const children = (query.kind === 'create' && query.children?.map(({ data }) => data.model)) || [];
    const model = [...this.writtenBy(sites.get(node)!), ...children].find((each) => lateHooks.has(each));
    if (model) leave('model-hooks', `${model.originalName} may get a hook at ${where(lateHooks.get(model)!)}`);
  }

  /** The step that tells a later `reload` which call its row came from, where that needs to know. */
  private markOf(origin: ts.Node): Code | undefined {
    const variants = this.rowUses.of(origin).flatMap(({ kind, node, row }) => {
      const query = kind === 'operation' && row.path?.length === 0 && this.reader.queryAt(node);
      return query && 'variants' in query ? query.variants : [];
    });
    const name = variants.length > 0 && loaderName(origin, this.reader.findings);
    return name && variants.some(({ loader }) => loader === name) ? call(helper('loadedBy'), string(name)) : undefined;
  }

  private inTransaction(node: ts.CallExpression, code: Code, writes: boolean): Code {
    const { reader } = this;
    const [option, site] = [reader.joined.get(node), reader.findings.sites.get(node)];
    if (!option || !site) return code;
    requireJoinable(node, site.method, writes ? this.writtenBy(site) : [], reader);
    return onClient(code, clientIn(option, node, reader));
  }

  /** One of the places that build a filter or an order. */
  piece(construction: Construction, place: ts.Node): Replacement[] {
    const orderings = (construction.orderings ?? []).map(({ node, ordering }) => ({
      node,
      code: orderingCode(ordering, this.helpers),
    }));
    return [...constructionCode(construction, this.helpers), ...orderings]
      .filter(({ node }) => node === place)
      .map(checkedPiece);
  }

  private builtArguments(query: Query): Replacement[] {
    const find = query.kind === 'findAndCount' ? query.find : query;
    return (find.kind === 'find' ? builtArgumentsCode(find, this.helpers) : []).map(({ node, code }) =>
      checkedPiece({ node, code: detached(code, [node], scalarOf) }),
    );
  }

  /** A static that is carried over is a method of the model in the client. */
  staticCall(node: ts.CallExpression): Replacement[] {
    const [receiver, method] = [receiverOf(node)!, calledName(node)!];
    const [thing, ...others] = this.reader.thingsAt(receiver);
    const model = thing instanceof ModelThing && others.length === 0 && isPath(receiver) ? thing.model : undefined;
    if (!model) return leave('mixed-receiver', `${excerpt(receiver)} is not always one model without scopes`);
    this.requireUnwatched({ node, method, on: 'model' });
    this.reader.requireUsable(model, node);
    if (!model.code.statics.has(method) || model.code.gap || ts.isOptionalChain(node))
      leave('unknown-method', `the static ${method} cannot be carried over`);
    const client = member(CLIENT, lowerFirst(model.name));
    return [{ node: node.expression, code: member(client, method) }];
  }

  /** Whether a copied function saves the row that it is given, or hands it to code that does. */
  savesGiven(followed: ts.Node): boolean {
    const uses = this.rowUses.of(followed);
    return uses.some(
      ({ kind, node, row }) => kind === 'operation' && row.path?.length === 0 && changesRow(this.reader.queryAt(node)),
    );
  }

  /** A copied method has only the query for a row that is stored. */
  private requireNoCopiedSave(origin: ts.Node): void {
    const methods = [...this.reader.findings.followed.values()].filter(({ role }) => role === 'method');
    for (const { kind, name, row, node } of this.rowUses.of(origin)) {
      const own = kind === 'member' ? methods.filter(({ model }) => model === row.model) : [];
      if (own.some((method) => method.name === name) && own.some((method) => this.savesGiven(method.node)))
        leave('row-needs-instance', `${name} may save the new row at ${where(node)}`);
    }
  }

  /** A save needs to know what the row held when it was loaded. So does an update of a row that is also assigned to. */
  private isTracked(origin: ts.Node): boolean {
    const uses = this.rowUses.of(origin);
    const assigns = uses.some(({ kind, row, name }) => kind === 'write' && fieldOf(row.model, name));
    return uses.some(
      ({ kind, name, node }) =>
        kind === 'operation' && (name === 'save' || assigns) && changesRow(this.reader.queryAt(node)),
    );
  }
}
