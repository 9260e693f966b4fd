import { ts } from 'ts-morph';
import { remembering } from '../collections.js';
import { isReassigned } from '../scope.js';
import { isAssignment, unwrap, type FunctionNode } from '../syntax.js';
import type { Property } from './thing.js';

/** A constructor puts the argument at `index` on its instance, as it is. */
export interface Store extends Property {
  index: number;
}

function storesOf(parameter: ts.ParameterDeclaration, owner: ts.ConstructorDeclaration): Property[] {
  const { name } = parameter;
  if (!ts.isIdentifier(name) || parameter.initializer || parameter.dotDotDotToken || isReassigned(name)) return [];
  const assigned = (owner.body?.statements ?? []).flatMap((statement) => {
    if (!ts.isExpressionStatement(statement) || !isAssignment(statement.expression)) return [];
    const { left, operatorToken, right } = statement.expression;
    const isStore =
      ts.isPropertyAccessExpression(left) &&
      left.expression.kind === ts.SyntaxKind.ThisKeyword &&
      operatorToken.kind === ts.SyntaxKind.EqualsToken &&
      unwrap(right).getText() === name.text;
    return isStore ? { name: left.name.text, node: left } : [];
  });
  const isProperty = ts.isParameterPropertyDeclaration(parameter, owner);
  return isProperty ? [{ name: name.text, node: parameter }, ...assigned] : assigned;
}

/**
 * `this.model = model`, or a parameter property. These are followed call by call, so that each subclass has only what its
 * own `super(…)` gave.
 */
export const storedParameters = remembering((node: FunctionNode): Store[] =>
  ts.isConstructorDeclaration(node)
    ? node.parameters.flatMap((parameter, index) => storesOf(parameter, node).map((store) => ({ ...store, index })))
    : [],
);

/** Whether a parameter, or the target of an assignment, is one of those of the function around it. */
export function isStore(node: ts.Node): boolean {
  const owner = ts.isParameter(node) ? node.parent : node.parent.parent.parent?.parent;
  return !!owner && ts.isConstructorDeclaration(owner) && storedParameters(owner).some((store) => store.node === node);
}
