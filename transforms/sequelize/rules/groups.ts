import { ts } from 'ts-morph';
import { lookUp } from '../../../analysis/collections.js';
import { itemsOf } from '../../../analysis/literals.js';
import { excerpt } from '../../../analysis/source.js';
import { propertyOf, stringOf } from '../../../analysis/syntax.js';
import { keyFields, type Field, type Model } from '../../../schema-converters/data-model.js';
import type { Group, Query, Summary } from '../../query.js';
import { leave } from '../../reasons.js';
import { requireCarried, requirePlain } from './behaviour.js';
import type { Context } from './context.js';
import { readWhere } from './filters.js';
import { Options, requireColumn, requireField } from './options.js';
import { countValue } from './pages.js';
import { isRaw } from './raw.js';
import { liveRows, requireScopesWithout, scopesOf } from './scopes.js';
import { aliasIn, built, columnName, comparisonIn, nameIn, SIGNS } from './sql-builders.js';

/** `fn('COUNT', col('id'))` and the like. A count of a text, as in `fn('COUNT', '*')`, counts every row. */
function readSummary(node: ts.Expression, model: Model, context: Context): Omit<Summary, 'as'> {
  const [name, argument, ...rest] = built(node, 'fn', context) ?? [];
  const column = columnName(argument, context)?.replace(`${model.originalName}.`, '');
  return summaryOf(
    rest.length === 0 ? stringOf(name) : undefined,
    stringOf(argument) === undefined ? column : '*',
    node,
    model,
    context,
  );
}

function summaryOf(
  name: string | undefined,
  column: string | undefined,
  node: ts.Node,
  model: Model,
  context: Context,
): Omit<Summary, 'as'> {
  const operation = /^(count|sum|min|max)$/.exec(name?.toLowerCase() ?? '')?.[0] as Summary['operation'];
  const field =
    operation === 'count' && column === '*' ? keyFields(model)[0] : model.fields.find((each) => each.column === column);
  if (!operation || !field) return leave('raw-sql', `no rule covers ${excerpt(node)}`);
  const isNumber = (field.kind === 'int' || field.kind === 'float') && !/^(Real|Float)$/.test(field.native ?? '');
  if (field.list || field.kind === 'json' || (operation !== 'count' && !isNumber))
    leave('column-type', `it takes the ${operation} of ${field.name}, of type ${field.native ?? field.kind}`);
  const { provider } = context;
  const isWide = operation === 'count' ? provider === 'postgresql' : operation === 'sum' && field.kind === 'int';
  if (isWide && context.mysql?.driver === 'mariadb') leave('column-type', 'the type of a sum depends on the driver');
  return { operation, field, asText: isWide && provider !== 'sqlite' && !context.mysql?.decimalNumbers };
}

const OPERATORS = { eq: 'equals', ne: 'not', gt: 'gt', gte: 'gte', lt: 'lt', lte: 'lte' } as const;

/** One comparison of a summary with an integer: `literal('COUNT(*) > 1')`, or `where(fn(…), Op.gt, 1)` in any of its forms. */
function readHaving(node: ts.Expression | undefined, model: Model, context: Context): Group['having'] {
  if (!node) return undefined;
  const stop = (): never => leave('raw-sql', `no rule covers the condition ${excerpt(node)} on groups`);
  const text = stringOf(built(node, 'literal', context)?.[0]);
  if (text) {
    const [, name, column, sign, number] = /^(\w+)\((\S+)\) ?([<>=!]+) ?(\d{1,9})$/.exec(text) ?? stop();
    const summary = summaryOf(name, column === '*' ? column : nameIn(column!, context), node, model, context);
    return {
      ...summary,
      operator: lookUp(OPERATORS, lookUp(SIGNS, sign)) ?? stop(),
      value: { kind: 'constant', value: Number(number), fits: true },
    };
  }
  const given = built(node, 'where', context) ?? stop();
  const { operator: name, value } = comparisonIn(given, context) ?? stop();
  const [operator, known] = [lookUp(OPERATORS, name), context.known(value)];
  if (!operator || known?.type !== 'int' || known.nullable) return stop();
  return { ...readSummary(given[0]!, model, context), operator, value: { kind: 'source', node: value, fits: true } };
}

export const orderItems = (node: ts.Expression | undefined): ts.Expression[] =>
  node ? (itemsOf(node) ?? leave('dynamic-options', `the order ${excerpt(node)} is no list`)) : [];

/** A finder with groups takes only a filter from its scopes. */
export function addSummaryScopes(options: Options, model: Model, context: Context): void {
  requirePlain(model, 'find', context);
  const scopes = scopesOf(model, context.scoping, context);
  requireScopesWithout(scopes, 'attributes', 'include', 'order', 'limit', 'offset');
  options.addScopes(scopes, context);
}

function readOrder(
  node: ts.Expression | undefined,
  { model, by, summaries }: Omit<Group, 'order'>,
  context: Context,
): Group['order'] {
  return orderItems(node).map((item) => {
    const [key, given, ...rest] = itemsOf(item) ?? [item];
    const direction = given ? stringOf(given)?.toLowerCase() : 'asc';
    if (!key || (direction !== 'asc' && direction !== 'desc') || rest.length > 0)
      return leave('dynamic-options', `no rule covers the order ${excerpt(item)}`);
    if (built(key, 'fn', context)) return { ...readSummary(key, model, context), direction };
    const summary = summaries.find(({ as }) => as === aliasIn(key, context));
    const field = by.find(({ name }) => name === stringOf(key));
    return { ...(summary ?? { field: field ?? leave('raw-sql', `it orders groups by ${excerpt(key)}`) }), direction };
  });
}

/** Whether a finder has groups, or selects functions. */
export function isSummary(context: Context): boolean {
  const [options] = context.call.arguments;
  const selected = itemsOf(propertyOf(options, 'attributes') ?? context.call) ?? [];
  const hasFunction = selected.some((item) => built(itemsOf(item)?.[0], 'fn', context));
  return (hasFunction || propertyOf(options, 'group') !== undefined) && !propertyOf(options, 'include');
}

/** `findAll` or `findOne` with `group`, or with nothing but counts, sums, least and greatest values. */
export function readGroups(model: Model, many: boolean, context: Context): Query {
  const understood = `where attributes raw ${many ? 'group having order limit offset' : ''}`;
  const options = new Options(context.call.arguments[0], understood, context);
  addSummaryScopes(options, model, context);

  const group = options.get('group');
  const by = (group ? (itemsOf(group) ?? [group]) : []).map((item) => {
    const name = (stringOf(item) ?? columnName(item, context))?.replace(`${model.originalName}.`, '');
    const field = requireColumn(model, name, item);
    if (field.column !== name) leave('unknown-attribute', `${excerpt(item)} is not the name of a column`);
    if (field.list || (!['int', 'text', 'uuid', 'float'].includes(field.kind) && !isPlainEnum(field, context)))
      leave('column-type', `it groups by ${field.name}`);
    requireCarried(model, field, context, true);
    return field;
  });
  const attributes = options.get('attributes');
  const items = (attributes && itemsOf(attributes)) ?? leave('raw-sql', 'it has groups, and no list of attributes');
  const [shown, summaries] = [[] as Field[], [] as Summary[]];
  for (const item of items) {
    const [value, alias] = itemsOf(item) ?? [];
    const as = stringOf(alias);
    if (value && as && /^\w+$/.test(as)) summaries.push({ ...readSummary(value, model, context), as });
    else shown.push(requireField(model, stringOf(item), item));
  }
  const loose = shown.find((field) => !by.includes(field));
  if (loose) leave('raw-sql', `it selects ${loose.name}, and does not group by it`);

  // What stands under an alias is a number or a text, as the database has it.
  const aliases = summaries.map(({ as, field }) => ({
    as,
    field: { ...field, kind: 'bigint' as const, nullable: true },
  }));
  const fields = [...shown.map((field) => ({ field, as: field.name })), ...aliases];
  const [take, skip] = ['limit', 'offset'].map((name) => countValue(options.get(name), context));
  const query: Omit<Group, 'order'> = {
    kind: 'group',
    model,
    many,
    by,
    shown,
    summaries,
    take,
    skip,
    having: readHaving(options.get('having'), model, context),
    filter: [...readWhere(options, model, context), ...liveRows(model, options)],
    selection: { model, fields, includes: [], raw: isRaw(options, context) },
  };
  const order = readOrder(options.get('order'), query, context);
  if (by.length === 0 ? order.length > 0 || (take ?? skip ?? query.having) : order.length === 0 && (take ?? skip))
    leave('raw-sql', 'it pages its groups without an order, or has no groups to page or filter');
  return { ...query, order };
}

/** Raw rows on MySQL and SQLite have numbers for booleans. */
function isPlainEnum({ kind, enum: type }: Field, { provider }: Context): boolean {
  return (
    (kind === 'boolean' && provider === 'postgresql') ||
    type?.values.every(({ name, value }) => name === value) === true
  );
}
