import { ts } from 'ts-morph';
import { words } from './collections.js';
import { nodesOf } from './parsing.js';

export type FunctionNode = ts.FunctionLikeDeclaration;
export type Access = ts.PropertyAccessExpression | ts.ElementAccessExpression;

/** A stretch of a file's text. */
export interface Span {
  start: number;
  end: number;
}

type Wrapper =
  ts.ParenthesizedExpression | ts.AsExpression | ts.TypeAssertion | ts.NonNullExpression | ts.SatisfiesExpression;

export const PROMISE_METHODS = words('then catch finally');

/** Parentheses and type assertions: syntax that leaves the value as it is. */
export function isWrapper(node: ts.Node): node is Wrapper {
  return (
    ts.isParenthesizedExpression(node) ||
    ts.isAssertionExpression(node) ||
    ts.isNonNullExpression(node) ||
    ts.isSatisfiesExpression(node)
  );
}

export function unwrap(node: ts.Expression): ts.Expression {
  return isWrapper(node) ? unwrap(node.expression) : node;
}

/** The outermost expression that is this one in parentheses or type assertions. */
export function withWrappers(node: ts.Node): ts.Node {
  return isWrapper(node.parent) ? withWrappers(node.parent) : node;
}

export function isAccess(node: ts.Node): node is Access {
  return ts.isPropertyAccessExpression(node) || ts.isElementAccessExpression(node);
}

export function isFunction(node: ts.Node): node is FunctionNode {
  return ts.isFunctionLike(node) && 'body' in node && node.body !== undefined;
}

export function enclosingFunction(node: ts.Node): FunctionNode | undefined {
  return ts.findAncestor(node.parent, isFunction);
}

/** The function or the class member that gives `this` its meaning at a place. */
export function ownerOfThis(node: ts.Node): ts.Node | undefined {
  return ts.findAncestor(node, (each) => (isFunction(each) && !ts.isArrowFunction(each)) || ts.isClassElement(each));
}

/** The expressions that a function returns. */
export function returnedBy(owner: FunctionNode): ts.Expression[] {
  if (!ts.isBlock(owner.body!)) return [owner.body!];
  const results: ts.Expression[] = [];
  walk(owner.body, (node) => {
    if (ts.isReturnStatement(node) && node.expression && enclosingFunction(node) === owner)
      results.push(node.expression);
  });
  return results;
}

export const decoratorsOf = (node: ts.Node): readonly ts.Decorator[] =>
  (ts.canHaveDecorators(node) && ts.getDecorators(node)) || [];

export function hasModifier(node: ts.Node, kind: ts.SyntaxKind): boolean {
  return ts.canHaveModifiers(node) && (node.modifiers?.some((modifier) => modifier.kind === kind) ?? false);
}

export function isAssignment(node: ts.Node): node is ts.BinaryExpression {
  return (
    ts.isBinaryExpression(node) &&
    node.operatorToken.kind >= ts.SyntaxKind.FirstAssignment &&
    node.operatorToken.kind <= ts.SyntaxKind.LastAssignment
  );
}

export function isIncrement(node: ts.Node): node is ts.PrefixUnaryExpression | ts.PostfixUnaryExpression {
  return (
    (ts.isPrefixUnaryExpression(node) || ts.isPostfixUnaryExpression(node)) &&
    (node.operator === ts.SyntaxKind.PlusPlusToken || node.operator === ts.SyntaxKind.MinusMinusToken)
  );
}

export function stringOf(node: ts.Expression | undefined): string | undefined {
  const inner = node && unwrap(node);
  return inner && ts.isStringLiteralLike(inner) ? inner.text : undefined;
}

export function booleanOf(node: ts.Expression | undefined): boolean | undefined {
  const kind = node && unwrap(node).kind;
  return kind === ts.SyntaxKind.TrueKeyword ? true : kind === ts.SyntaxKind.FalseKeyword ? false : undefined;
}

export function isNull(node: ts.Expression): boolean {
  return unwrap(node).kind === ts.SyntaxKind.NullKeyword;
}

/** The name of a property, unless it is computed at run time. */
export function keyOf(name: ts.PropertyName): string | undefined {
  return ts.isComputedPropertyName(name) ? stringOf(name.expression) : name.text;
}

/** The name that `a.b`, `a['b']` or `a[0]` reads. */
export function accessedName(node: Access): string | undefined {
  if (ts.isPropertyAccessExpression(node)) return node.name.text;
  return ts.isNumericLiteral(node.argumentExpression)
    ? node.argumentExpression.text
    : stringOf(node.argumentExpression);
}

/** The method name of a call such as `a.b()`. */
export function calledName(call: ts.CallExpression): string | undefined {
  const callee = unwrap(call.expression);
  return isAccess(callee) ? accessedName(callee) : undefined;
}

/** The `a` of `a.b()`. */
export function receiverOf(call: ts.CallExpression): ts.Expression | undefined {
  const callee = unwrap(call.expression);
  return isAccess(callee) ? callee.expression : undefined;
}

/** The `a` of `a.b().c`. */
export function rootOf(node: ts.Expression): ts.Expression {
  const inner = unwrap(node);
  return isAccess(inner) || ts.isCallExpression(inner) ? rootOf(inner.expression) : inner;
}

/** The value of a named property in an object literal. */
export function propertyOf(object: ts.Expression | undefined, name: string): ts.Expression | undefined {
  const inner = object && unwrap(object);
  if (!inner || !ts.isObjectLiteralExpression(inner)) return undefined;
  const found = inner.properties.findLast((property) => property.name && keyOf(property.name) === name);
  if (found && ts.isShorthandPropertyAssignment(found)) return found.name;
  return found && ts.isPropertyAssignment(found) ? found.initializer : undefined;
}

export function walk(node: ts.Node, visit: (node: ts.Node) => void): void {
  const step = (each: ts.Node): void => {
    visit(each);
    ts.forEachChild(each, step);
  };
  const listed = ts.isSourceFile(node) && nodesOf(node);
  if (listed) for (const each of listed) visit(each);
  else step(node);
}

export function contains(node: ts.Node, test: (node: ts.Node) => boolean): boolean {
  const step = (each: ts.Node): boolean => test(each) || (ts.forEachChild(each, step) ?? false);
  return step(node);
}

export function isWithin(node: ts.Node, outer: ts.Node): boolean {
  return ts.findAncestor(node, (ancestor) => ancestor === outer) !== undefined;
}

/** The `a` of `a.b` or of `a.b()`. */
export function ownerOf(node: ts.Node): ts.Expression | undefined {
  return ts.isCallExpression(node) ? receiverOf(node) : isAccess(node) ? node.expression : undefined;
}

/** The `target = …` that an expression is the target of. */
export function assignmentOf(target: ts.Node): ts.BinaryExpression | undefined {
  const { parent } = target;
  const isPlain = ts.isBinaryExpression(parent) && parent.operatorToken.kind === ts.SyntaxKind.EqualsToken;
  return isPlain && parent.left === target ? parent : undefined;
}
