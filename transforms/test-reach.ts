import { ts } from 'ts-morph';
import { entry } from '../analysis/collections.js';
import { isTestPath } from '../analysis/files.js';
import { FlowGraph } from '../analysis/flow/graph.js';
import { Reach } from '../analysis/flow/reach.js';
import { isOneTest, preloadsOf } from '../analysis/entry-points.js';
import type { Source } from '../analysis/source.js';

/** These runners load the modules anew for each file. With another, a spy lasts until it is restored. */
const ISOLATES_FILES = /\b(jest|vi)\.|\bnode:test\b/;
/** A request may reach routes that a framework has loaded by their paths. */
const SENDS_REQUESTS = /\b(supertest|chai-http|light-my-request)\b|\.(inject|listen)\(/;

const reaches = new WeakMap<FlowGraph, Map<Source, Reach | null>>();

function reachOf(graph: FlowGraph, test: Source): Reach | null {
  const { project } = graph;
  const roots = [test, ...preloadsOf(project).setup];
  const sendsRequests = [...project.withDependencies(roots)].some(
    ({ path, text }) => isTestPath(path) && SENDS_REQUESTS.test(text),
  );
  const standsAlone = isOneTest(test) && !project.importersOf(test).some(({ path }) => isTestPath(path));
  return standsAlone && !sendsRequests ? new Reach(graph, roots) : null;
}

const isSuiteOrTest = (node: ts.Node): boolean =>
  ts.isCallExpression(node) && /^(describe|context|suite|it|test|specify)\b/.test(node.expression.getText());

/** Mocha runs a hook that stands outside every suite around the tests of all files. */
const endsWithFile = (spy: ts.Node, { text }: Source): boolean =>
  ISOLATES_FILES.test(text) || (text.includes('.restore(') && ts.findAncestor(spy, isSuiteOrTest) !== undefined);

/** Whether a place in the code may run while a spy is set. */
export function mayRunUnder(graph: FlowGraph, spy: ts.Node, place: ts.Node): boolean {
  const test = graph.project.sourceOf(spy);
  if (!endsWithFile(spy, test)) return true;
  const known = entry(reaches, graph, () => new Map<Source, Reach | null>());
  if (!known.has(test)) known.set(test, reachOf(graph, test));
  return known.get(test)?.has(place) ?? true;
}
