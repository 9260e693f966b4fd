import { ts } from 'ts-morph';
import { entry } from '../../analysis/collections.js';
import { Outsider } from '../../analysis/flow/outside.js';
import { isResultUsed } from '../../analysis/promises.js';
import { where } from '../../analysis/source.js';
import { enclosingFunction, ownerOf, receiverOf } from '../../analysis/syntax.js';
import { hasCode } from '../../schema-converters/model-code.js';
import type { Receivers } from '../prisma/row-calls.js';
import { selectionOf, type Query } from '../query.js';
import { attempt, Leave, leave } from '../reasons.js';
import type { RowUse } from './flow/findings.js';
import type { ModelRowUses } from './model-row-uses.js';
import type { SiteReader } from './reader.js';
import { needsDeclaredType } from './row-types.js';
import { selectionsIn, type RowUses } from './row-uses.js';
import { viewCode } from './views.js';

/** These change the row in hand, so that row must come from a converted call. */
const CHANGING = new Set<Query['kind']>(['updateRow', 'saveRow', 'reloadRow', 'markRow', 'incrementRow']);

export function changesRow(query: Query | Leave | undefined): boolean {
  if (!query || query instanceof Leave || CHANGING.has(query.kind)) return true;
  return (query.kind === 'create' && query.assignTo !== undefined) || (query.kind === 'deleteRow' && query.runsCode);
}

/** Whether a query runs the model's code on the row in hand. */
function needsModelRow(query: Query): boolean {
  if (query.kind === 'updateRow') return query.data.runsCode;
  return query.kind === 'markRow' || ((query.kind === 'saveRow' || query.kind === 'deleteRow') && query.runsCode);
}

const givesModelRow = (query: Query): boolean =>
  query.kind === 'build' ||
  (query.kind === 'create' && query.children?.some(({ data }) => data.runsCode)) ||
  ((query.kind === 'create' || query.kind === 'findOrCreate') && query.data.runsCode);

/**
 * Decides which calls give rows that run their model's code. The others give plain objects. Rows that meet at one view or
 * one change must be of the same kind.
 */
export class ModelRows {
  private readonly origins = new Set<ts.Node>();
  /** Why neither kind of row will do for a call. */
  private readonly refusals = new Map<ts.Node, Leave>();
  /** The calls whose rows reach each view and each change. */
  private readonly meeting = new Map<ts.Node, Set<ts.Node>>();

  constructor(
    private readonly reader: SiteReader,
    private readonly plain: RowUses,
    private readonly full: ModelRowUses,
    /** Whether a place in the code must keep its text. */
    private readonly isCopied: (node: ts.Node) => boolean,
  ) {
    const { uses, sites, followed } = reader.findings;
    for (const node of followed.keys()) this.origins.add(node);
    for (const origin of uses.keys())
      for (const { node } of this.meetingsOf(origin)) entry(this.meeting, node, () => new Set()).add(origin);
    for (const origin of new Set([...sites.keys(), ...uses.keys()]))
      if (this.needsCode(origin)) this.origins.add(origin);
    for (const origin of this.origins)
      for (const { node } of this.meetingsOf(origin))
        for (const other of this.meeting.get(node)!) if (this.queryAt(other)) this.origins.add(other);
  }

  has(origin: ts.Node): boolean {
    return this.origins.has(origin);
  }

  /** Leaves a call whose rows will not do where they go. */
  check(origin: ts.Node, query: Query): void {
    const refusal = this.refusals.get(origin);
    if (refusal) throw refusal;
    const raw = selectionOf(query)?.raw ? this.reader.annotations.typesOf(this.reader.graph.world.dataAt(origin)) : [];
    const type = raw.find((each) => this.reader.annotations.referencesIn(each)?.length);
    if (type) leave('row-typed', `its raw rows are typed as instances at ${where(type)}`);
    (this.has(origin) ? this.full : this.plain).check(origin, query);
  }

  /** The same for the row that a copied function is given. */
  checkGiven(origin: ts.Node): void {
    this.full.checkUses(origin);
  }

  /** Whether the rows at a view or a change run their model's code. */
  reach(node: ts.Node): boolean {
    return [...(this.meeting.get(node) ?? [])].some((origin) => this.origins.has(origin));
  }

  receiversAt(node: ts.Node): Receivers {
    const origins = [...(this.meeting.get(node) ?? [])];
    const built = origins.filter((origin) => this.queryAt(origin)?.kind === 'build');
    const isFirstSave = origins.length === built.length && built.every((origin) => this.isSavedOnce(origin, node));
    return {
      areModelRows: this.reach(node),
      mayBeNew: built.length > 0,
      mayBeStored: built.length === 0 || !isFirstSave,
    };
  }

  /** A built row whose only query is this one, in the same function and the same round of any loop, is still new here. */
  private isSavedOnce(origin: ts.Node, node: ts.Node): boolean {
    const roundOf = (each: ts.Node): ts.Node | undefined =>
      ts.findAncestor(each, (outer) => ts.isIterationStatement(outer, false)) ?? enclosingFunction(each);
    const receiver = receiverOf(node as ts.CallExpression);
    const isLocal = ts.isVariableDeclaration(origin.parent) && receiver?.getText() === origin.parent.name.getText();
    return (
      (receiver === origin || (isLocal && (origin.parent.parent.flags & ts.NodeFlags.Const) !== 0)) &&
      enclosingFunction(origin) === enclosingFunction(node) &&
      roundOf(origin) === roundOf(node) &&
      this.plain
        .of(origin)
        .every((use) => use.kind !== 'operation' || use.node === node || !changesRow(this.queryAt(use.node)))
    );
  }

  private queryAt(node: ts.Node): Query | undefined {
    const query = this.reader.queryAt(node);
    return query instanceof Leave ? undefined : query;
  }

  private meetingsOf(origin: ts.Node): RowUse[] {
    return this.plain
      .of(origin)
      .filter(({ kind, node }) => kind === 'view' || (kind === 'operation' && changesRow(this.reader.queryAt(node))));
  }

  private needsCode(origin: ts.Node): boolean {
    const query = this.queryAt(origin);
    const selection = query && selectionOf(query);
    if (!query || !selection || selection.raw) return false;
    // A copy is written without regard to its callers, so its rows must do for any of them.
    if (this.reader.findings.followedAround(origin) && isResultUsed(origin)) return true;
    const meetings = this.meetingsOf(origin);
    const changes = meetings.flatMap(({ kind, node }) => (kind === 'operation' && this.queryAt(node)) || []);
    if (givesModelRow(query) || changes.some(needsModelRow)) return true;
    // An increment or a reload brings in the columns that were not selected, and with them their getters.
    const showsMore = changes.some(
      (each) =>
        (each.kind === 'incrementRow' || (each.kind === 'reloadRow' && each.widens)) &&
        each.row.model.behaviour.getters.size > 0,
    );
    if (showsMore) return true;
    // A model without code of its own is not worth the helpers for what its rows only may reach.
    const isWorthIt =
      selectionsIn(selection).some(({ model }) => hasCode(model.code)) ||
      this.plain
        .of(origin)
        .some(({ kind, to }) => ['member', 'write', 'delete', 'typed'].includes(kind) || to === 'Object.assign');
    const isTyped = this.plain.of(origin).some((use) => {
      const held = this.reader.selectionAt(use.row);
      return held && needsDeclaredType(use, held, this.reader.graph.project);
    });
    const lacks =
      isTyped ||
      (isWorthIt && attempt(() => this.plain.check(origin, query)) instanceof Leave) ||
      meetings.some((use) => use.kind === 'view' && this.keepsItsText(use));
    const refusal = lacks && attempt(() => this.full.check(origin, query));
    if (refusal instanceof Leave) this.refusals.set(origin, refusal);
    return lacks && !refusal;
  }

  /** Whether a view cannot be rewritten for plain rows. */
  private keepsItsText({ node, name, row }: RowUse): boolean {
    const owner = ownerOf(node);
    const things = owner ? this.reader.thingsAt(owner) : [];
    if (this.isCopied(node) || things.some((thing) => thing instanceof Outsider && thing.owner === '@prisma/client'))
      return true;
    return (
      hasCode(row.model.code) &&
      (attempt(() => viewCode(node, name!, this.reader)) instanceof Leave ||
        [...this.meeting.get(node)!].some((other) => !this.queryAt(other)))
    );
  }
}
