import type { ts } from 'ts-morph';
import { List } from '../../../analysis/flow/lists.js';
import { excerpt } from '../../../analysis/source.js';
import { calledName } from '../../../analysis/syntax.js';
import { operandHelper } from '../../../client/mongoose/helpers.js';
import { baseOf, withAllFields, type Collection } from '../../../schema-converters/document-model.js';
import { argumentsOf } from '../../arguments.js';
import type { DocumentQuery, Filter } from '../../document-query.js';
import { leave } from '../../reasons.js';
import { builtQuery, chainOf } from '../flow/chains.js';
import { requireNoQueryHooks } from './behaviour.js';
import type { Context, Rule } from './context.js';
import { callFilter, keyFilter } from './filters.js';
import { finder } from './finds.js';
import { narrowed } from './query-hooks.js';
import { Settings } from './settings.js';
import { requirePath, textOf } from './values.js';
import { requireMatchable } from './variants.js';

/** The filter of a call that takes nothing else. */
function onlyFilter(model: Collection, hook: string, context: Context): Filter {
  // Only these two have options in that place.
  const [given, options] = argumentsOf(context, /^(countDocuments|exists)$/.test(calledName(context.call)!) ? 2 : 1);
  const settings = new Settings(`lean ${hook.startsWith('count') ? hook : ''}`, context, options);
  if (context.sessions.length > 0 && /^(count|estimatedDocumentCount)$/.test(hook))
    leave('transaction', `${hook} cannot run in a transaction`);
  if (options && context.version < 7 && hook === 'countDocuments')
    leave('unknown-option', 'this version of Mongoose may not take its options');
  const more = settings.all(hook).flat()[0];
  if (more) leave('unknown-option', 'it has a second filter');
  return narrowed(model, hook, callFilter(model, given, context), context);
}

const counter =
  (hook: string): Rule =>
  (model, context) => ({ kind: 'count', model, filter: onlyFilter(model, hook, context) });

/** `find(filter).countDocuments()` is a count. */
function countOfFind(model: Collection, context: Context): DocumentQuery | undefined {
  const [link] = chainOf(context.call);
  const name = link && calledName(link);
  const isCount = name === 'countDocuments' || (name === 'count' && context.version < 8);
  return isCount && link!.arguments.length === 0 && !builtQuery(context.call)
    ? counter(name)(model, context)
    : undefined;
}

function distinct(
  model: Collection,
  name: ts.Expression | undefined,
  given: ts.Expression | undefined,
  context: Context,
): DocumentQuery {
  const path = requirePath(
    withAllFields(model),
    (name && textOf(name, context)) ?? leave('dynamic-options', 'its field is not written out'),
  );
  if (!operandHelper(path.at(-1)!)) leave('column-type', `${path.at(-1)!.path} is not a plain value`);
  return {
    kind: 'distinct',
    model,
    path,
    filter: narrowed(model, 'distinct', callFilter(model, given, context), context),
  };
}

/** `find(filter).distinct(name)` is a `distinct`. */
function distinctOfFind(model: Collection, context: Context): DocumentQuery | undefined {
  if (!chainOf(context.call).some((link) => calledName(link) === 'distinct') || builtQuery(context.call))
    return undefined;
  return distinct(model, new Settings('distinct lean', context).last('distinct'), argumentsOf(context, 1)[0], context);
}

export const READ_RULES: Record<string, Rule> = {
  find: (model, context) =>
    countOfFind(model, context) ?? distinctOfFind(model, context) ?? finder(true, callFilter)(model, context),
  where: finder(true, callFilter, true),
  findOne: finder(false, callFilter),
  findById: finder(false, keyFilter),
  countDocuments: counter('countDocuments'),
  count: (model, context) =>
    context.version < 8 ? counter('count')(model, context) : leave('unknown-method', 'Mongoose 8 has no count'),
  estimatedDocumentCount: (model, context) => {
    argumentsOf(context, 0);
    requireNoQueryHooks(model, 'estimatedDocumentCount');
    // It counts the whole collection.
    return counter('estimatedDocumentCount')(baseOf(model), context);
  },
  exists: (model, context) => ({
    kind: 'exists',
    model,
    filter: onlyFilter(model, 'findOne', context),
    asBoolean: context.version < 6,
  }),
  aggregate: (model, context) => {
    const [stages = leave('aggregate', 'its stages are chained'), options] = argumentsOf(
      context,
      context.version > 5 ? 2 : 1,
    );
    if (!context.thingsAt(stages).every((thing) => thing.constructor === List) || context.thingsAt(stages).length === 0)
      leave('aggregate', `${excerpt(stages)} may be something other than a list of stages`);
    new Settings('', context, options);
    requireNoQueryHooks(model, 'aggregate');
    requireMatchable(model, stages);
    return { kind: 'pipeline', model, stages, rowType: context.call.typeArguments?.[0] };
  },
  distinct: (model, context) => {
    const [name, given] = argumentsOf(context, 2);
    new Settings('lean', context);
    return distinct(model, name, given, context);
  },
};
