import { ts } from 'ts-morph';
import { specifierOf } from '../../../analysis/imports.js';
import { bindingOf } from '../../../analysis/scope.js';
import { isAccess, unwrap } from '../../../analysis/syntax.js';

/** The module that an `import` declaration takes a name from. */
export function moduleOf(name: ts.Node): string | undefined {
  const declaration = ts.isIdentifier(name) && ts.findAncestor(bindingOf(name), ts.isImportDeclaration);
  return declaration ? specifierOf(declaration) : undefined;
}

/** The module that a value comes from, through members, calls and variables, as in `require('store')(session).Store`. */
export function moduleBehind(expression: ts.Expression): string | undefined {
  const node = unwrap(expression);
  if (isAccess(node) || ts.isCallExpression(node) || ts.isNewExpression(node))
    return specifierOf(node) ?? moduleBehind(node.expression);
  const declared = ts.isIdentifier(node) ? bindingOf(node)?.parent : undefined;
  const owner = declared && ts.isBindingElement(declared) ? ts.walkUpBindingElementsAndPatterns(declared) : declared;
  const value = owner && ts.isVariableDeclaration(owner) ? owner.initializer : undefined;
  return value && value.end < node.end ? moduleBehind(value) : moduleOf(node);
}
