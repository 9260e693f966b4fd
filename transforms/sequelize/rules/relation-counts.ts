import type { ts } from 'ts-morph';
import { itemsOf } from '../../../analysis/literals.js';
import { excerpt } from '../../../analysis/source.js';
import { propertyOf, stringOf } from '../../../analysis/syntax.js';
import { associationOf, fieldOf, keyFields, type Model } from '../../../schema-converters/data-model.js';
import { selects, type Find, type Include, type Page, type Selection } from '../../query.js';
import { leave } from '../../reasons.js';
import type { Context } from './context.js';
import { readWhere } from './filters.js';
import { addSummaryScopes, orderItems } from './groups.js';
import { readInclude, requirement } from './includes.js';
import { Options } from './options.js';
import { countValue, readOrdering } from './pages.js';
import { requireInstances } from './raw.js';
import { liveRows } from './scopes.js';
import { readAttributes } from './selections.js';
import { aliasIn, built, columnName } from './sql-builders.js';

/** The attribute `[fn(…), alias]` of a finder that has groups and includes. */
export function countedItem(context: Context): ts.Expression | undefined {
  const [options] = context.call.arguments;
  const attributes = propertyOf(options, 'attributes');
  if (!attributes || !propertyOf(options, 'group')) return undefined;
  return itemsOf(propertyOf(attributes, 'include') ?? attributes)?.find((item) =>
    built(itemsOf(item)?.[0], 'fn', context),
  );
}

const onlyItem = (node: ts.Expression | undefined): ts.Expression | undefined => {
  const items = node && (itemsOf(node) ?? [node]);
  return items?.length === 1 ? items[0] : undefined;
};

function readCount(
  item: ts.Expression,
  include: Include,
  model: Model,
  context: Context,
): NonNullable<Selection['counted']> {
  const { association, hidden, selection } = include;
  const [value, alias, ...more] = itemsOf(item)!;
  const [name, argument, ...rest] = built(value, 'fn', context)!;
  const field = association.target.fields.find(
    ({ column }) => columnName(argument, context) === `${association.name}.${column}`,
  );
  const as = stringOf(alias) ?? '';
  if (stringOf(name)?.toUpperCase() !== 'COUNT' || !field || field.nullable || more.length + rest.length > 0)
    leave('raw-sql', `no rule covers ${excerpt(item)}`);
  if (!/^\w+$/.test(as) || fieldOf(model, as) || associationOf(model, as) || model.behaviour.getters.has(as))
    leave('unknown-attribute', `the alias in ${excerpt(item)} is the name of another attribute, or a path`);
  if (association.kind !== 'hasMany' || !hidden || selection.includes.length > 0)
    leave('joined-rows', `it counts ${association.name}, which is no hasMany without attributes and includes`);
  if (context.mysql?.driver === 'mariadb') leave('column-type', 'the type of a count depends on the driver');
  return { include, as, asText: context.provider === 'postgresql' };
}

function readOrder(node: ts.Expression | undefined, selection: Selection, context: Context): Page['order'] {
  const { include, as } = selection.counted!;

  return orderItems(node).map((item) => {
    const [key, given, ...rest] = itemsOf(item) ?? [item];
    const byCount = given ? stringOf(given)?.toLowerCase() : 'asc';
    if (key && aliasIn(key, context) === as && (byCount === 'asc' || byCount === 'desc') && rest.length === 0)
      return include.filter.length === 0
        ? { path: [include.association.relation!], byCount }
        : leave('joined-rows', 'it orders by a count that has a condition');
    const { ordering, within } = readOrdering(item, selection, context);
    return within ? leave('joined-rows', `${excerpt(item)} sorts the parents by their children`) : ordering;
  });
}

/** `findAll` that joins one list, groups by its own key, and counts the rows of that list. */
export function readCounted(model: Model, context: Context): Find {
  const options = new Options(
    context.call.arguments[0],
    'where attributes include group order limit offset subQuery',
    context,
  );
  addSummaryScopes(options, model, context);
  requireInstances(context);
  const [group, included, [key, ...others]] = [
    onlyItem(options.get('group')),
    onlyItem(options.get('include')),
    keyFields(model),
  ];
  const groupName = stringOf(group) ?? columnName(group, context);
  if (!included || !key || others.length > 0 || groupName !== `${model.originalName}.${key.column}`)
    return leave('raw-sql', 'it has groups, and not just one include and its own key to group by');
  const [item, include] = [countedItem(context)!, readInclude(included, model, context)];
  const selection: Selection = {
    model,
    ...readAttributes(options.all('attributes'), model, context, item),
    includes: [include],
    counted: readCount(item, include, model, context),
  };
  const order = readOrder(options.get('order'), selection, context);
  const [take, skip] = ['limit', 'offset'].map((name) => countValue(options.get(name), context));
  if (options.flag('subQuery') ?? Boolean(take ?? skip))
    leave('joined-rows', 'it counts outside a subquery that has no join');
  if ((take ?? skip) && order.length === 0) context.differs('unordered-limit', 'it has a page and no order');
  if (!selects(selection, key)) leave('raw-sql', `it groups by ${key.name}, and does not select it`);
  // These databases group by sorting.
  if (order.length === 0 && context.provider !== 'postgresql') order.push({ path: [], field: key, direction: 'asc' });
  const filter = [
    ...readWhere(options, model, context),
    ...liveRows(model, options),
    ...(include.required ? requirement(include) : []),
  ];
  const places = { where: options.ofCall('where'), orderBy: options.ofCall('order') };
  return { kind: 'find', many: true, filter, selection, order, take, skip, places, from: options.node };
}
