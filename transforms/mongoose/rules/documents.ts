import { ts } from 'ts-morph';
import { isPath } from '../../../analysis/effects.js';
import { bindingOf, isReassigned } from '../../../analysis/scope.js';
import { excerpt } from '../../../analysis/source.js';
import { calledName, enclosingFunction, isWithin, unwrap } from '../../../analysis/syntax.js';
import type { Collection } from '../../../schema-converters/document-model.js';
import { argumentsOf } from '../../arguments.js';
import { selectedFields, type DocumentQuery, type Selection } from '../../document-query.js';
import { leave } from '../../reasons.js';
import { populateChain } from '../flow/chains.js';
import { isOneOrMany } from '../flow/lists.js';
import {
  requireBuiltInStatics,
  requireDocumentHooks,
  requireNoCustomValidators,
  requireNoQueryHooks,
} from './behaviour.js';
import type { Context } from './context.js';
import { callFilter } from './filters.js';
import { readPopulates } from './selections.js';
import { Settings } from './settings.js';
import { creation, updater } from './writes.js';

/** The documents that a method is called on. */
export interface Receiver {
  model: Collection;
  /** The model or those of its variants that they may be of. */
  variants: Collection[];
  node: ts.Expression;
  /** Each `new Model(…)` that may have made them, with all the operations on what it makes. */
  builds: { node: ts.Node; operations: ts.Node[] }[];
  mayBeNew: boolean;
  /** What each of the other calls that may have given them selects, where that is known. */
  selections: (Selection | undefined)[];
}

/** Whether this is sure to be the one save of a new document. */
function isOnlySave({ node: receiver, builds, selections }: Receiver, { call }: Context): boolean {
  // `create` would make a document of the null or the `{}` that a variable starts as.
  const binding = ts.isIdentifier(receiver) ? bindingOf(receiver) : undefined;
  const value = binding && !isReassigned(binding) && (binding.parent as ts.VariableDeclaration).initializer;
  if (!value || !builds.some(({ node }) => node === unwrap(value))) return false;
  const loop = ts.findAncestor(call, (each) => ts.isIterationStatement(each, false));
  const isOnly = ({ node, operations }: Receiver['builds'][number]): boolean =>
    operations.every((operation) => operation === call) &&
    enclosingFunction(node) === enclosingFunction(call) &&
    (!loop || isWithin(node, loop));
  return selections.length === 0 && builds.every(isOnly);
}

function storedRow({ model, node, selections }: Receiver): ts.Expression {
  if (selections.some((selection) => selection && !selectedFields({ ...selection, model }).includes(model.key)))
    leave('row-needs-instance', 'the document was read without its _id');
  return node;
}

function save(receiver: Receiver, context: Context): DocumentQuery {
  const { model, node } = receiver;
  const validates =
    new Settings('validateBeforeSave', context, argumentsOf(context, 1)[0]).flag('validateBeforeSave') ?? true;
  const made = unwrap(node);
  if (validates && ts.isNewExpression(made)) {
    const values = made.arguments?.[0];
    // `new` makes one document whatever it is given, where `create` makes one of each item of a list.
    const builds = !!model.variants || (!!values && isOneOrMany(context.thingsAt(values)));
    return { ...creation(model, values, context), builds };
  }
  requireDocumentHooks(model, 'save', ...(validates ? ['validate'] : []));
  for (const variant of validates ? receiver.variants : []) requireNoCustomValidators(variant, variant.fields);
  if (validates && isOnlySave(receiver, context)) return { kind: 'create', model, values: node, fits: false };
  return { kind: 'save', model, row: storedRow(receiver), validates, mayBeNew: receiver.mayBeNew };
}

const remover =
  (hook: 'remove' | 'deleteOne') =>
  (receiver: Receiver, context: Context): DocumentQuery => {
    const [options] = argumentsOf(context, 1);
    new Settings('', context, options);
    // Some versions note it as the document's own, and some let that take its place.
    if (options && context.version < 8) leave('unknown-option', 'its options differ between versions of Mongoose');
    if (hook === 'remove' && context.version > 6) leave('unknown-method', 'Mongoose 7 has no remove');
    if (context.isUsed) leave('unknown-option', 'its result is used, and differs between versions of Mongoose');
    const { model, node } = receiver;
    if (!isPath(node)) leave('side-effect', `${excerpt(node)} is not a variable`);
    requireDocumentHooks(model, hook);
    for (const variant of hook === 'deleteOne' ? receiver.variants : []) requireNoQueryHooks(variant, hook);
    const fires = receiver.variants
      .flatMap(({ behaviour }) => behaviour.hooks)
      .some(({ name, run }) => name === hook && run);
    return { kind: 'deleteRow', model, row: storedRow(receiver), hooks: fires ? hook : undefined };
  };

/** It is the model's `updateOne` on the document's key. The document itself stays as it is. */
function updateOne(receiver: Receiver, context: Context): DocumentQuery {
  const { model, node } = receiver;
  if (!isPath(node)) leave('side-effect', `${excerpt(node)} is not a variable`);
  if (model.discriminator) leave('unknown-method', 'the fields that it may write depend on the discriminator');
  if (model.behaviour.hooks.some(({ name }) => name === 'updateOne'))
    leave('model-hooks', `${model.name} has an updateOne hook`);
  requireBuiltInStatics(model, ['updateOne']);
  return updater('updateOne', callFilter, storedRow(receiver))(model, context);
}

/** Before Mongoose 6, `populate` only notes what `execPopulate` then loads. */
function populate({ model, node }: Receiver, context: Context): DocumentQuery {
  const calls = populateChain(context.call);
  if (
    (calledName(calls.at(-1)!) === 'execPopulate') !== context.version < 6 ||
    (context.version > 5 && calls.length > 1)
  )
    leave('unknown-method', 'this version of Mongoose does not run it');
  const populates = readPopulates(
    model,
    calls.filter((call) => call.arguments.length > 0),
    context,
  );
  return populates.length > 0
    ? { kind: 'populateRow', model, row: node, populates }
    : leave('unknown-option', 'it names no path');
}

export const DOCUMENT_RULES = {
  save,
  populate,
  execPopulate: populate,
  remove: remover('remove'),
  deleteOne: remover('deleteOne'),
  updateOne,
};
