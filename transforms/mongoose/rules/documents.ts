import { ts } from 'ts-morph';
import { isPath } from '../../../analysis/effects.js';
import { excerpt, where } from '../../../analysis/source.js';
import { enclosingFunction, isWithin, unwrap } from '../../../analysis/syntax.js';
import type { Collection } from '../../../schema-converters/document-model.js';
import { argumentsOf } from '../../arguments.js';
import { selectedFields, type DocumentQuery, type Selection } from '../../document-query.js';
import { leave } from '../../reasons.js';
import { requireNoCustomValidators, requireNoDocumentHooks } from './behaviour.js';
import type { Context } from './context.js';
import { creation } from './writes.js';

/** The documents that a method is called on. */
export interface Receiver {
  model: Collection;
  node: ts.Expression;
  /** Each `new Model(…)` that may have made them, with all the operations on what it makes. */
  builds: { node: ts.Node; operations: ts.Node[] }[];
  /** What each of the other calls that may have given them selects, where that is known. */
  selections: (Selection | undefined)[];
}

/** A new document is inserted by its first save and updated by any other, so it must be clear which this is. */
function firstSave({ model, node, builds, selections }: Receiver, context: Context): DocumentQuery {
  const { call } = context;
  if (selections.length > 0) leave('mixed-receiver', `${excerpt(node)} may be a new document or a stored one`);
  for (const build of builds) {
    const other = build.operations.find((operation) => operation !== call);
    const loop = ts.findAncestor(call, (each) => ts.isIterationStatement(each, false));
    const mayRepeat =
      enclosingFunction(build.node) !== enclosingFunction(call) || (loop && !isWithin(build.node, loop));
    if (other) leave('row-needs-instance', `the new document is also used at ${where(other)}`);
    if (mayRepeat) leave('row-needs-instance', `the document from ${where(build.node)} may be saved more than once`);
  }
  const made = unwrap(node);
  if (ts.isNewExpression(made)) return creation(model, made.arguments?.[0], context);
  requireNoDocumentHooks(model, 'validate', 'save');
  requireNoCustomValidators(model, model.fields);
  return { kind: 'create', model, values: node, fits: false };
}

function storedRow({ model, node, selections }: Receiver): ts.Expression {
  if (!isPath(node)) leave('side-effect', `${excerpt(node)} is not a variable`);
  if (selections.some((selection) => selection && !selectedFields(selection).includes(model.key)))
    leave('row-needs-instance', 'the document was read without its _id');
  return node;
}

function save(receiver: Receiver, context: Context): DocumentQuery {
  const { model } = receiver;
  argumentsOf(context, 0);
  if (receiver.builds.length > 0) return firstSave(receiver, context);
  requireNoDocumentHooks(model, 'validate', 'save');
  requireNoCustomValidators(model, model.fields);
  return { kind: 'save', model, row: storedRow(receiver) };
}

const remover =
  (hook: 'remove' | 'deleteOne') =>
  (receiver: Receiver, context: Context): DocumentQuery => {
    argumentsOf(context, 0);
    if (hook === 'remove' && context.version > 6) leave('unknown-method', 'Mongoose 7 has no remove');
    if (context.isUsed) leave('unknown-option', 'its result is used, and differs between versions of Mongoose');
    requireNoDocumentHooks(receiver.model, hook);
    return { kind: 'deleteRow', model: receiver.model, row: storedRow(receiver) };
  };

export const DOCUMENT_RULES = { save, remove: remover('remove'), deleteOne: remover('deleteOne') };
