import { ts } from 'ts-morph';
import { where } from '../../analysis/source.js';
import { propertyOf } from '../../analysis/syntax.js';
import { fieldAt, lostNames, type Collection } from '../../schema-converters/document-model.js';
import { DOCUMENT_MEMBERS } from '../../schema-converters/mongoose/internals.js';
import { leave } from '../reasons.js';
import type { DocumentUse } from './flow/document.js';
import { innerFields, requireKnownDefaults, requireSettable } from './rules/behaviour.js';
import type { Context } from './rules/context.js';
import { isWrittenWhole } from './rules/data.js';

/** Leaves the call that gives a document unless a converted one takes an assignment, a `set` or a push in the same way. */
export function checkAssignment(
  { row: { shape }, name, node, to: method }: DocumentUse,
  model: Collection,
  differs: Context['differs'],
): void {
  const at = `at ${where(node)}`;
  const setter = lostNames(shape.behaviour.setters).find((each) => name === undefined || each.split('.')[0] === name);
  if (setter) leave('model-setters', `${shape.name}.${setter} has a setter, and may be assigned ${at}`);
  const field = fieldAt(shape, name);
  // Any other name is neither saved nor sent as JSON, before or after.
  if (name !== undefined && !field)
    return DOCUMENT_MEMBERS.has(name)
      ? leave('row-needs-instance', `${name} is assigned on a document ${at}`)
      : undefined;
  if (field && field === shape.discriminator) leave('model-setters', `the discriminator key ${name} is assigned ${at}`);
  const fields = field ? [field] : shape.fields;
  requireSettable(model, fields, differs);
  requireKnownDefaults(model, innerFields(fields));

  const args = ts.isCallExpression(node) && method ? node.arguments : [];
  const isDotted = method === 'set' && field && args[0]!.getText().includes('.');
  // `set` merges an object into a nested one in some versions, and replaces it in others.
  const mayMerge = method === 'set' && !isDotted && fields.some((each) => each.shape && !each.list);
  const reachesInto = isDotted && (isWrittenWhole(field) || !field.shape);
  if (mayMerge || reachesInto || args.some((each) => propertyOf(each, '$each')))
    leave('row-needs-instance', `${method} is used on a document ${at}, in a way that only Mongoose has`);
}
