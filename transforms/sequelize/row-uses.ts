import { ts } from 'ts-morph';
import { remembering } from '../../analysis/collections.js';
import { isPick } from '../../analysis/flow/lodash.js';
import { where } from '../../analysis/source.js';
import { assignmentOf, isAccess, isWithin, isWrapper } from '../../analysis/syntax.js';
import { readerOf } from '../../client/sequelize/extensions.js';
import { fieldOf, keyFields, type Model } from '../../schema-converters/data-model.js';
import { selectionOf, visibleIncludes, type Query, type Selection } from '../query.js';
import { leave } from '../reasons.js';
import { UnfollowedUses, type Strays } from '../unfollowed-uses.js';
import type { RowUse } from './flow/findings.js';
import { isInstanceMember } from './flow/methods.js';
import type { SiteReader } from './reader.js';
import { requireCarried } from './rules/behaviour.js';
import { fits, requireNoSql } from './rules/values.js';

/** A selection and all those inside it. */
export function selectionsIn(selection: Selection): Selection[] {
  return [
    selection,
    ...visibleIncludes(selection).flatMap(({ selection: inner, join }) => [
      ...selectionsIn(inner),
      ...(join ? [join.selection] : []),
    ]),
  ];
}

/** Decides whether plain rows will do in all the places that the rows of one call reach. */
export class RowUses {
  private readonly unfollowed: UnfollowedUses;

  constructor(
    protected readonly reader: SiteReader,
    strays: Strays,
  ) {
    this.unfollowed = new UnfollowedUses(reader.graph.project, strays, 'row');
  }

  /** The uses of the rows that a call really gives: `post.author` is no row unless it was included. */
  of(origin: ts.Node): RowUse[] {
    const uses = this.reader.findings.usesOf(origin);
    const isGiven = remembering((row: RowUse['row']) => this.reader.selectionAt(row) !== null);
    return uses.filter((use) => isGiven(use.row) && !this.isDropped(use));
  }

  /** A copied function loses the types of its row and of its result, and the `constructor` by which it names its model. */
  private isDropped({ kind, name, node, row }: RowUse): boolean {
    const { findings } = this.reader;
    if (kind === 'typed') return findings.dropsType(node);
    const followed = (name === 'constructor' || name === 'sequelize') && findings.followedAround(node);
    if (!followed) return false;
    const call = ts.findAncestor(node.parent, (each) => !isAccess(each) && !isWrapper(each)) as ts.CallExpression;
    const isReceiver = (findings.sites.has(call) || findings.staticCalls.has(call)) && isWithin(node, call.expression);
    return isReceiver && row.origin === followed.node;
  }

  check(origin: ts.Node, query: Query): void {
    if (selectionOf(query)) this.checkUses(origin);
  }

  checkUses(origin: ts.Node): void {
    const uses = this.of(origin);
    for (const use of uses) this.checkUse(use, uses);
  }

  /** Whether Sequelize's rows have a member that the converted ones do not. */
  protected lacks(model: Model, name: string): boolean {
    return isInstanceMember(model, name) && !fieldOf(model, name);
  }

  protected checkUse(use: RowUse, all: RowUse[]): void {
    const { row, kind, name, node, to } = use;
    const at = `at ${where(node)}`;
    const selection =
      this.reader.selectionAt(row) ??
      leave('row-needs-instance', `a row is reached through too many associations ${at}`);
    const lacks = (member: string): boolean => selectionsIn(selection).some(({ model }) => this.lacks(model, member));
    if (selection.raw && (kind === 'operation' || kind === 'view'))
      leave('row-needs-instance', `${name} is used ${at} on a raw row, which lacks it`);
    switch (kind) {
      case 'member':
        return leave('row-needs-instance', `${name} is used on a row ${at}`);
      case 'inspected':
        return leave('row-needs-instance', `the keys, class or text of a row are used ${at}`);
      case 'escaped':
        return leave('row-escapes', `a row is passed to ${to || 'code that could not be followed'} ${at}`);
      case 'typed':
        return leave('row-typed', `a row is typed as ${node.getText().slice(0, 40)} ${at}`);
      case 'write':
      case 'delete':
        return to === 'dataValues' ? this.checkValuesWrite(use, all) : this.checkAssignment(use);
      case 'shared':
      case 'leaked':
        this.unfollowed.checkStrays(lacks, at);
        return kind === 'leaked' ? this.checkSerialised(selection, at) : undefined;
      case 'rendered':
        this.unfollowed.checkTemplates(lacks, at);
        return this.checkSerialised(selection, at);
      case 'serialised':
        return this.checkSerialised(selection, at);
      case 'read':
        return name === undefined ? this.checkShown(selection) : this.checkRead(selection, { ...use, name }, at);
    }
  }

  protected checkSerialised(selection: Selection, at: string): void {
    const { behaviour, originalName } = selection.model;
    if (behaviour.methods.has('toJSON') || behaviour.methods.has('get'))
      leave('model-to-json', `${originalName} has its own toJSON, and a row may be serialised ${at}`);
    this.checkShown(selection);
  }

  /** All the values of the rows are seen. */
  protected checkShown(selection: Selection): void {
    for (const { model, fields, virtuals, raw } of selectionsIn(selection)) {
      const shown = fields?.map(({ field }) => field) ?? model.fields;
      const isShown = (name: string): boolean =>
        shown.some((field) => field.name === name) ||
        (!fieldOf(model, name) && (!fields || Boolean(virtuals?.includes(name))));
      const getter = !raw && [...model.behaviour.getters].find(isShown);
      if (getter) leave('model-getters', `${model.originalName}.${getter} has a getter or is virtual`);
      for (const field of shown) requireCarried(model, field, this.reader, true);
    }
  }

  protected checkRead({ model, fields, raw, counted }: Selection, use: RowUse & { name: string }, at: string): void {
    const { name } = use;
    const isAlias = counted?.as === name || (!fieldOf(model, name) && fields?.some(({ as }) => as === name));
    if (!raw && isAlias && this.readsInstance(use))
      leave('row-needs-instance', `the alias ${name} is read ${at} from a row itself, which has no such property`);
    if (model.behaviour.getters.has(name))
      leave('model-getters', `${model.originalName}.${name} has a getter or is virtual, and is read ${at}`);
    const field = fields ? fields.find(({ as }) => as === name)?.field : fieldOf(model, name);
    if (isPick(use.node) && fieldOf(model, name) && (!field || this.isAsGiven(use)))
      leave('row-needs-instance', `${name} is picked ${at} from a row that may lack it, where an instance has the key`);
    if (field) requireCarried(model, field, this.reader, true);
  }

  /** Sequelize ignores some assignments to a row, and converts others. */
  private checkAssignment({ row: { model }, name, node }: RowUse): void {
    const field = fieldOf(model, name);
    const at = `at ${where(node)}`;
    if (name !== undefined && model.behaviour.setters.has(name))
      leave('model-setters', `${model.originalName}.${name} has a setter, and is assigned ${at}`);
    if (!field || field.timestamp || field === model.behaviour.deletedAt || keyFields(model).includes(field))
      leave('row-needs-instance', `${name ?? 'a computed property'} is assigned on a row ${at}`);
    const value = assignmentOf(node)?.right;
    if (value) requireNoSql(value, this.reader);
    if (field.kind !== 'date' && field.kind !== 'day' && field.kind !== 'boolean') return;
    const isDate = value && field.kind === 'date' && ts.isNewExpression(value) && value.expression.getText() === 'Date';
    if (!isDate && !(value && fits(this.reader.known(value), { ...field, nullable: true }, true)))
      leave('row-needs-instance', `Sequelize converts what is assigned to ${name} ${at}`);
  }

  /** A change to `dataValues` shows in JSON. It is not saved, and an extra key cannot be read from the row itself. */
  private checkValuesWrite({ row, name, node, kind }: RowUse, all: RowUse[]): void {
    const field = fieldOf(row.model, name);
    const isSaved = all.some(
      (use) => use.row === row && use.kind === 'operation' && /^(save|update|reload|set|create)/.test(use.name!),
    );
    const isReadDirectly =
      !field &&
      all.some((use) => use.row === row && use.kind === 'read' && use.name === name && this.readsInstance(use));
    if (
      name === undefined ||
      (isSaved && field) ||
      isReadDirectly ||
      (kind === 'delete' && (!field || readerOf(field, this.reader.provider)) && this.hasReaders(row.model))
    )
      leave('row-needs-instance', `dataValues is changed at ${where(node)}`);
  }

  private isAsGiven({ row }: RowUse): boolean {
    const query = this.reader.queryAt(row.origin);
    return query !== undefined && 'data' in query && query.data.asGiven === true;
  }

  private hasReaders(model: Model): boolean {
    return model.fields.some((field) => readerOf(field, this.reader.provider));
  }

  private readsInstance({ node, row }: RowUse): boolean {
    return ts.isCallExpression(node)
      ? isPick(node)
      : ts.isBindingElement(node) ||
          this.reader.thingsAt((node as ts.PropertyAccessExpression).expression ?? node).includes(row);
  }
}
