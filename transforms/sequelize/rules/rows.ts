import type { ts } from 'ts-morph';
import { isPath } from '../../../analysis/effects.js';
import { excerpt } from '../../../analysis/source.js';
import { keyFields, type Model } from '../../../schema-converters/data-model.js';
import { whereField, type Query, type Row, type Selection } from '../../query.js';
import { leave } from '../../reasons.js';
import { requirePlain } from './behaviour.js';
import type { Context } from './context.js';
import { readData } from './data.js';
import { argumentsOf } from '../../arguments.js';
import { Options } from './options.js';
import { rowValue } from './values.js';

/** The rows that a method is called on. */
export interface Receiver {
  model: Model;
  node: ts.Expression;
  /** The attributes that are assigned to on them, anywhere. */
  assigned: string[];
  /** What each call that loads them selects, where that is known. */
  selections(): (Selection | undefined)[];
}

function rowOf({ model, node }: Receiver, context: Context): Row {
  context.requireUsable(model);
  return {
    model,
    node,
    filter: keyFields(model).map((field) =>
      whereField(field, 'match', rowValue(node, field.name, field, false, context)),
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
  new Options(options, '', context);
  return {
    kind: 'updateRow',
    data: readData(values, receiver.model, 'rowUpdate', context),
    row: namedRow(receiver, context),
  };
}

function save(receiver: Receiver, context: Context): Query {
  new Options(argumentsOf(context, 1)[0], '', context);
  requirePlain(receiver.model, 'rowUpdate', context, receiver.assigned);
  if (context.provider === 'sqlite')
    context.differs('sqlite-loose-types', 'the types of the assigned values are not known');
  return { kind: 'saveRow', row: namedRow(receiver, context) };
}

function destroy(receiver: Receiver, context: Context): Query {
  new Options(argumentsOf(context, 1)[0], 'force', context);
  requirePlain(receiver.model, 'rowDestroy', context);
  return { kind: 'deleteRow', row: rowOf(receiver, context) };
}

/** A selection's includes as text, unless one of them holds a value from the place where it was written. */
function includesText({ includes }: Selection): string {
  const texts = includes.map(({ association, selection, filter, required, take, join, keeps }) => {
    if (filter.length > 0 || required || take || join?.filter.length)
      leave('association', `it would load ${association.name} again, with the conditions of the first query`);
    const names = (chosen?: Selection): unknown => chosen?.fields?.map(({ field, as }) => [field.name, as]);
    return JSON.stringify([association.name, keeps, names(selection), names(join?.selection), includesText(selection)]);
  });
  return texts.join();
}

/** It reads every attribute, and the includes that the row was first loaded with. */
function reload(receiver: Receiver, context: Context): Query {
  const { model } = receiver;
  new Options(argumentsOf(context, 1)[0], '', context);
  requirePlain(model, 'find', context);
  const selections = receiver
    .selections()
    .map((each) => each ?? leave('row-stays', 'what the row was loaded with is not known'));
  if (new Set(selections.map(includesText)).size > 1)
    leave('mixed-receiver', 'the row may have been loaded with different includes');
  if (selections.some(({ fields }) => fields))
    leave('row-needs-instance', 'the row was loaded with only some attributes');
  const includes = selections[0]!.includes.map((include) => ({
    ...include,
    order: include.separate ? include.order : [],
  }));
  return { kind: 'reloadRow', row: namedRow(receiver, context), selection: { model, includes } };
}

export const ROW_RULES = { update, save, destroy, reload };
