import type { ts } from 'ts-morph';
import { isResultUsed } from '../../../analysis/promises.js';
import {
  fieldOf,
  keyFields,
  keysOf,
  updateTimeOf,
  type Field,
  type Model,
} from '../../../schema-converters/data-model.js';
import { argumentsOf } from '../../arguments.js';
import { isEntry, type Entry, type Query } from '../../query.js';
import { leave } from '../../reasons.js';
import type { Context } from './context.js';
import { readData } from './data.js';
import { insertOptions } from './writes.js';

function requireDialect(model: Model, options: ts.Expression | undefined, { provider, version, call }: Context): void {
  // With nothing to change, Sequelize 5 writes broken SQL.
  if (version < 6 && (provider !== 'mysql' || !updateTimeOf(model)))
    leave('unknown-method', 'on Sequelize 5, upsert has a rule only for MySQL and a model with an update time');
  if (provider !== 'postgresql' && isResultUsed(call))
    leave('unknown-method', 'the result of upsert has a rule only for PostgreSQL');
  if (provider === 'mysql' && options) leave('unknown-option', 'on MySQL, upsert has a rule only without options');
}

/** It has a value, or else the call fails. */
function isNeverNull({ field, value }: Entry, context: Context): boolean {
  const known = value.kind === 'source' ? context.known(value.node) : undefined;
  return (known !== undefined && !known.nullable) || !(field!.nullable || field!.default);
}

/** Whatever the values are, they can collide only under one column. */
function hasOnlyKey(model: Model): boolean {
  const [key, ...others] = keyFields(model);
  const isPlain = key !== undefined && ['int', 'text', 'uuid'].includes(key.kind) && key.default?.kind !== 'value';
  return isPlain && others.length === 0 && model.uniques.length === 0 && !model.behaviour.softDeletes;
}

export function upsert(model: Model, context: Context): Query {
  const [values, options] = argumentsOf(context, 2);
  insertOptions(options, '', context);
  requireDialect(model, options, context);
  const data = readData(values, model, 'upsert', context);
  const entries = data.parts.filter(isEntry);
  const retries = context.provider === 'mysql';
  const isSure = (field: Field): boolean =>
    entries.some((entry) => entry.field === field && isNeverNull(entry, context));
  const isWrittenOut = entries.length === data.parts.length && !entries.some(({ field }) => field?.timestamp);
  if (hasOnlyKey(model) && !(isWrittenOut && keyFields(model).every(isSure))) return { kind: 'upsert', data, retries };
  if (entries.length < data.parts.length) leave('upsert-key', 'its values are not written out');
  // Sequelize conflicts on the primary key if it is among the values, and else on the first unique key that is.
  const touched = keysOf(model).filter((key) => entries.some(({ name }) => key.fields.includes(name)));
  const [key] = touched;
  if (!key || (key !== model.primaryKey && touched.length > 1))
    return leave('upsert-key', key ? 'its values touch several unique keys' : 'its values hold no key');
  const parts = key.fields.map(
    (name) => entries.find((entry) => entry.name === name) ?? leave('upsert-key', `its values lack ${name}`),
  );
  const unsure = parts.find((entry) => !isNeverNull(entry, context));
  if (unsure) leave('upsert-key', `${unsure.name} may be missing`);
  // MySQL updates the row that collides under any key.
  const isGenerated = (name: string): boolean =>
    /^(autoincrement|uuid)$/.test(fieldOf(model, name)!.default?.kind ?? '') &&
    !entries.some((entry) => entry.name === name);
  if (retries && keysOf(model).some((other) => other !== key && !other.fields.some(isGenerated)))
    leave('upsert-key', 'it may collide under more than one key');
  // Sequelize validates only the values that are given, and leaves a missing one to the database.
  const missing = model.fields.find(
    (field) => !field.nullable && !field.default && !field.timestamp && !entries.some((entry) => entry.field === field),
  );
  if (missing) leave('upsert-key', `its values lack ${missing.name}, so it always fails`);
  if (entries.some(({ field }) => field?.timestamp)) leave('unknown-option', 'it sets a timestamp');
  return { kind: 'upsert', data, key: parts, retries };
}
