import type { ts } from 'ts-morph';
import { List } from '../../../analysis/flow/lists.js';
import { isResultUsed } from '../../../analysis/promises.js';
import { excerpt } from '../../../analysis/source.js';
import { booleanOf, keyOf, propertyOf } from '../../../analysis/syntax.js';
import { type Model } from '../../../schema-converters/data-model.js';
import { isEntry, type Amount, type Filter, type Query } from '../../query.js';
import { leave } from '../../reasons.js';
import { requireCode, requirePlain } from './behaviour.js';
import { readChild } from './children.js';
import type { Context } from './context.js';
import { checkedData, entryFor, partsOf, readData } from './data.js';
import { readFilter, readWhere } from './filters.js';
import { readSelection } from './includes.js';
import { readAmounts } from './increments.js';
import { itemsOf, pairsOf } from '../../../analysis/literals.js';
import { argumentsOf } from '../../arguments.js';
import { Options, ownArguments } from './options.js';
import { requireInstances } from './raw.js';
import { readFind } from './reads.js';
import { deletionTime, liveRows, requireHardDeletion, requireScopesWithout, scopesOf } from './scopes.js';
import { requireNoSql } from './values.js';

function requirePostgres({ provider }: Context, what: string): void {
  if (provider !== 'postgresql') leave('unknown-method', `${what} has a rule only for PostgreSQL`);
}

/** The options of an insert. PostgreSQL returns the row anyway. */
export function insertOptions(node: ts.Expression | undefined, more: string, context: Context): Options {
  const options = new Options(node, `returning ${more}`, context);
  if (options.flag('returning') === false) leave('unknown-option', 'it has `returning: false`');
  return options;
}

function requiredFilter(options: Options, model: Model, context: Context, bound = false): Filter {
  const scopes = scopesOf(model, context.scoping, context);
  requireScopesWithout(scopes, 'limit', 'offset', 'include');
  options.addScopes(scopes, context, 'attributes order');
  if (!options.get('where')) leave('unknown-option', 'it has no `where`, which Sequelize refuses');
  return readWhere(options, model, context, [], bound);
}

/** For the first save of a built row, whose values may be any. */
export function requireInsertable(model: Model, context: Context): void {
  requireCode(model, 'create', context);
  checkedData({ parts: [{ spread: context.call }] }, model, 'create', context);
}

/** `Model.build(values)` and `new Model(values)`. */
export function build(model: Model, context: Context): Query {
  const [values] = (context.call.arguments as unknown) ? argumentsOf(context, 1) : [];
  context.requireUsable(model);
  requireCode(model, 'build', context);
  if (values) requireNoSql(values, context);
  const things = values ? context.thingsAt(values) : [];
  if (things.some((thing) => thing.constructor === List)) leave('row-stays', 'it may build a list of rows');
  return { kind: 'build', model, values };
}

export function create(model: Model, context: Context): Query {
  const [values, options] = ownArguments(context, 2);
  const given = insertOptions(options, 'include', context);
  const data = readData(values, model, 'create', context);
  const { includes } = readSelection(given, model, context).selection;
  const children = includes
    .filter(({ association }) => data.parts.some((part) => !isEntry(part) || part.name === association.name))
    .map((include) => readChild(include, model, context));
  return { kind: 'create', data: children.length > 0 ? { ...data, fits: false } : data, includes, children };
}

export function bulkCreate(model: Model, context: Context): Query {
  const [rows, given] = ownArguments(context, 2);
  const skipDuplicates = insertOptions(given, 'ignoreDuplicates', context).flag('ignoreDuplicates') ?? false;
  if (!rows) return leave('unknown-option', 'it has no rows');
  if (skipDuplicates || isResultUsed(context.call)) requirePostgres(context, 'this form of bulkCreate');
  if (skipDuplicates && isResultUsed(context.call))
    leave('unknown-option', 'with `ignoreDuplicates`, Sequelize also returns the rows that it skipped');
  const items = itemsOf(rows);
  const data = (items ?? [rows]).map((item) => readData(item, model, 'bulkCreate', context));
  const runsCode = data.some((each) => each.runsCode);
  const [virtual] = [...model.code.virtuals.keys()].filter(
    (name) => runsCode || model.code.attributes.get(name)?.defaultValue,
  );
  if (virtual && isResultUsed(context.call))
    leave('model-setters', `the new rows would lack what was set on ${model.originalName}.${virtual}`);
  return { kind: 'createMany', model, rows, fits: data.every(({ fits }) => fits), runsCode, skipDuplicates };
}

export function update(model: Model, context: Context): Query {
  const [values, given] = ownArguments(context, 2);
  const options = new Options(given, 'where returning', context);
  const returning = Boolean(options.flag('returning')) && isResultUsed(context.call);
  if (returning) requirePostgres(context, '`returning`');
  if (returning) requireInstances(context);
  const data = readData(values, model, 'update', context);
  return {
    kind: 'update',
    data,
    filter: [...requiredFilter(options, model, context, true), ...liveRows(model, options)],
    returning,
    places: { where: options.ofCall('where') },
    from: options.node,
  };
}

/** SQLite has no TRUNCATE, so there it deletes every row, whatever the scopes say. */
function truncated(model: Model, options: Options, context: Context): Query {
  if (context.provider !== 'sqlite') leave('unknown-option', '`truncate` has a rule only for SQLite');
  if (isResultUsed(context.call)) leave('unknown-option', 'the result of `truncate` is used');
  requirePlain(model, 'destroy', context);
  if (!options.flag('force')) requireHardDeletion(model);
  return { kind: 'delete', model, filter: [] };
}

export function truncate(model: Model, context: Context): Query {
  return truncated(model, new Options(ownArguments(context, 1)[0], 'cascade force', context), context);
}

export function destroy(model: Model, context: Context): Query {
  const flag = propertyOf(context.call.arguments[0], 'truncate');
  if (flag && (booleanOf(flag) ?? pairsOf(flag)))
    return truncated(model, new Options(ownArguments(context, 1)[0], 'truncate cascade force', context), context);
  const options = new Options(
    ownArguments(context, 1)[0],
    flag && booleanOf(flag) === false ? 'where force cascade truncate' : 'where force cascade',
    context,
  );
  requirePlain(model, 'destroy', context);
  options.ignore('cascade', context);
  const deletedAt = deletionTime(model);
  const isSoft = deletedAt !== undefined && !options.flag('force');
  const filter = requiredFilter(options, model, context, isSoft);
  const place = { places: { where: options.ofCall('where') }, from: options.node };
  if (!isSoft) return { kind: 'delete', model, filter, ...place };
  if (filter.some((clause) => clause.kind === 'built' || (clause.kind === 'field' && clause.field === deletedAt)))
    leave('model-paranoid', `its filter may name ${deletedAt.name}`);
  return { kind: 'mark', model, deleted: true, filter: [...filter, ...liveRows(model)], ...place };
}

export function restore(model: Model, context: Context): Query {
  const options = new Options(ownArguments(context, 1)[0], 'where', context);
  requirePlain(model, 'restore', context);
  if (!deletionTime(model)) leave('unknown-method', `${model.originalName} is not paranoid, so restore always fails`);
  const where = options.get('where');
  return {
    kind: 'mark',
    model,
    deleted: false,
    filter: readFilter(where, model, context, true),
    places: { where },
    from: options.node,
  };
}

export const incrementing =
  (direction: Amount['direction']) =>
  (model: Model, context: Context): Query => {
    const [fields, given] = ownArguments(context, 2);
    const options = new Options(given, 'where by', context);
    if (isResultUsed(context.call)) leave('unknown-method', `the result of ${direction} is used`);
    const amounts = readAmounts(direction, fields, options, model, context);
    return { kind: 'increment', model, amounts, filter: requiredFilter(options, model, context) };
  };

export function findOrCreate(model: Model, context: Context): Query {
  const options = new Options(ownArguments(context, 1)[0], 'where defaults', context);
  requireInstances(context);
  const where = options.get('where') ?? leave('unknown-option', 'it has no `where`, which Sequelize refuses');
  requireNoSql(where, context);
  const find = readFind(model, options, false, context);
  const fromFilter = (pairsOf(where) ?? leave('dynamic-filter', `${excerpt(where)} is not a plain object literal`)).map(
    ({ name, value }) => {
      const key = keyOf(name);
      return key === undefined || pairsOf(value)
        ? leave('unknown-operator', 'the filter of findOrCreate has operators')
        : entryFor(model, key, value, context);
    },
  );
  const defaults = partsOf(options.get('defaults'), model, context).parts;
  // A default wins over the filter's value, unless it is undefined.
  const shared = fromFilter.filter(({ name }) => defaults.some((part) => isEntry(part) && part.name === name));
  const sameText = ({ name, from }: (typeof shared)[number]): boolean =>
    defaults.some((part) => isEntry(part) && part.name === name && part.from?.getText() === from?.getText());
  if (!defaults.every(isEntry) || !shared.every(sameText))
    leave('dynamic-options', 'its defaults are not written out, or differ from its filter');
  const parts = [...fromFilter.filter((entry) => !shared.includes(entry)), ...defaults];
  const data = checkedData({ parts }, model, 'create', context);
  // Sequelize has an error of its own for a row that collides with another under a value that was not asked for.
  const changing = [
    ...model.code.hooks.map(({ code }) => code),
    ...[...model.code.attributes.values()].map(({ set }) => set),
  ];
  const changed = fromFilter.find(
    ({ name }) => model.behaviour.setters.has(name) || changing.some((code) => code?.includes(name)),
  );
  if (data.runsCode && changed)
    leave('model-setters', `a setter or a hook may change ${changed.name}, which it looks for`);
  if (data.runsCode && model.code.followed.some(({ role }) => role === 'hook'))
    leave('transaction', `the queries in ${model.originalName}'s hooks would be part of its transaction`);
  if (find.selection.includes.length > 0 || (find.selection.fields && model.behaviour.getters.size > 0))
    leave('model-scope', 'a scope gives the found row another shape than the new one');
  return { kind: 'findOrCreate', find: { ...find, from: undefined }, data };
}
