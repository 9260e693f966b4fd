import { ts } from 'ts-morph';
import { lookUp, words } from '../../analysis/collections.js';
import { where } from '../../analysis/source.js';
import { contains, keyOf } from '../../analysis/syntax.js';
import type { Model } from '../../schema-converters/data-model.js';
import { BaseModel } from '../../schema-converters/sequelize/internals.js';
import type { FoundSite } from '../findings.js';
import { findSpies, type Spy } from '../mocks.js';
import type { FlowGraph } from '../../analysis/flow/graph.js';
import type { SequelizeDomain } from './flow/domain.js';
import { accessorOf, MODEL_METHODS } from './flow/methods.js';
import { ModelThing } from './flow/model.js';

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

export type ModelSpy = Spy & { model: Model; holdsModel: boolean };

/** The tests' spies on models. One on its rows, or on a method of Sequelize's that is no query, stops the whole model. */
export function modelSpies(graph: FlowGraph, domain: SequelizeDomain): ModelSpy[] {
  return findSpies(graph).flatMap((spy) => {
    const { target, method, node } = spy;
    const isOnRows = ts.isPropertyAccessExpression(target) && target.name.text === 'prototype';
    const models = graph
      .thingsAt(isOnRows ? target.expression : target)
      .flatMap((thing) => (thing instanceof ModelThing && thing.model) || []);
    return models.map((model) => {
      const holdsModel = isOnRows || (method in BaseModel && !lookUp(MODEL_METHODS, method));
      if (holdsModel) domain.stop(model, 'model-handed-over', `${method} is spied on at ${where(node)}`);
      return { ...spy, model, holdsModel };
    });
  });
}

/** Whether a spy sees a site, which is on one of `models` or on its rows. */
export function watches({ model, method }: ModelSpy, site: FoundSite, models: Model[]): boolean {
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
    return own === model && (through.has(method) || (site.on === 'model' && site.method === method));
  });
}
