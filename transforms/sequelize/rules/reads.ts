import type { ts } from 'ts-morph';
import { isIndexed, isUnique, keyFields, type Model } from '../../../schema-converters/data-model.js';
import { whereField, type Filter, type Find, type Query, type Selection } from '../../query.js';
import { leave } from '../../reasons.js';
import { requirePlain } from './behaviour.js';
import { readBuiltFind } from './built-options.js';
import type { Context } from './context.js';
import { readWhere } from './filters.js';
import { isSummary, readGroups } from './groups.js';
import { readSelection } from './includes.js';
import { joinedCounts, requireCountable } from './joined-counts.js';
import { joined, repeats, requireNoSubquery, requireSoundPaging, settleHasOnes } from './joins.js';
import { Options, ownArguments } from './options.js';
import { readPage } from './pages.js';
import { isRaw, numberedIn } from './raw.js';
import { countedItem, readCounted } from './relation-counts.js';
import { liveRows, requireScopesWithout, scopesOf } from './scopes.js';
import { operand } from './values.js';

export const FIND_ONE_OPTIONS = 'where attributes include order raw nest';
export const FIND_ALL_OPTIONS = `${FIND_ONE_OPTIONS} limit offset distinct`;

/** Whether a filter names one row by a key. A value that may be a list does not count. */
function namesOneRow(model: Model, filter: Filter): boolean {
  const isOne = (clause: Filter[number]): string[] =>
    clause.kind === 'field' &&
    clause.conditions.some(
      ({ operator, value }) =>
        operator === 'key' || operator === 'equals' || (operator === 'match' && (value.fits || !clause.field.nullable)),
    )
      ? [clause.field.name]
      : [];
  return isUnique(model, filter.flatMap(isOne));
}

/** MySQL and SQLite keep a table in the order of its integer key, and read it so where no other index is of use. */
function comesInKeyOrder({ model, fields }: Selection, filter: Filter, { provider }: Context): boolean {
  const [key, ...others] = keyFields(model);
  const isScanned = (clause: Filter[number]): boolean =>
    clause.kind === 'field' && (clause.field === key || !isIndexed(model, clause.field));
  return (
    provider !== 'postgresql' &&
    key?.kind === 'int' &&
    others.length === 0 &&
    filter.every(isScanned) &&
    (fields?.map(({ field }) => field) ?? model.fields).some((field) => !isIndexed(model, field))
  );
}

/** A finder. `given` is what the receiver or the first argument adds to the filter. */
export function readFind(model: Model, options: Options, many: boolean, context: Context, given: Filter = []): Find {
  requirePlain(model, 'find', context);
  const scopes = scopesOf(model, context.scoping, context);
  if (!many) requireScopesWithout(scopes, 'limit', 'offset');
  options.addScopes(scopes, context);
  const { selection, required } = readSelection(options, model, context);
  // A subquery that pages over joined lists does not see the other joins.
  const hasSubquery = joined(selection).some(repeats) && (!many || (options.get('limit') ?? options.get('offset')));
  const own = readWhere(options, model, hasSubquery ? context : { ...context, selection }, given);
  selection.raw = isRaw(options, context);
  const isSingle = namesOneRow(model, own);
  const limit = many ? undefined : options.take('limit');
  if (limit && context.known(limit)?.value !== 1) leave('unknown-option', 'it reads one row, and has another limit');
  const page = readPage(
    options,
    selection,
    context,
    isSingle && !many,
    comesInKeyOrder(selection, [...own, ...required], context),
  );
  if (selection.fields?.length === 0) leave('unknown-attribute', 'it selects no attribute');
  if (selection.raw) selection.numbered = numberedIn(selection, context);
  const places = { ...page.places, ...options.places };
  const find: Find = {
    kind: 'find',
    many,
    filter: [...own, ...liveRows(model, options), ...required],
    selection,
    ...page,
    places,
    from: options.node,
    mustFind: options.flag('rejectOnEmpty'),
  };
  const isPaged = Boolean(page.take ?? page.skip);
  // findOne adds a limit unless one column with a plain value names the row.
  const hasLimit =
    !many &&
    !own.some(
      (clause) =>
        namesOneRow(model, [clause]) && clause.kind === 'field' && clause.conditions[0]!.operator !== 'equals',
    );
  if (isPaged || hasLimit || limit) requireSoundPaging(find);
  if (options.get('subQuery')) requireNoSubquery(find, options.flag('subQuery')!);
  find.repeatsFor = settleHasOnes(selection, many, context, many && !isPaged);
  return find;
}

export function findAll(model: Model, context: Context): Query {
  const [options] = ownArguments(context, 1);
  if (isSummary(context)) return readGroups(model, true, context);
  if (countedItem(context)) return readCounted(model, context);
  return (
    readBuiltFind(model, true, context) ??
    readFind(model, new Options(options, `${FIND_ALL_OPTIONS} subQuery`, context, model), true, context)
  );
}

export function findOne(model: Model, context: Context): Query {
  const [options] = ownArguments(context, 1);
  if (isSummary(context)) return readGroups(model, false, context);
  return (
    readBuiltFind(model, false, context) ??
    readFind(
      model,
      new Options(options, `${FIND_ONE_OPTIONS} rejectOnEmpty limit subQuery`, context, model),
      false,
      context,
    )
  );
}

export function findByPk(model: Model, context: Context): Query {
  const [id, given] = ownArguments(context, 2);
  const options = new Options(given, 'attributes include order raw nest rejectOnEmpty', context, model);
  context.requireUsable(model);
  const [key, ...others] = keyFields(model);
  if (!id || !key || others.length > 0)
    return leave('unknown-option', 'findByPk has no argument, or the key has several columns');
  const value = operand(id, key, false, context);
  if (options.flag('rejectOnEmpty') && !value.fits)
    leave('unknown-option', 'without a key it gives null, in spite of `rejectOnEmpty`');
  return readFind(model, options, false, context, [whereField(key, 'key', value, id)]);
}

export function readCount(
  model: Model,
  node: ts.Expression | undefined,
  context: Context,
  given: Filter = [],
): Query & { kind: 'count' } {
  const options = new Options(node, 'where include distinct raw', context);
  requirePlain(model, 'count', context);
  options.addScopes(scopesOf(model, context.scoping, context), context, 'attributes order limit offset');
  const { selection, required } = readSelection(options, model, context);
  requireCountable(selection, options, context);
  const filter = [
    ...readWhere(options, model, { ...context, selection }, given),
    ...liveRows(model, options),
    ...required,
  ];
  return { kind: 'count', model, filter, places: { where: options.ofCall('where') }, from: options.node };
}

export function count(model: Model, context: Context): Query {
  return readCount(model, ownArguments(context, 1)[0], context);
}

export function findAndCountAll(model: Model, context: Context): Query {
  const [given] = ownArguments(context, 1);
  requirePlain(model, 'count', context);
  const built = readBuiltFind(model, true, context);
  if (built) return { kind: 'findAndCount', find: built };
  const options = new Options(given, `${FIND_ALL_OPTIONS} subQuery`, context, model);
  const find = readFind(model, options, true, context);
  const counts = options.flag('distinct') ? undefined : joinedCounts(find, context);
  if (!counts) requireCountable(find.selection, options, context);
  return { kind: 'findAndCount', find, counts };
}
