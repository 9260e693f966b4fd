import type { ts } from 'ts-morph';
import { excerpt } from '../../../analysis/source.js';
import { stringOf } from '../../../analysis/syntax.js';
import { fieldOf, type Model } from '../../../schema-converters/data-model.js';
import type { Selection } from '../../query.js';
import { leave } from '../../reasons.js';
import type { Context } from './context.js';
import { itemsOf, pairsOf } from '../../../analysis/literals.js';
import { Options, requireField } from './options.js';
import { requireNoSql } from './values.js';

type Chosen = Pick<Selection, 'fields' | 'byExclusion'>;

function listOf(node: ts.Expression): ts.Expression[] {
  return itemsOf(node) ?? leave('dynamic-options', `the attributes ${excerpt(node)} are not written out`);
}

function attribute(node: ts.Expression, model: Model): NonNullable<Chosen['fields']>[number] {
  const [column, alias, ...rest] = itemsOf(node) ?? [];
  if (!column) {
    const field = requireField(model, stringOf(node), node);
    return { field, as: field.name };
  }
  // In a pair, Sequelize takes the first name as a column's.
  const field = model.fields.find((each) => each.column === stringOf(column));
  const as = stringOf(alias);
  if (!field || as === undefined || rest.length > 0)
    return leave('unknown-attribute', `${excerpt(node)} is not a column with an alias`);
  const isTaken =
    (as !== field.name && (fieldOf(model, as) ?? model.fields.find((each) => each.column === as))) || as.includes('.');
  if (isTaken) leave('unknown-attribute', `the alias in ${excerpt(node)} is the name of another attribute, or a path`);
  return { field, as };
}

/** The `attributes` option. */
export function readAttributes(node: ts.Expression | undefined, model: Model, context: Context): Chosen {
  if (!node) return {};
  requireNoSql(node, context);
  if (!pairsOf(node)) return { fields: listOf(node).map((item) => attribute(item, model)) };
  const options = new Options(node, 'exclude include', context);
  const [exclude, include] = [options.get('exclude'), options.get('include')];
  const excluded = (exclude ? listOf(exclude) : []).map(
    (item) => stringOf(item) ?? leave('dynamic-options', `${excerpt(item)} is not a plain attribute name`),
  );
  const kept = model.fields.filter(({ name }) => !excluded.includes(name)).map((field) => ({ field, as: field.name }));
  return {
    fields: [...kept, ...(include ? listOf(include) : []).map((item) => attribute(item, model))],
    byExclusion: true,
  };
}
