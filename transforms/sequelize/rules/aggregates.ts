import { stringOf } from '../../../analysis/syntax.js';
import type { Model } from '../../../schema-converters/data-model.js';
import { argumentsOf } from '../../arguments.js';
import type { Query } from '../../query.js';
import { leave } from '../../reasons.js';
import { requirePlain } from './behaviour.js';
import type { Context } from './context.js';
import { readWhere } from './filters.js';
import { Options, requireField } from './options.js';
import { liveRows, requireScopesWithout, scopesOf } from './scopes.js';

/** `sum`, `min` and `max`. They run no hook and no getter. */
export const aggregating =
  (operation: 'sum' | 'min' | 'max') =>
  (model: Model, context: Context): Query => {
    const [name, given] = argumentsOf(context, 2);
    const options = new Options(given, 'where', context);
    requirePlain(model, 'include', context);
    if (context.version < 6) leave('unknown-method', `${operation} has a rule only for Sequelize 6`);
    const field = requireField(model, stringOf(name), name ?? context.call);
    const onPostgres = ['decimal', ...(operation === 'sum' ? [] : ['date', 'text'])];
    const kinds = ['int', 'float', ...(context.provider === 'postgresql' ? onPostgres : [])];
    if (!kinds.includes(field.kind) || field.list || /^(Real|Money|Citext)$/.test(field.native ?? ''))
      leave('column-type', `it takes the ${operation} of ${field.name}, of type ${field.native ?? field.kind}`);
    const scopes = scopesOf(model, context.scoping, context);
    requireScopesWithout(scopes, 'include', 'order', 'limit', 'offset');
    options.addScopes(scopes, context, 'attributes');
    const filter = [...readWhere(options, model, context), ...liveRows(model, options)];
    return { kind: 'aggregate', operation, model, field, filter, places: { where: options.ofCall('where') } };
  };
