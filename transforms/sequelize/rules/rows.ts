import { ts } from 'ts-morph';
import { isPath } from '../../../analysis/effects.js';
import { isResultUsed } from '../../../analysis/promises.js';
import { excerpt } from '../../../analysis/source.js';
import { unwrap } from '../../../analysis/syntax.js';
import { keyFields, type Model } from '../../../schema-converters/data-model.js';
import { whereField, type Amount, type Query, type Row, type Selection } from '../../query.js';
import { leave } from '../../reasons.js';
import type { RowUse } from '../flow/findings.js';
import { requireCarried, requireCode, runsCode } from './behaviour.js';
import type { Context } from './context.js';
import { checkedData, readData } from './data.js';
import { argumentsOf } from '../../arguments.js';
import { Options } from './options.js';
import { readAmounts } from './increments.js';
import { deletionTime, requireRowScopes } from './scopes.js';
import { requireStorable, unsureAssignments } from './storable.js';
import { rowValue } from './values.js';
import { visibleChanges } from './visible-changes.js';

/** A call that gives rows. */
export interface Load {
  /** What it selects, where that is known. */
  selection?: Selection;
  /** The name that its rows can be marked with. */
  name?: string;
}

/** The rows that a method is called on. */
export interface Receiver {
  model: Model;
  node: ts.Expression;
  /** The models that have the method, where rows of others may come here too. */
  of?: string[];
  /** The attributes that are assigned to on them, anywhere. */
  assigned: string[];
  /** All that is done with them, where each comes from a query of its own. */
  uses?: RowUse[];
  /** Whether a call that loads them may name scopes. */
  isScoped(): boolean;
  /** The calls that load them. */
  loads(): Load[];
}

function rowOf({ model, node }: Receiver, context: Context): Row {
  context.requireUsable(model);
  const computed = keyFields(model).find(({ name }) => model.behaviour.getters.has(name));
  if (computed) leave('model-getters', `${model.originalName}.${computed.name} is part of the key, and has a getter`);
  return {
    model,
    node,
    filter: keyFields(model).map((field) =>
      whereField(field, 'match', rowValue({ node }, field.name, field, false, context)),
    ),
  };
}

/** A row that the new code names more than once. */
export function namedRow(receiver: Receiver, context: Context): Row {
  if (!isPath(receiver.node)) leave('side-effect', `${excerpt(receiver.node)} is not a variable`);
  return rowOf(receiver, context);
}

function update(receiver: Receiver, context: Context): Query {
  const [values, options] = argumentsOf(context, 2);
  new Options(options, 'where', context).ignore('where', context);
  return {
    kind: 'updateRow',
    data: readData(values, receiver.model, 'rowUpdate', context),
    row: namedRow(receiver, context),
  };
}

function save(receiver: Receiver, context: Context): Query {
  new Options(argumentsOf(context, 1)[0], '', context);
  const isByModel = runsCode(receiver.model, 'rowUpdate', context, receiver.assigned);
  const parts = isByModel ? undefined : visibleChanges(receiver, context);
  if (parts) {
    const data = checkedData({ parts }, receiver.model, 'rowUpdate', context);
    return { kind: 'update', data, filter: rowOf(receiver, context).filter, returning: false };
  }
  const { model, uses } = receiver;
  requireStorable(model, uses && !isByModel ? unsureAssignments(uses, model, context) : model.fields, context);
  // The row of `Model.build(…).save()` is named only once.
  const isBuilt = ts.isNewExpression(unwrap(receiver.node)) || /\.build\([^]*\)$/.test(receiver.node.getText());
  return { kind: 'saveRow', row: (isBuilt ? rowOf : namedRow)(receiver, context), runsCode: isByModel };
}

function destroy(receiver: Receiver, context: Context): Query {
  const options = new Options(argumentsOf(context, 1)[0], 'force where', context);
  options.ignore('where', context);
  const isByModel = runsCode(receiver.model, 'rowDestroy', context);
  if (deletionTime(receiver.model) && !options.flag('force')) return marked(receiver, true, context);
  const givesRow = context.provider !== 'postgresql' && isResultUsed(context.call);
  const row = (isByModel || givesRow ? namedRow : rowOf)(receiver, context);
  return { kind: 'deleteRow', row, runsCode: isByModel, givesRow };
}

/** A soft deletion of a row, and its undoing, are saves. */
function marked(receiver: Receiver, deleted: boolean, context: Context): Query {
  const { model } = receiver;
  if (model.behaviour.versioned) leave('model-version', `${model.originalName} has a version attribute`);
  requireCode(model, deleted ? 'destroy' : 'restore', context);
  return { kind: 'markRow', row: namedRow(receiver, context), deleted };
}

function restore(receiver: Receiver, context: Context): Query {
  new Options(argumentsOf(context, 1)[0], '', context);
  if (!deletionTime(receiver.model)) leave('unknown-method', 'the model is not paranoid, so restore always fails');
  return marked(receiver, false, context);
}

/** On PostgreSQL the row takes all the values that the update returns. */
const incrementing =
  (direction: Amount['direction']) =>
  (receiver: Receiver, context: Context): Query => {
    const { model } = receiver;
    const [fields, options] = argumentsOf(context, 2);
    const amounts = readAmounts(direction, fields, new Options(options, 'by', context), model, context);
    requireRowScopes(receiver, 'where');
    for (const field of model.fields) requireCarried(model, field, context, true);
    return {
      kind: 'incrementRow',
      row: namedRow(receiver, context),
      amounts,
      refreshes: context.provider === 'postgresql',
    };
  };

export const ROW_RULES = {
  update,
  save,
  destroy,
  restore,
  increment: incrementing('increment'),
  decrement: incrementing('decrement'),
};
