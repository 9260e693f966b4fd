import { ts } from 'ts-morph';
import { lookUp, words } from '../../analysis/collections.js';
import { contains, keyOf } from '../../analysis/syntax.js';
import type { Model } from '../../schema-converters/data-model.js';
import type { FoundSite } from '../findings.js';
import { leave } from '../reasons.js';
import { accessorOf, MODEL_METHODS } from './flow/methods.js';

/** The static methods that Sequelize calls on the way, for each method that a site may call. */
const CALLS_THROUGH: Record<string, string> = {
  findOne: 'findAll',
  findByPk: 'findOne findAll',
  findAndCountAll: 'findAll count aggregate',
  findOrCreate: 'findOne findAll create',
  count: 'aggregate',
  sum: 'aggregate',
  min: 'aggregate',
  max: 'aggregate',
  truncate: 'destroy',
  decrement: 'increment',
};

const ROW_CALLS_THROUGH: Record<string, string> = {
  reload: 'findOne findAll',
  increment: 'increment',
  decrement: 'increment',
};

/** Whether a site, which is on one of `models` or on its rows, calls a static method of a model. */
export function goesThrough(
  { model, method }: { model: Model; method: string },
  site: FoundSite,
  models: Model[],
): boolean {
  const isSeparate = (node: ts.Node): boolean =>
    ts.isPropertyAssignment(node) &&
    /^(separate|limit)$/.test(keyOf(node.name) ?? '') &&
    node.parent.parent !== site.node;
  // A separate include is a query of its own, on a model that this does not work out.
  if (method === 'findAll' && contains(site.node, isSeparate)) return true;
  return models.some((own) => {
    const { association } = (site.on === 'row' && accessorOf(own, site.method)) || {};
    if (association)
      return lookUp(MODEL_METHODS, method) && [association.target, association.through?.model].includes(model);
    const through = words(lookUp(site.on === 'row' ? ROW_CALLS_THROUGH : CALLS_THROUGH, site.method) ?? '');
    return own === model && (through.has(method) || (site.on !== 'row' && site.method === method));
  });
}

/** Leaves a site on whose way Sequelize runs the user's own version of a static method, or of a row's `increment`. */
export function requireNoOverride(site: FoundSite, models: Model[], all: Model[]): void {
  const stop = ({ originalName }: Model, method: string): never =>
    leave('model-hooks', `it goes through ${originalName}'s own ${method}`);
  for (const model of all)
    for (const method of model.behaviour.statics)
      if (lookUp(MODEL_METHODS, method) && goesThrough({ model, method }, site, models)) stop(model, method);
  for (const model of site.on === 'row' && site.method === 'decrement' ? models : [])
    if (model.behaviour.methods.has('increment')) stop(model, 'increment');
}
