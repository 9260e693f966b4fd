import { ts } from 'ts-morph';
import { constantValue } from '../../../analysis/scope.js';
import { ownerOfThis, unwrap } from '../../../analysis/syntax.js';

export function isThisOf(node: ts.Node, owner: ts.Node): boolean {
  return node.kind === ts.SyntaxKind.ThisKeyword && ownerOfThis(node) === owner;
}

/** Whether an expression is a function's `this` or `this.constructor`, or a constant that holds one of them. */
export function isSelf(expression: ts.Expression, owner: ts.Node): boolean {
  const node = unwrap(expression);
  const inner = ts.isIdentifier(node)
    ? constantValue(node)
    : ts.isPropertyAccessExpression(node) && node.name.text === 'constructor'
      ? node.expression
      : undefined;
  return inner ? inner.end < node.end && isSelf(inner, owner) : isThisOf(node, owner);
}
