import { ts } from 'ts-morph';
import { words } from '../../analysis/collections.js';
import { isMigrationPath, isTestPath } from '../../analysis/files.js';
import type { FlowGraph } from '../../analysis/flow/graph.js';
import type { Thing } from '../../analysis/flow/thing.js';
import { familyOf, packageOf, specifierOf } from '../../analysis/imports.js';
import { where } from '../../analysis/source.js';
import { walk } from '../../analysis/syntax.js';
import type { SequelizeDomain } from './flow/domain.js';
import { moduleBehind } from './flow/imported.js';
import { contentsOf } from './rules/values.js';

/** They make queries of their own, or only read the models. */
const NO_PLUGINS = words('connect-session-sequelize @adminjs/sequelize sequelize-erd sequelize-fixtures');

function isPlugin(specifier: string | undefined): boolean {
  const name = packageOf(specifier ?? '');
  return /^[@\w].*sequelize|^sequelize/.test(name) && familyOf(name) !== 'sequelize' && !NO_PLUGINS.has(name);
}

/** `import 'plugin'`, `require('plugin')` or `require('plugin')()` as a statement. */
function isOnlyLoaded(node: ts.Node): boolean {
  if (ts.isImportDeclaration(node)) return !node.importClause && isPlugin(specifierOf(node));
  const call = ts.isExpressionStatement(node) && ts.isCallExpression(node.expression) && node.expression;
  return (
    call && (isPlugin(specifierOf(call)) || (call.arguments.length === 0 && isPlugin(specifierOf(call.expression))))
  );
}

/** Says where a package that is made for Sequelize may give every model hooks or other methods, if one may. */
export function findGlobalPlugin(graph: FlowGraph, { connection, library }: SequelizeDomain): string | undefined {
  const { project } = graph;
  const shared: Thing[] = [connection, connection.models, library, library.member('Model')];
  const isGivenAll = (node: ts.Node): boolean =>
    (ts.isCallExpression(node) || ts.isNewExpression(node)) &&
    isPlugin(moduleBehind(node.expression)) &&
    [...contentsOf((node.arguments ?? []).flatMap((each) => graph.thingsAt(each)))].some((thing) =>
      shared.includes(thing),
    );
  let found: ts.Node | undefined;
  for (const source of project.sources.values()) {
    if (isTestPath(source.path) || isMigrationPath(source.path)) continue;
    const loadsOne = project
      .importsOf(source)
      .some(({ specifier }) => isPlugin(specifier) && !project.resolve(source, specifier));
    if (loadsOne)
      walk(source.tree, (node) => void (found ??= isOnlyLoaded(node) || isGivenAll(node) ? node : undefined));
  }
  return found && `the plugin at ${where(found)} may change every model`;
}
