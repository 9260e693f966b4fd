import { ts } from 'ts-morph';
import { remembering, words } from '../../../analysis/collections.js';
import type { Exposure } from '../../../analysis/flow/thing.js';
import type { Project } from '../../../analysis/project.js';
import { assignmentOf, contains, enclosingFunction, isFunction } from '../../../analysis/syntax.js';
import { isTestsOwnUse } from '../../mocks.js';
import { moduleBehind } from './imported.js';

/** These keep what they are given, or use the connection for a table of their own. */
const IDLE_PACKAGES = words('sequelize error express umzug connect-session-sequelize');

const isTheName = (node: ts.Node): boolean =>
  (ts.isIdentifier(node) || ts.isStringLiteralLike(node)) && node.text === 'associate';

/** The function that a name is given to, in `associate() {…}` or `Model.associate = …`. */
function functionNamed({ parent }: ts.Node): ts.Node | undefined {
  const named = ts.isPropertyAccessExpression(parent) ? assignmentOf(parent)?.right : parent;
  return named && isFunction(named) && !ts.isFunctionDeclaration(named) ? named : undefined;
}

const isNeverCalled = remembering((project: Project): boolean =>
  [...project.sources.values()].every(
    ({ text, tree }) =>
      !text.includes('associate') || !contains(tree, (node) => isTheName(node) && !functionNamed(node)),
  ),
);

/** Whether a call stands right in a model's `associate`, as Sequelize's CLI writes it, and the project never calls those. */
export function isInIdleAssociate(project: Project, node: ts.Node): boolean {
  const owner = enclosingFunction(node);
  const isAssociate = owner && contains(owner.parent, (part) => isTheName(part) && functionNamed(part) === owner);
  return !!isAssociate && isNeverCalled(project);
}

/** Whether a package that gets a model or the connection here may call the models' `associate`. */
export function mayCallAssociate({ how, to, node }: Exposure): boolean {
  if (how !== 'escaped' || !to || IDLE_PACKAGES.has(to) || isTestsOwnUse(node)) return false;
  return !ts.isNewExpression(node) || !IDLE_PACKAGES.has(moduleBehind(node.expression) ?? '');
}
