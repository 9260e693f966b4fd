import { ts } from 'ts-morph';
import { remembering, unique } from '../analysis/collections.js';
import { byPlace, type Diagnostic, type Location } from '../analysis/diagnostics.js';
import { isTestPath } from '../analysis/files.js';
import { isExpectation } from '../analysis/flow/expectations.js';
import type { FlowGraph } from '../analysis/flow/graph.js';
import { packageOf } from '../analysis/imports.js';
import type { Project } from '../analysis/project.js';
import { diagnostic, locate, where, type Source } from '../analysis/source.js';
import { accessedName, calledName, isAccess, isAssignment, stringOf, unwrap, walk } from '../analysis/syntax.js';
import { leave } from './reasons.js';
import { mayRunUnder } from './test-reach.js';

/** A test replaces one method of an object, or watches its calls. */
export interface Spy {
  node: ts.Node;
  target: ts.Expression;
  method: string;
}

/** A test replaces a module that holds a model, or a part of the model that any call on it may use. */
export interface Mock<Model> {
  node: ts.Node;
  model: Model;
  /** The module or the part. */
  what: string;
  /** It may also break code that the test only loads. */
  holdsModel: boolean;
}

const SPYING = /(^|\.)spyOn$|^(sinon|\w*[sS]andbox)\.(stub|spy|replace)$|(^|\.)mock\.method$/;

/** `jest.spyOn(target, 'method')` and the like, or an assignment to `target.method` in a test. Takes the call, or the property. */
export function spyAt(node: ts.Node): Spy | undefined {
  if (ts.isCallExpression(node) && SPYING.test(node.expression.getText())) {
    const [target, method] = [node.arguments[0], stringOf(node.arguments[1])];
    return target && method !== undefined ? { node, target: unwrap(target), method } : undefined;
  }
  const isAssigned = isAccess(node) && isAssignment(node.parent) && node.parent.left === node;
  const method = isAssigned && isTestPath(node.getSourceFile().fileName) ? accessedName(node) : undefined;
  return method === undefined
    ? undefined
    : { node, target: unwrap((node as ts.PropertyAccessExpression).expression), method };
}

/** The `User` of `User.prototype`. */
export const classOf = (node: ts.Node): ts.Node | undefined =>
  ts.isPropertyAccessExpression(node) && node.name.text === 'prototype' ? node.expression : undefined;

/** `sinon.mock(target)`. */
const isSinonMock = (node: ts.Node): node is ts.CallExpression =>
  ts.isCallExpression(node) &&
  node.arguments.length === 1 &&
  /^(sinon|\w*[sS]andbox)\.mock$/.test(node.expression.getText());

/** A test only asserts something about the model that it gives here, or sets a mock or a spy that is accounted for. */
export const isTestsOwnUse = (node: ts.Node): boolean => isExpectation(node) || !!spyAt(node) || isSinonMock(node);

/** The tests are walked once, however many sites ask. */
export const findSpies = remembering((graph: FlowGraph): Spy[] => {
  const spies: Spy[] = [];
  for (const { tree, text, path } of graph.sources)
    if (isTestPath(path) || /spyOn|sinon|mock\.method/.test(text))
      walk(tree, (node) => void spies.push(...[spyAt(node) ?? []].flat()));
  return spies;
});

/** Tells the user which sites a mock or a spy keeps on the old ORM. */
export function watchedNote(node: ts.Node, what: string, sites: ts.Node[]): Diagnostic[] {
  const places = unique(
    sites
      .map(locate)
      .sort(byPlace)
      .map(({ file, line }) => `${file}:${line}`),
  );
  const message = `this test ${what}, and would no longer see these calls once converted, so they stay: ${places.join(', ')}`;
  return places.length > 0 ? [diagnostic('mocked-model', node, message)] : [];
}

export const asMock = <Model>({ node, target, method }: Spy, model: Model): Mock<Model> => ({
  node,
  model,
  what: `${target.getText()}.${method}`,
  holdsModel: false,
});

/** Whether a mock keeps a call on its model where it is. */
export const holds = (graph: FlowGraph, { node, holdsModel }: Mock<unknown>, call: ts.Node): boolean =>
  holdsModel || mayRunUnder(graph, node, call);

/** Leaves a call that needs one of these models, if it may run while that is mocked. */
export function requireUnmocked<Model>(graph: FlowGraph, mocks: Mock<Model>[], models: Model[], call: ts.Node): void {
  const mock = mocks.find((each) => models.includes(each.model) && holds(graph, each, call));
  if (mock) leave('model-handed-over', `${mock.what} is mocked at ${where(mock.node)}`);
}

/** `doMock` is not hoisted. It replaces nothing in a test whose modules are all loaded by its `import` declarations. */
function isTooLate(mock: ts.CallExpression, test: Source, project: Project): boolean {
  if (calledName(mock) !== 'doMock' || !/\.(spec|test)\./.test(test.path)) return false;
  if (/\b(require\w*|import\w*|isolateModules\w*)\s*[(<]/.test(test.text)) return false;
  const mocked = stringOf(mock.arguments[0]);
  const loadsLater = (source: Source): boolean =>
    project
      .importsOf(source)
      .some(({ eager, specifier }) => !eager && (specifier === mocked || project.resolve(source, specifier)));
  return ![...project.withDependencies([test])].some(loadsLater);
}

/** A model that a test mocks is no longer what the code under test calls. */
export function findMocks<Model extends { location: Location }>(
  graph: FlowGraph,
  orm: string,
  models: Model[],
  connections: ts.Node[],
  modelsAt: (node: ts.Node) => Model[],
): Mock<Model>[] {
  const found: Mock<Model>[] = [];
  const { project } = graph;
  for (const source of graph.sources) {
    if (!/\.(mock|doMock|unstable_mockModule)\(|proxyquire/.test(source.text)) continue;
    walk(source.tree, (node) => {
      if (isSinonMock(node as ts.Node)) {
        const [target] = (node as ts.CallExpression).arguments;
        for (const model of modelsAt(target!)) found.push({ node, model, what: target!.getText(), holdsModel: false });
        return;
      }
      if (
        !ts.isCallExpression(node) ||
        !/(\.(mock|doMock|unstable_mockModule)|^proxyquire)$/.test(node.expression.getText())
      )
        return;
      if (isTooLate(node, source, project)) return;
      const specifier = stringOf(node.arguments[0]) ?? '';
      const mocked = project.resolve(source, specifier);
      const isProxy = node.expression.getText() === 'proxyquire';
      const files = new Set([...project.withDependencies(mocked ? [mocked] : [])].map(({ path }) => path));
      const holdsModels =
        mocked &&
        (isProxy ||
          connections.some((each) => each.getSourceFile() === mocked.tree) ||
          /(^|\/)models?(\/|\.)/.test(mocked.path));
      const isIndex = mocked && /(^|\/)index\.\w+$/.test(mocked.path);
      for (const model of models) {
        const isMocked =
          packageOf(specifier) === orm ||
          model.location.file === mocked?.path ||
          (holdsModels && (isIndex || files.has(model.location.file)));
        if (isMocked) found.push({ node, model, what: specifier, holdsModel: isProxy || !mocked });
      }
    });
  }
  return found;
}
