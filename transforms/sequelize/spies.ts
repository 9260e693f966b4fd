import { ts } from 'ts-morph';
import { lookUp } from '../../analysis/collections.js';
import { itemsOf } from '../../analysis/literals.js';
import { where } from '../../analysis/source.js';
import { calledName, keyOf, propertyOf, receiverOf, walk } from '../../analysis/syntax.js';
import type { Model } from '../../schema-converters/data-model.js';
import { BaseModel } from '../../schema-converters/sequelize/internals.js';
import type { FoundSite } from '../findings.js';
import { asMock, classOf, findMocks, findSpies, type Spy } from '../mocks.js';
import type { FlowGraph } from '../../analysis/flow/graph.js';
import type { SequelizeDomain } from './flow/domain.js';
import { MODEL_METHODS } from './flow/methods.js';
import { ModelThing } from './flow/model.js';
import { goesThrough } from './inner-calls.js';
import type { SiteReader } from './reader.js';
import { mayRunUnder } from '../test-reach.js';

/** With `within`, a testing module gives those classes a mock in place of the whole model. */
export type ModelSpy = Spy & { model: Model; within?: string[] };

/** The classes of a module that provides a token itself, and imports no others. */
function classesGiven(token: ts.Node): string[] | undefined {
  const list =
    ts.isPropertyAssignment(token.parent) && keyOf(token.parent.name) === 'provide' && token.parent.parent.parent;
  const module = list && ts.isArrayLiteralExpression(list) && list.parent.parent;
  if (!module || !ts.isObjectLiteralExpression(module) || propertyOf(module, 'imports')) return undefined;
  const items = ['providers', 'controllers'].flatMap((key) =>
    propertyOf(module, key) ? (itemsOf(propertyOf(module, key)!) ?? [module]) : [],
  );
  if (items.includes(module)) return undefined;
  return items.map((item) => (propertyOf(item, 'useClass') ?? item).getText());
}

/** NestJS's `getModelToken`. Where the classes that get the mock are not known, it stops the whole model. */
function providedMocks(graph: FlowGraph, domain: SequelizeDomain): ModelSpy[] {
  return [...graph.sources].flatMap(({ text, tree }) => {
    const tokens: ts.CallExpression[] = [];
    if (text.includes('getModelToken'))
      walk(
        tree,
        (node) =>
          void (ts.isCallExpression(node) && node.expression.getText() === 'getModelToken' && tokens.push(node)),
      );
    return tokens.flatMap((node) => {
      const [target = node] = node.arguments;
      const [within, isLookUp] = [
        classesGiven(node),
        ts.isCallExpression(node.parent) && calledName(node.parent) === 'get',
      ];
      const isOfMock = isLookUp && tokens.some((other) => other.getText() === node.getText() && classesGiven(other));
      return modelsAt(graph, target).flatMap((model) => {
        if (!within && !isOfMock) domain.stop(model, 'model-handed-over', `its token is used at ${where(node)}`);
        return within ? { node, target, model, method: 'provider', within } : [];
      });
    });
  });
}

const modelsAt = (graph: FlowGraph, node: ts.Node): Model[] =>
  graph.thingsAt(node).flatMap((thing) => (thing instanceof ModelThing && thing.model) || []);

/** Whether a site may be on the model that is injected into one of these classes. */
function isInjectedInto(classes: string[], { node, on }: FoundSite, model: Model): boolean {
  const receiver = receiverOf(node)?.getText() ?? '';
  if (on !== 'model' || receiver === model.originalName) return false;
  const owner = ts.findAncestor(node, ts.isClassDeclaration);
  return !receiver.startsWith('this.') || !owner?.name || !!owner.heritageClauses || classes.includes(owner.name.text);
}

/** Notes the tests' mocks, and gives their spies. One on rows, or on a method of Sequelize's that is no query, counts as a mock. */
export function noteWatchers(graph: FlowGraph, domain: SequelizeDomain): ModelSpy[] {
  const { mocks } = domain.findings;
  const { dataModel, connections } = domain.origins;
  const mockedAt = (node: ts.Node): Model[] =>
    graph.thingsAt(node).includes(domain.connection) ? dataModel.models : modelsAt(graph, classOf(node) ?? node);
  mocks.push(...findMocks(graph, 'sequelize', dataModel.models, connections, mockedAt));
  const spies = findSpies(graph).flatMap((spy) => {
    const { target, method } = spy;
    const models = modelsAt(graph, classOf(target) ?? target);
    const seesAll = classOf(target) !== undefined || (method in BaseModel && !lookUp(MODEL_METHODS, method));
    if (seesAll) mocks.push(...models.map((model) => asMock(spy, model)));
    return seesAll ? [] : models.map((model) => ({ ...spy, model }));
  });
  return [...spies, ...providedMocks(graph, domain)];
}

/** Whether a spy sees a site. */
export function watches(spy: ModelSpy, site: FoundSite, reader: SiteReader): boolean {
  const models = reader.modelsOf(site);
  if (spy.within) return models.includes(spy.model) && isInjectedInto(spy.within, site, spy.model);
  return goesThrough(spy, site, models) && mayRunUnder(reader.graph, spy.node, site.node);
}
