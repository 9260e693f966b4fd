import { ts } from 'ts-morph';
import { pairOf } from '../../../analysis/literals.js';
import { keyOf, unwrap } from '../../../analysis/syntax.js';
import { fieldOf, type Model } from '../../../schema-converters/data-model.js';
import { isEntry, type Data, type Entry } from '../../query.js';
import { leave } from '../../reasons.js';
import { requireDefaults, runsCode, type Action } from './behaviour.js';
import type { Context } from './context.js';
import { requireStorable, unsureFields } from './storable.js';
import { fits, requireNoSql } from './values.js';

export function entryFor(model: Model, name: string, node: ts.Expression, context: Context): Entry {
  const field = fieldOf(model, name);
  return {
    name,
    field,
    from: node,
    value: { kind: 'source', node, fits: field !== undefined && fits(context.known(node), field, true) },
  };
}

export function partsOf(node: ts.Expression | undefined, model: Model, context: Context): Pick<Data, 'parts' | 'from'> {
  if (!node) return { parts: [] };
  requireNoSql(node, context);
  const object = unwrap(node);
  const whole = { parts: [{ spread: node }] };
  if (!ts.isObjectLiteralExpression(object)) return whole;
  const parts: Data['parts'] = [];
  for (const property of object.properties) {
    const name = property.name && keyOf(property.name);
    const value = pairOf(property)?.value;
    if (ts.isSpreadAssignment(property)) parts.push({ spread: property.expression });
    else if (name === undefined || name === '__proto__' || !value) return whole;
    else parts.push(entryFor(model, name, value, context));
  }
  return { parts, from: object };
}

/** Checks values against the model, and works out whether Prisma takes them as they are. */
export function checkedData(given: Pick<Data, 'parts' | 'from'>, model: Model, action: Action, context: Context): Data {
  const entries = given.parts.filter(isEntry);
  const isLiteral = entries.length === given.parts.length;
  const names = entries.map(({ name }) => name);
  const path = names.find((name) => fieldOf(model, name.split('.')[0])?.kind === 'json' && name.includes('.'));
  if (path) leave('column-type', `it sets "${path}" inside a JSON column`);
  let isByModel = runsCode(model, action, context, isLiteral ? names : undefined);
  const makeDefault = (name: string): void => {
    requireDefaults(model, action, name, context);
    isByModel = true;
  };

  const inserts = action === 'create' || action === 'bulkCreate' || action === 'upsert';
  const omitted = inserts ? model.fields.filter(({ name }) => !names.includes(name)) : [];
  for (const field of inserts ? model.fields : []) {
    const isGiven =
      isLiteral &&
      entries.some(
        (entry) => entry.field === field && entry.value.kind === 'source' && context.known(entry.value.node),
      );
    if (field.default?.kind === 'computed' && !isGiven) makeDefault(field.name);
    if (field.default?.kind === 'sql' && !isGiven)
      context.differs('sql-default', `${model.originalName}.${field.name} defaults to ${field.default.sql}`);
    if (field.kind === 'unsupported' && !field.nullable)
      leave('column-type', `${model.originalName}.${field.name} is required, and of type ${field.native}`);
  }
  for (const name of action === 'create' ? model.code.virtuals.keys() : [])
    if ('defaultValue' in (model.code.attributes.get(name) ?? {})) makeDefault(name);
  const isComplete = omitted.every(
    (field) => field.nullable || field.default !== undefined || field.timestamp !== undefined,
  );
  const allFit =
    !isByModel &&
    isLiteral &&
    isComplete &&
    entries.every(({ field, value }) => value.fits && field?.timestamp !== 'updatedAt');
  requireStorable(model, isByModel ? model.fields : unsureFields(given.parts, model, context), context);
  const isAsStored =
    allFit &&
    omitted.every((field) => field.default ?? field.timestamp) &&
    model.fields.every(({ kind, timestamp }) => timestamp ?? ['int', 'text', 'boolean', 'enum'].includes(kind));
  const asGiven = action === 'create' && context.provider !== 'postgresql' && !isAsStored;
  return { ...given, model, fits: allFit, runsCode: isByModel, asGiven };
}

export function readData(node: ts.Expression | undefined, model: Model, action: Action, context: Context): Data {
  return checkedData(partsOf(node, model, context), model, action, context);
}
