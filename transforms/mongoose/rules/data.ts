import { ts } from 'ts-morph';
import { PlainObject } from '../../../analysis/flow/objects.js';
import { pairsOf } from '../../../analysis/literals.js';
import { keyOf, propertyOf, unwrap } from '../../../analysis/syntax.js';
import {
  fieldAt,
  fieldsAlong,
  lostNames,
  shapesIn,
  withInnerFields,
  withVariants,
  type Collection,
  type DocumentField,
} from '../../../schema-converters/document-model.js';
import { schemaDefault } from '../../../schema-converters/prisma/print-documents.js';
import { leave } from '../../reasons.js';
import { DocumentThing } from '../flow/document.js';
import { isArray } from '../flow/lists.js';
import { requireKnownDefaults, requireNoCustomValidators, requireSettable } from './behaviour.js';
import type { Context } from './context.js';
import { keysGiven } from './sources.js';
import { fits, objectsAt } from './values.js';

/** The keys that an object of values may have, if they are all known. */
function keysAt(given: ts.Expression): string[] | undefined {
  const node = unwrap(given);
  if (!ts.isObjectLiteralExpression(node)) return undefined;
  const keys = node.properties.map((property) =>
    ts.isSpreadAssignment(property) ? keysAt(property.expression) : keyOf(property.name) && [keyOf(property.name)!],
  );
  return keys.every(Array.isArray) ? keys.flat() : undefined;
}

/** The keys that the project is seen to put into it, besides any that come from outside. */
export function seenKeys(node: ts.Expression, context: Context): string[] {
  return keysAt(node) ?? [...objectsAt(node, context).flatMap(({ names }) => names), ...keysGiven(node, context)];
}

/** Prisma cannot write into an item of a list, and which fields a variant has depends on what is stored. */
export const isWrittenWhole = ({ list, shape }: DocumentField): boolean => list || !!shape?.variants;

/** The fields that some values may give. Leaves the site if the user's code would take part in setting them. */
export function givenFields(model: Collection, node: ts.Expression | undefined, context: Context): DocumentField[] {
  const keys = node ? keysAt(node) : [];
  const setter = lostNames(model.behaviour.setters).find((name) => keys?.includes(name) ?? true);
  if (setter) leave('model-setters', `${model.originalName}.${setter} has a setter that cannot be carried over`);
  for (const key of node ? seenKeys(node, context) : []) {
    const along = key.split('.').map((_, index, parts) => fieldsAlong(model, parts.slice(0, index).join('.'))?.at(-1));
    if (along.some((field) => field && (isWrittenWhole(field) || !field.shape)))
      leave('unknown-attribute', `Prisma cannot write to ${key} alone`);
  }
  const fields = keys ? keys.flatMap((key) => fieldAt(model, key.split('.')[0]) ?? []) : model.fields;
  const isGivenId = ({ path, uncast }: DocumentField): boolean => {
    const value = uncast && propertyOf(node, path);
    const later =
      value && (unwrap(node!) as ts.ObjectLiteralExpression).properties.filter(({ pos }) => pos > value.pos);
    return !!value && context.isSureId(value) && !(later || []).some(ts.isSpreadAssignment);
  };
  requireSettable(
    model,
    fields.filter((field) => !isGivenId(field)),
    context.differs,
  );
  return fields;
}

/** Leaves the site unless a new document can be made from these values. */
export function requireBuildable(model: Collection, node: ts.Expression | undefined, context: Context): void {
  for (const variant of withVariants(model)) {
    givenFields(variant, node, context);
    requireKnownDefaults(variant, variant.fields);
  }
}

export function requireInsertable(model: Collection, node: ts.Expression | undefined, context: Context): void {
  requireBuildable(model, node, context);
  for (const variant of withVariants(model)) requireNoCustomValidators(variant, variant.fields);
}

/** Whether Prisma alone makes the same document from these values: nothing needs converting, checking or filling in. */
export function fitsAsNew(model: Collection, node: ts.Expression | undefined, context: Context): boolean {
  const given = new Map(node && pairsOf(node)?.map(({ name, value }) => [keyOf(name), value] as const));
  const isPlain = (field: DocumentField): boolean => {
    const value = given.get(field.path);
    if (field.timestamp || field === model.key)
      return !value && (field !== model.key || field.default?.kind === 'newId') && !field.checks.length;
    if (!value)
      return field.default
        ? schemaDefault(field) !== undefined && !field.checks.length && !field.required && !field.setter
        : withInnerFields([field]).every((each) => !each.default && !each.required);
    const known = context.known(value);
    const isFilled = !field.required || field.type !== 'String' || Boolean(known?.value);
    return (
      fits(known, field) &&
      isFilled &&
      !field.list &&
      field.name === field.path &&
      field.checks.length + field.setters.length === 0 &&
      !field.setter &&
      !field.required?.code
    );
  };
  return (
    !model.discriminator &&
    shapesIn(model).every(({ behaviour }) => behaviour.hooks.every(({ on }) => on === 'query')) &&
    given.size > 0 &&
    [...given.keys()].every((key) => fieldAt(model, key)) &&
    model.fields.every(isPlain)
  );
}

/** Whether `create` is seen to be given a list. With input from outside, that is only told at run time. */
export function isList(node: ts.Expression, context: Context): boolean {
  const things = context.thingsAt(node);
  if (!things.some(isArray)) return false;
  if (things.some((thing) => thing.constructor === PlainObject || thing instanceof DocumentThing))
    leave('dynamic-options', 'it may be given one document or a list');
  return true;
}
