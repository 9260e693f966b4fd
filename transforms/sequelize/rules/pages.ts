import type { ts } from 'ts-morph';
import { Data } from '../../../analysis/flow/lists.js';
import { Outsider } from '../../../analysis/flow/outside.js';
import { Primitive } from '../../../analysis/flow/thing.js';
import { excerpt } from '../../../analysis/source.js';
import { propertyOf, stringOf } from '../../../analysis/syntax.js';
import { fieldOf, isToMany, isUnique } from '../../../schema-converters/data-model.js';
import {
  type BuiltOrder,
  type ChosenOrdering,
  type Include,
  type Ordering,
  type Page,
  type Selection,
  type Value,
} from '../../query.js';
import { leave } from '../../reasons.js';
import { orderPiecesOf, type OrderPieces } from './built-orders.js';
import type { Context } from './context.js';
import { associationFor } from './includes.js';
import { itemsOf, pairsOf } from '../../../analysis/literals.js';
import { requireColumn, type Options } from './options.js';
import { requireNoSql } from './values.js';

const DIRECTION = /^(?:(ASC|DESC)(?: |$))?(?:NULLS (FIRST|LAST))?$/i;

function includeAt(node: ts.Expression, selection: Selection, context: Context): Include {
  const [model, alias] = pairsOf(node) ? [propertyOf(node, 'model'), propertyOf(node, 'as')] : [node];
  const association = associationFor(model ?? node, alias, selection.model, context, true);
  const include = selection.includes.find((each) => each.association === association && !each.separate);
  return include ?? leave('unknown-attribute', `it orders by ${excerpt(node)}, which is not joined`);
}

/** One item of `order`, and the to-many include whose rows it sorts, if it does not sort the parents. */
export function readOrdering(
  item: ts.Expression,
  root: Selection,
  context: Context,
): { ordering: Ordering; within?: Include } {
  const parts = itemsOf(item) ?? [item];
  const last = stringOf(parts.at(-1));
  const direction = parts.length > 1 && last ? DIRECTION.exec(last) : null;
  const steps = parts.slice(0, direction ? -1 : undefined);
  const name = steps.pop() ?? leave('dynamic-options', 'an order is empty');
  if (stringOf(name) === undefined) leave('dynamic-options', `the order ${excerpt(item)} is only known at run time`);
  let [selection, path, within] = [root, [] as Ordering['path'], undefined as Include | undefined];
  for (const step of steps) {
    const include = includeAt(step, selection, context);
    const { association, filter, required } = include;
    if (isToMany(association) && (within ?? path.length > 0))
      leave('joined-rows', `${excerpt(item)} orders by a nested list`);
    if (isToMany(association)) within = include;
    else if (association.relation!.list || (filter.length > 0 && !required))
      leave('joined-rows', `${excerpt(item)} orders by a hasOne or a filtered include`);
    else path = [...path, association.relation!];
    selection = include.selection;
  }
  const field = requireColumn(selection.model, stringOf(name), name);
  const nulls = direction?.[2]?.toLowerCase() as Ordering['nulls'];
  if (nulls && context.provider === 'mysql') leave('unknown-option', `MySQL refuses the order ${excerpt(item)}`);
  if (
    field.kind === 'json' ||
    field.kind === 'unsupported' ||
    field.list ||
    (nulls && path.length > 0 && !field.nullable)
  )
    leave('column-type', `it orders by ${field.name}`);
  return { ordering: { path, field, direction: /^desc/i.test(direction?.[1] ?? '') ? 'desc' : 'asc', nulls }, within };
}

/** `[name, direction]`, where one of them is a value such as a part of a request. */
function chosenOrdering(
  item: ts.Expression,
  { model, fields, includes }: Selection,
  context: Context,
): ChosenOrdering | undefined {
  const given = itemsOf(item) ?? [];
  const isValue = (part: ts.Expression): boolean =>
    context
      .thingsAt(part)
      .every((thing) => thing instanceof Primitive || thing instanceof Data || thing instanceof Outsider);
  const [name] = given;
  const isWritten = given.every((part) => stringOf(part) !== undefined);
  if (!name || given.length > 2 || isWritten || !given.every(isValue) || context.provider === 'sqlite')
    return undefined;
  const named = stringOf(name) === undefined ? model.fields : [requireColumn(model, stringOf(name), name)];
  const unsorted = named.find(({ kind, list }) => list || kind === 'json' || kind === 'unsupported');
  if (unsorted) leave('column-type', `it may order by ${unsorted.name}`);
  // A subquery that pages over joined lists sorts only by what it selects.
  if (fields?.some(({ field, as }) => as !== field.name) || (fields && includes.length > 0))
    leave(
      'dynamic-options',
      `the order ${excerpt(item)} is only known at run time, and not all attributes are read as they are`,
    );
  return { path: [], model, given };
}

function builtOrder(
  list: ts.Expression,
  { variable, items, uses }: OrderPieces,
  selection: Selection,
  context: Context,
): BuiltOrder {
  const orderings = items.map((node) => {
    requireNoSql(node, context);
    const chosen = chosenOrdering(node, selection, context);
    const { ordering, within } = chosen ? { ordering: chosen } : readOrdering(node, selection, context);
    if (within ?? ordering.path.length > 0)
      leave('dynamic-options', `the order is built, and ${excerpt(node)} goes through an include`);
    return { node, ordering };
  });
  context.takes(list, { model: selection.model, variable, orderings, wholes: [], parts: [], bound: false, uses });
  return { path: [], list };
}

export function countValue(node: ts.Expression | undefined, context: Context): Value | undefined {
  if (!node) return undefined;
  requireNoSql(node, context);
  const { type, value } = context.known(node) ?? {};
  const fits = type === 'int' && Number(value) >= 0;
  return { kind: 'source', node, fits };
}

/** `order`, `limit` and `offset`. `isSingle`: the filter allows one parent at the most. */
export function readPage(
  options: Options,
  selection: Selection,
  context: Context,
  isSingle = false,
  isInKeyOrder = false,
): Page {
  const given = options.get('order');
  if (given) requireNoSql(given, context);
  const order: Page['order'] = [];
  let sortedList: Include | undefined;
  const pieces = given && options.all('order').length === 1 ? orderPiecesOf(given, context) : undefined;
  if (pieces) order.push(builtOrder(given!, pieces, selection, context));
  const items = (pieces ? [] : options.all('order')).flatMap(
    (node) => itemsOf(node) ?? leave('dynamic-options', `the order ${excerpt(node)} is not written out`),
  );
  for (const name of ['limit', 'offset'])
    if (options.all(name).length > 1 && !context.known(options.get(name)!))
      leave('model-scope', `a scope gives the ${name} whenever the call's is undefined`);
  for (const item of items) {
    const chosen = chosenOrdering(item, selection, context);
    const { ordering, within } = chosen ? { ordering: chosen } : readOrdering(item, selection, context);
    const ownFields = order.flatMap((each) => (each.path.length === 0 && 'field' in each ? each.field.name : []));
    const parentsAreSorted =
      isSingle ||
      isUnique(
        selection.model,
        ownFields.filter((name) => !fieldOf(selection.model, name)!.nullable),
      );
    if (within && (!parentsAreSorted || (sortedList ?? within) !== within))
      leave('joined-rows', `${excerpt(item)} sorts the parents by their children`);
    sortedList ??= within;
    (within?.order ?? order).push(ordering);
  }
  const [take, skip] = [countValue(options.get('limit'), context), countValue(options.get('offset'), context)];
  if ((take ?? skip) && (order.length === 0 || pieces?.mayBeEmpty) && !isSingle && !isInKeyOrder)
    context.differs('unordered-limit', `it has ${take ? 'a limit' : 'an offset'} and no order`);
  return {
    order,
    take,
    skip,
    places: { orderBy: options.ofCall('order'), take: options.ofCall('limit'), skip: options.ofCall('offset') },
  };
}
