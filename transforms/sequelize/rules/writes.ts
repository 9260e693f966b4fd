import type { ts } from 'ts-morph';
import { isResultUsed } from '../../../analysis/promises.js';
import { excerpt } from '../../../analysis/source.js';
import { keyOf } from '../../../analysis/syntax.js';
import { keysOf, type Model } from '../../../schema-converters/data-model.js';
import { isEntry, type Filter, type Query } from '../../query.js';
import { leave } from '../../reasons.js';
import { requirePlain } from './behaviour.js';
import type { Context } from './context.js';
import { checkedData, entryFor, partsOf, readData } from './data.js';
import { readFilter } from './filters.js';
import { itemsOf, pairsOf } from '../../../analysis/literals.js';
import { argumentsOf } from '../../arguments.js';
import { Options } from './options.js';
import { readFind } from './reads.js';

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
  return readFilter(
    options.get('where') ?? leave('unknown-option', 'it has no `where`, which Sequelize refuses'),
    model,
    context,
    bound,
  );
}

export function create(model: Model, context: Context): Query {
  const [values, options] = argumentsOf(context, 2);
  insertOptions(options, '', context);
  return { kind: 'create', data: readData(values, model, 'create', context) };
}

export function bulkCreate(model: Model, context: Context): Query {
  const [rows, given] = argumentsOf(context, 2);
  const skipDuplicates = insertOptions(given, 'ignoreDuplicates', context).flag('ignoreDuplicates') ?? false;
  if (!rows) return leave('unknown-option', 'it has no rows');
  if (skipDuplicates || isResultUsed(context.call)) requirePostgres(context, 'this form of bulkCreate');
  if (skipDuplicates && isResultUsed(context.call))
    leave('unknown-option', 'with `ignoreDuplicates`, Sequelize also returns the rows that it skipped');
  const items = itemsOf(rows);
  const data = (items ?? [rows]).map((item) => readData(item, model, 'bulkCreate', context));
  return { kind: 'createMany', model, rows, fits: data.every(({ fits }) => fits), skipDuplicates };
}

export function update(model: Model, context: Context): Query {
  const [values, given] = argumentsOf(context, 2);
  const options = new Options(given, 'where returning', context);
  const returning = options.flag('returning') ?? false;
  if (returning) requirePostgres(context, '`returning`');
  const data = readData(values, model, 'update', context);
  return {
    kind: 'update',
    data,
    filter: requiredFilter(options, model, context, true),
    returning,
    places: { where: options.get('where') },
    from: options.node,
  };
}

export function destroy(model: Model, context: Context): Query {
  const options = new Options(argumentsOf(context, 1)[0], 'where force', context);
  requirePlain(model, 'destroy', context);
  return {
    kind: 'delete',
    model,
    filter: requiredFilter(options, model, context),
    places: { where: options.get('where') },
    from: options.node,
  };
}

export function upsert(model: Model, context: Context): Query {
  const [values, options] = argumentsOf(context, 2);
  insertOptions(options, '', context);
  requirePostgres(context, 'upsert');
  const data = readData(values, model, 'upsert', context);
  const entries = data.parts.filter(isEntry);
  if (entries.length < data.parts.length) leave('upsert-key', 'its values are not written out');
  // Sequelize conflicts on the primary key if it is among the values, and else on the first unique key that is.
  const touched = keysOf(model).filter((key) => entries.some(({ name }) => key.fields.includes(name)));
  const [key] = touched;
  if (!key || (key !== model.primaryKey && touched.length > 1))
    return leave('upsert-key', key ? 'its values touch several unique keys' : 'its values hold no key');
  const parts = key.fields.map(
    (name) => entries.find((entry) => entry.name === name) ?? leave('upsert-key', `its values lack ${name}`),
  );
  for (const { name, field, value } of parts) {
    const known = value.kind === 'source' ? context.known(value.node) : undefined;
    if (!(known && !known.nullable) && (field!.nullable || field!.default))
      leave('upsert-key', `${name} may be missing`);
  }
  // Sequelize validates only the values that are given, and leaves a missing one to the database.
  const missing = model.fields.find(
    (field) => !field.nullable && !field.default && !field.timestamp && !entries.some((entry) => entry.field === field),
  );
  if (missing) leave('upsert-key', `its values lack ${missing.name}, so it always fails`);
  if (entries.some(({ field }) => field?.timestamp)) leave('unknown-option', 'it sets a timestamp');
  return { kind: 'upsert', data, key: parts };
}

export function findOrCreate(model: Model, context: Context): Query {
  const options = new Options(argumentsOf(context, 1)[0], 'where defaults', context);
  requirePostgres(context, 'findOrCreate');
  const where = options.get('where') ?? leave('unknown-option', 'it has no `where`, which Sequelize refuses');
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
  return {
    kind: 'findOrCreate',
    find: { ...find, from: undefined },
    data: checkedData({ parts }, model, 'create', context),
  };
}
