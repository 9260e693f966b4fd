import type { ts } from 'ts-morph';
import { excerpt } from '../../../analysis/source.js';
import { stringOf } from '../../../analysis/syntax.js';
import { fieldOf, type Field, type Model } from '../../../schema-converters/data-model.js';
import type { Selection } from '../../query.js';
import { leave } from '../../reasons.js';
import type { Context } from './context.js';
import { itemsOf, pairsOf } from '../../../analysis/literals.js';
import { Options, requireField } from './options.js';
import { requireNoSql } from './values.js';

type Chosen = Pick<Selection, 'fields' | 'byExclusion' | 'virtuals'>;

function listOf(node: ts.Expression): ts.Expression[] {
  return itemsOf(node) ?? leave('dynamic-options', `the attributes ${excerpt(node)} are not written out`);
}

/** Whether the driver gives a column in another form than a row has it. Sequelize converts it only under its own name. */
function needsOwnName({ kind }: Field, { provider, mysql }: Context): boolean {
  if (provider === 'sqlite') return kind === 'boolean' || kind === 'date' || kind === 'json';
  return mysql !== undefined && (kind === 'boolean' || (kind === 'json' && mysql.driver === 'mariadb'));
}

function attribute(node: ts.Expression, model: Model, context: Context): NonNullable<Chosen['fields']>[number] {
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
  if (as !== field.name && needsOwnName(field, context))
    leave('column-type', `under the alias ${as}, ${field.name} comes as the database stores it`);
  return { field, as };
}

/** The names that `exclude` leaves out. In one text, Sequelize looks for each name as a part. */
function excludedBy(nodes: ts.Expression[]): (name: string) => boolean {
  const text = nodes.length === 1 ? stringOf(nodes[0]) : undefined;
  const names =
    text ??
    nodes
      .flatMap(listOf)
      .map((item) => stringOf(item) ?? leave('dynamic-options', `${excerpt(item)} is not a plain attribute name`));
  return (name) => names.includes(name);
}

/** The `attributes` option, as the scopes and the call give it. Lists add up, and so do exclusions; else the later one wins. `taken` is an item that the caller reads. */
export function readAttributes(given: ts.Expression[], model: Model, context: Context, taken?: ts.Expression): Chosen {
  if (given.length === 0) return {};
  for (const node of taken ? [] : given) requireNoSql(node, context);
  const byExclusion = pairsOf(given.at(-1)!) !== undefined;
  const nodes = given.slice(given.findLastIndex((node) => (pairsOf(node) !== undefined) !== byExclusion) + 1);
  const options = byExclusion ? nodes.map((node) => new Options(node, 'exclude include', context)) : [];
  const isExcluded = excludedBy(options.flatMap((each) => each.all('exclude')));
  const isKept = (name: string): boolean => byExclusion && !isExcluded(name);
  const items = (byExclusion ? options.flatMap((each) => each.all('include')) : nodes)
    .flatMap(listOf)
    .filter((item) => item !== taken);

  const { virtuals: all } = model.code;
  const virtuals = [...all.keys()].filter((name) => isKept(name) || items.some((item) => stringOf(item) === name));
  const needed = virtuals.flatMap((name) => all.get(name)!.needs).map((name) => requireField(model, name, given[0]!));
  const fields = [
    ...model.fields.filter(({ name }) => isKept(name)).map((field) => ({ field, as: field.name })),
    ...items.filter((item) => !all.has(stringOf(item) ?? '')).map((item) => attribute(item, model, context)),
    ...needed.map((field) => ({ field, as: field.name })),
  ];
  if (fields.length === 0 && virtuals.length > 0) leave('model-getters', 'it selects only virtual attributes');
  return { fields: [...new Map(fields.map((each) => [each.as, each])).values()], byExclusion, virtuals };
}
