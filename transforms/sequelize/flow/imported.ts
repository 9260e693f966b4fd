import { ts } from 'ts-morph';
import { specifierOf } from '../../../analysis/imports.js';
import { bindingOf, constantValue } from '../../../analysis/scope.js';

/** The module that an `import` declaration takes a name from. */
export function moduleOf(name: ts.Node): string | undefined {
  const declaration = ts.isIdentifier(name) && ts.findAncestor(bindingOf(name), ts.isImportDeclaration);
  return declaration ? specifierOf(declaration) : undefined;
}

/** The module that a value comes from, also as the result of its function, as in `require('store')(session)`. */
export function moduleBehind(node: ts.Expression): string | undefined {
  const value = (ts.isIdentifier(node) && constantValue(node)) || node;
  const maker = ts.isCallExpression(value) ? value.expression : value;
  return specifierOf(value) ?? specifierOf(maker) ?? moduleOf(maker);
}
