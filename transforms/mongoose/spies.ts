import { ts } from 'ts-morph';
import { lookUp, words } from '../../analysis/collections.js';
import type { Diagnostic } from '../../analysis/diagnostics.js';
import type { FlowGraph } from '../../analysis/flow/graph.js';
import { where } from '../../analysis/source.js';
import { withVariants, type Collection } from '../../schema-converters/document-model.js';
import type { FoundSite } from '../findings.js';
import { findMocks, findSpies, watchedNote, type Spy } from '../mocks.js';
import type { MongooseDomain } from './flow/domain.js';
import { MODEL_METHODS } from './flow/methods.js';
import { ModelThing } from './flow/model.js';
import type { SiteReader } from './reader.js';

/** The static methods that Mongoose calls on the way, for each method that a site may call. */
const CALLS_THROUGH: Record<string, string> = {
  findById: 'findOne',
  exists: 'findOne',
  findByIdAndUpdate: 'findOneAndUpdate',
  findByIdAndDelete: 'findOneAndDelete',
  findByIdAndRemove: 'findOneAndRemove',
  paginate: 'find countDocuments estimatedDocumentCount',
};

export type ModelSpy = Spy & { model: Collection; holdsModel: boolean };

/** The tests' spies on models. One on its documents, or on anything but a query or a static, stops the whole model. */
export function modelSpies(graph: FlowGraph, domain: MongooseDomain): ModelSpy[] {
  return findSpies(graph).flatMap((spy) => {
    const { target, method, node } = spy;
    const isOnDocuments = ts.isPropertyAccessExpression(target) && target.name.text === 'prototype';
    const things = graph.thingsAt(isOnDocuments ? target.expression : target);
    return things.flatMap((thing) => {
      const model = thing instanceof ModelThing ? thing.model : undefined;
      if (!model) return [];
      // The validator of mongoose-unique-validator finds, too.
      const isChecked = method === 'find' && model.fields.some(({ checks }) => checks.some(({ unique }) => unique));
      const holdsModel = isOnDocuments || isChecked || !(lookUp(MODEL_METHODS, method) ?? model.statics.has(method));
      if (holdsModel) domain.stop(model, 'model-handed-over', `${method} is spied on at ${where(node)}`);
      return { ...spy, model, holdsModel };
    });
  });
}

/** Whether a spy sees a call of this method on one of these models. Populating finds documents of any model. */
export function watches({ model, method }: ModelSpy, site: FoundSite, models: Collection[]): boolean {
  const statement = ts.findAncestor(site.node, ts.isStatement)!;
  const populates =
    /opulate\b/.test(statement.getText()) || models.some(({ behaviour }) => behaviour.hooks.some(({ links }) => links));
  if (method === 'find' && populates) return true;
  return (
    models.includes(model) && (site.method === method || words(lookUp(CALLS_THROUGH, site.method) ?? '').has(method))
  );
}

/** The sites that each mock and each spy keeps on Mongoose. */
export function watchedNotes(reader: SiteReader): Diagnostic[] {
  const { graph, domain } = reader;
  const statics = [...domain.staticCalls.keys()].map((node): FoundSite => ({
    node,
    method: (node.expression as ts.PropertyAccessExpression).name?.text,
    on: 'model',
  }));
  const sites = [...domain.findings.sites.values(), ...statics];
  const seen = (test: (site: FoundSite, models: Collection[]) => boolean): ts.Node[] =>
    sites.flatMap((site) => (test(site, reader.modelsOf(site)) ? site.node : []));
  return [
    ...findMocks(graph, 'mongoose', domain.origins.dataModel.models.flatMap(withVariants), []).flatMap(
      ({ node, model }) =>
        watchedNote(
          node,
          `mocks ${model.originalName}`,
          seen((_, models) => models.includes(model)),
        ),
    ),
    ...domain.spies.flatMap((spy) =>
      watchedNote(
        spy.node,
        `spies on ${spy.model.originalName}'s ${spy.method}`,
        seen((site, models) => (spy.holdsModel ? models.includes(spy.model) : watches(spy, site, models))),
      ),
    ),
  ];
}
