import { ts } from 'ts-morph';
import { pairsOf } from '../../../analysis/literals.js';
import { bindingOf, constantValue, referencesTo } from '../../../analysis/scope.js';
import { excerpt } from '../../../analysis/source.js';
import { enclosingFunction, keyOf, unwrap } from '../../../analysis/syntax.js';
import { argumentsOf } from '../../arguments.js';
import type { Paging } from '../../document-query.js';
import { leave } from '../../reasons.js';
import type { Context, Rule } from './context.js';
import { callFilter } from './filters.js';
import { readOrder } from './pages.js';
import { narrowed, queryHooks } from './query-hooks.js';
import { readReading } from './selections.js';
import { Settings } from './settings.js';

const PAGING = 'page limit offset';

/** The options are written out in the call, or in a constant beside it that nothing else uses. */
function optionsLiteral(given: ts.Expression, { call }: Context): ts.Expression {
  const name = unwrap(given);
  const value = ts.isIdentifier(name) && referencesTo(bindingOf(name) ?? name).length === 1 && constantValue(name);
  const isOwn =
    value && enclosingFunction(value) === enclosingFunction(call) && !(value.parent as ts.VariableDeclaration).type;
  return isOwn ? value : given;
}

/** `paginate` of mongoose-paginate-v2. */
export const paginate: Rule = (model, context) => {
  if (!model.paginates) leave('unknown-method', 'paginate has no rule');
  const [given, options] = argumentsOf(context, 2);
  const literal = options && optionsLiteral(options, context);
  if (literal && !pairsOf(literal)) leave('dynamic-options', `${excerpt(literal)} is not a plain object literal`);
  const hooks = queryHooks(model, 'find', context);
  const settings = new Settings(`${PAGING} select populate lean sort`, context, literal).withLinks(hooks.links);
  if (context.sessions.length > 0) leave('transaction', 'the plugin takes no session there');
  const filter = callFilter(model, given, context);
  const [order, reading] = [readOrder(model, settings.each('sort'), context), readReading(model, settings, context)];
  const pairs = (literal && pairsOf(literal)) ?? [];
  const isKept = (name: string, value: ts.Expression): boolean =>
    PAGING.split(' ').includes(name) ||
    (literal !== options && order.some((key) => 'node' in key && key.node === value));
  const kept = pairs.filter(({ name, value }) => isKept(keyOf(name)!, value));
  const unsure = kept.find(({ value }) => context.known(value)?.value === undefined);
  if (unsure && model.paginates === 'older')
    context.differs(
      'connection-options',
      `before 1.8.5 the plugin reads ${excerpt(unsure.value)} otherwise if it is no number`,
    );
  if (order.length === 0 && model.key.default?.kind !== 'newId')
    context.differs('unordered-limit', 'it has no sort, and the ids do not grow with time');
  // The plugin counts all documents by their estimate, which no hook narrows.
  const isAll = filter.clauses.every(({ kind }) => kind === 'choice' || kind === 'values');
  if (isAll && model.behaviour.hooks.some(({ name }) => /^(countDocuments|estimatedDocumentCount)$/.test(name)))
    leave('model-hooks', `${model.name} has a hook on counting`);
  if (isAll && model.variantOf)
    leave('unknown-option', 'with no filter, the plugin may count the documents of all variants');
  const paging: Paging = {
    counted: narrowed(model, 'countDocuments', filter, context),
    options: kept.map(({ name, value }) => ({ path: keyOf(name)!, value, from: name.parent })),
    constant: literal === options ? undefined : { name: options!, literal: literal! },
  };
  const named = order.map((key) => ('node' in key && paging.constant ? { node: options!, member: 'sort' } : key));
  return { kind: 'find', model, many: true, filter: hooks.narrow(filter), order: named, paging, ...reading };
};
