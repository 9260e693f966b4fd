import type { ts } from 'ts-morph';
import { lookUp, words } from '../../analysis/collections.js';
import type { Diagnostic } from '../../analysis/diagnostics.js';
import type { FlowGraph } from '../../analysis/flow/graph.js';
import { where } from '../../analysis/source.js';
import { checksUniqueness, withVariants, type Collection } from '../../schema-converters/document-model.js';
import { populatedModels, type DocumentQuery } from '../document-query.js';
import type { FoundSite } from '../findings.js';
import { asMock, classOf, findMocks, findSpies, holds, watchedNote, type Spy } from '../mocks.js';
import { leave } from '../reasons.js';
import { mayRunUnder } from '../test-reach.js';
import type { MongooseDomain } from './flow/domain.js';
import { MODEL_METHODS, staticsCalledBy } from './flow/methods.js';
import { ModelThing } from './flow/model.js';
import type { SiteReader } from './reader.js';

/** The methods of documents that only sites call, each with the sites that do besides its own. */
const ON_DOCUMENTS: Record<string, string> = { save: 'create insertOne', remove: '', deleteOne: '' };

export type ModelSpy = Spy & { model: Collection; isOnDocuments: boolean };

const modelsAt = (graph: FlowGraph, node: ts.Node): Collection[] =>
  graph.thingsAt(node).flatMap((thing) => (thing instanceof ModelThing && thing.model) || []);

/** The tests' spies on models. One on anything but a query, a static or a document's operation is noted as a mock. */
function modelSpies(graph: FlowGraph, domain: MongooseDomain): ModelSpy[] {
  return findSpies(graph).flatMap((spy) => {
    const { target, method } = spy;
    const isOnDocuments = classOf(target) !== undefined;
    const models = modelsAt(graph, classOf(target) ?? target);
    // A variant's documents inherit from its base's.
    return (isOnDocuments ? models.flatMap(withVariants) : models).flatMap((model) => {
      const isChecked = method === 'find' && checksUniqueness(model);
      const isOnSites = isOnDocuments
        ? Object.hasOwn(ON_DOCUMENTS, method) && !model.behaviour.methods.has(method)
        : (lookUp(MODEL_METHODS, method) ?? (method === 'startSession' || model.statics.has(method)));
      if (isOnSites && !isChecked) return { ...spy, model, isOnDocuments };
      domain.findings.mocks.push(asMock(spy, model));
      return [];
    });
  });
}

/** Notes the spies and the mocks. */
export function noteWatchers(graph: FlowGraph, domain: MongooseDomain): void {
  const models = domain.origins.dataModel.models.flatMap(withVariants);
  domain.findings.mocks.push(...findMocks(graph, 'mongoose', models, [], (node) => modelsAt(graph, node)));
  domain.spies.push(...modelSpies(graph, domain));
}

/** Whether a spy sees a site's own call. */
export const watches = (spy: ModelSpy, site: FoundSite, reader: SiteReader): boolean =>
  callsSpied(spy, site, reader.modelsOf(site)) && mayRunUnder(reader.graph, spy.node, site.node);

/** Whether a site, which is on one of `models` or on its documents, calls the method that a spy is on. */
function callsSpied({ model, method, isOnDocuments }: ModelSpy, site: FoundSite, models: Collection[]): boolean {
  if (!isOnDocuments)
    return models.includes(model) && (site.method === method || staticsCalledBy(site.method).includes(method));
  return site.on === 'row'
    ? models.includes(model) && site.method === method
    : models.flatMap(withVariants).includes(model) && words(lookUp(ON_DOCUMENTS, method) ?? '').has(site.method);
}

/** Whether a spy sees the `find` by which a query populates. */
export function watchesPopulating({ model, method, isOnDocuments }: ModelSpy, query: DocumentQuery): boolean {
  return method === 'find' && !isOnDocuments && populatedModels(query).includes(model);
}

export const leaveWatched = ({ model, method, node }: ModelSpy): never =>
  leave('model-handed-over', `${model.originalName}.${method} is spied on at ${where(node)}`);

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
    ...domain.findings.mocks.flatMap((mock) =>
      watchedNote(
        mock.node,
        `mocks ${mock.model.originalName}`,
        seen((site, models) => models.includes(mock.model) && holds(graph, mock, site.node)),
      ),
    ),
    ...domain.spies.flatMap((spy) =>
      watchedNote(
        spy.node,
        `spies on ${spy.model.originalName}'s ${spy.method}`,
        seen((site) => watches(spy, site, reader) || reader.populatingSpies.get(site.node)?.includes(spy) === true),
      ),
    ),
  ];
}
