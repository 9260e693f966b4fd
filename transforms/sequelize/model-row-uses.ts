import { ts } from 'ts-morph';
import { where } from '../../analysis/source.js';
import { stringOf } from '../../analysis/syntax.js';
import { associationOf, type Model } from '../../schema-converters/data-model.js';
import { isPlainSet, KEPT_MEMBERS } from '../../schema-converters/sequelize/row-members.js';
import { selectionOf, type Query, type Selection } from '../query.js';
import { leave } from '../reasons.js';
import type { RowUse } from './flow/findings.js';
import { isBuiltInMember, isInstanceMember } from './flow/methods.js';
import { RowUses, selectionsIn } from './row-uses.js';
import { requireCarried } from './rules/behaviour.js';
import { holdsSql, requireNoSql } from './rules/values.js';

/** Decides whether rows that run their model's code will do in all the places that the rows of one call reach. */
export class ModelRowUses extends RowUses {
  override check(origin: ts.Node, query: Query): void {
    const selection = selectionOf(query);
    if (!selection) return;
    for (const { model, fields } of selectionsIn(selection)) {
      const { gap } = model.code;
      if (gap) leave(gap.reason, `${model.originalName} ${gap.detail}`);
      for (const field of fields?.map((each) => each.field) ?? model.fields)
        requireCarried(model, field, this.reader, true);
    }
    super.check(origin, query);
  }

  protected override lacks(model: Model, name: string): boolean {
    const { methods } = model.code;
    return super.lacks(model, name) && !(methods.has(name) ? methods.get(name) : KEPT_MEMBERS.has(name));
  }

  protected override checkUse(use: RowUse, all: RowUse[]): void {
    const { row, kind, name = '', node, to } = use;
    if (kind === 'member') return this.checkMember(use);
    const { annotations } = this.reader;
    if (kind === 'typed' && annotations.namedFor(row.origin).length > 0)
      return annotations.requireChangeable(row.origin);
    if (kind !== 'write' && kind !== 'delete' && to !== 'Object.assign') return super.checkUse(use, all);
    if (holdsSql(row.values.extras.contents)) leave('raw-sql', `SQL may be assigned to a row at ${where(node)}`);
    if (to !== 'dataValues' && name !== 'dataValues' && isInstanceMember(row.model, name))
      leave('row-needs-instance', `${name} is assigned on a row at ${where(node)}`);
  }

  protected override checkSerialised(): void {}

  protected override checkShown(): void {}

  protected override checkRead(_selection: Selection): void {}

  private checkMember({ row, name = '', node }: RowUse): void {
    const { model } = row;
    const stop = (why: string): never =>
      leave('row-needs-instance', `${name} is used on a row at ${where(node)}${why}`);
    if (name === 'a computed method') stop('');
    if (this.lacks(model, name))
      stop(isBuiltInMember(name) || !model.code.methods.has(name) ? '' : ', and cannot be carried over');
    if (model.code.bound.has(name) && !ts.isCallExpression(node)) stop(', but is not called there');
    if (model.code.methods.has(name)) return this.checkHandedOut(model);
    if (name !== 'set' && name !== 'setDataValue') return;
    if (!ts.isCallExpression(node)) return stop(', but is not called there');
    if (name === 'set' && (!isPlainSet(node) || associationOf(model, stringOf(node.arguments[0]))))
      stop(', with options, a path or an association');
    for (const argument of node.arguments) requireNoSql(argument, this.reader);
  }

  /** A method may hand out included rows inside its values. Queries on those are not tied to the call that loaded them. */
  private checkHandedOut(model: Model): void {
    const { findings } = this.reader;
    const self = findings.selves.get(model);
    const query =
      self &&
      findings.usesOf(self.origin).find(({ kind, row, node }) => {
        const isInside = node.getSourceFile() === self.origin.getSourceFile();
        return kind === 'operation' && row !== self && !isInside;
      });
    if (query)
      leave(
        'row-needs-instance',
        `a method of ${model.originalName} may give the row that is used at ${where(query.node)}`,
      );
  }
}
