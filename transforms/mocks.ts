import { ts } from 'ts-morph';
import { entry } from '../analysis/collections.js';
import type { Location } from '../analysis/diagnostics.js';
import type { FlowGraph } from '../analysis/flow/graph.js';
import { packageOf } from '../analysis/imports.js';
import { where } from '../analysis/source.js';
import { stringOf, walk } from '../analysis/syntax.js';

/** A model file that a test mocks is no longer what the code under test calls. Gives each such model with the place. */
export function mockedModels<Model extends { location: Location }>(
  graph: FlowGraph,
  orm: string,
  models: Model[],
  connections: ts.Node[],
): Map<Model, string> {
  const found = new Map<Model, string>();
  const { project } = graph;
  for (const source of graph.sources) {
    if (!/\.(mock|doMock|unstable_mockModule)\(|proxyquire/.test(source.text)) continue;
    walk(source.tree, (node) => {
      if (
        !ts.isCallExpression(node) ||
        !/(\.(mock|doMock|unstable_mockModule)|^proxyquire)$/.test(node.expression.getText())
      )
        return;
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
        if (isMocked) entry(found, model, () => `${specifier} is mocked at ${where(node)}`);
      }
    });
  }
  return found;
}
