import type { Model } from '../../../schema-converters/data-model.js';
import { ROW_HOOKS } from '../../../schema-converters/model-code.js';
import type { Child, Include } from '../../query.js';
import { leave } from '../../reasons.js';
import { RowThing } from '../flow/row.js';
import type { Context } from './context.js';
import { checkedData } from './data.js';
import { contentsOf } from './values.js';

/** An include of `create` for which the values may have rows. */
export function readChild({ association, selection, filter }: Include, parent: Model, context: Context): Child {
  const { kind, name, target, sourceField } = association;
  const stop = (why: string): never => leave('unknown-option', `it may create the row's ${name} too, ${why}`);
  if (kind !== 'hasMany' && kind !== 'hasOne') stop(`which is a ${kind}`);
  if (selection.fields ?? selection.includes[0] ?? filter[0]) stop('with options or a scope');
  // Sequelize builds the children before the parent is stored, and the parent's own code sees them.
  const { hooks, validatesRows, getters } = parent.behaviour;
  const seesChildren = validatesRows || [...hooks].some((hook) => ROW_HOOKS.create.test(hook));
  if (seesChildren || getters.has(sourceField.name) || target.behaviour.setters.size > 0)
    stop('and code of the models would run in another order');
  if (
    parent.behaviour.setters.has(name) ||
    target.code.followed.some(({ role }) => role === 'hook' || role === 'validator')
  )
    stop('through a setter, or code that makes queries');
  if ([...contentsOf(context.thingsAt(context.call.arguments[0]!))].some((thing) => thing instanceof RowThing))
    stop('from rows');
  return { association, data: checkedData({ parts: [{ spread: context.call }] }, target, 'create', context) };
}
