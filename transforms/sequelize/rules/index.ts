import { lookUp } from '../../../analysis/collections.js';
import type { Model } from '../../../schema-converters/data-model.js';
import type { Query } from '../../query.js';
import { leave } from '../../reasons.js';
import { accessorOf } from '../flow/methods.js';
import { readAccessor } from './accessors/index.js';
import { aggregating } from './aggregates.js';
import type { Context } from './context.js';
import { requireInstances } from './raw.js';
import { count, findAll, findAndCountAll, findByPk, findOne } from './reads.js';
import { reload } from './reloads.js';
import { ROW_RULES, type Receiver } from './rows.js';
import { scopesOf } from './scopes.js';
import { bulkCreate, create, destroy, findOrCreate, incrementing, restore, truncate, update } from './writes.js';

import { upsert } from './upserts.js';

const MODEL_RULES = {
  findAll,
  findOne,
  findByPk,
  findAndCountAll,
  findOrCreate,
  count,
  create,
  bulkCreate,
  update,
  destroy,
  restore,
  upsert,
  truncate,
  sum: aggregating('sum'),
  min: aggregating('min'),
  max: aggregating('max'),
  increment: incrementing('increment'),
  decrement: incrementing('decrement'),
};

const noRule = (method: string): never => leave('unknown-method', `${method} has no rule`);

export function modelQuery(model: Model, method: string, context: Context): Query {
  // A name that is no scope's is an error, even where the scope would have no effect.
  if (context.scoping) scopesOf(model, context.scoping, context);
  return (lookUp(MODEL_RULES, method) ?? noRule(method))(model, context);
}

export function rowQuery(receiver: Receiver, method: string, context: Context): Query {
  const accessor = accessorOf(receiver.model, method);
  if (accessor || method === 'reload') requireInstances(context);
  return accessor
    ? readAccessor(receiver, accessor.association, accessor.kind, context)
    : (lookUp({ ...ROW_RULES, reload }, method) ?? noRule(method))(receiver, context);
}
