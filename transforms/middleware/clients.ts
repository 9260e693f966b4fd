import { ts } from 'ts-morph';
import { bindingOf, isWritten, referencesTo, type Binding } from '../../analysis/scope.js';
import {
  accessedName,
  isAccess,
  isFunction,
  returnedBy,
  rootOf,
  unwrap,
  type Access,
  type FunctionNode,
} from '../../analysis/syntax.js';

/** A variable that holds one plain Prisma Client for its whole life. */
export interface Client {
  binding: Binding;
  declaration: ts.VariableDeclaration;
  /** The global property that keeps it over a hot reload. */
  cache?: Access;
}

export function namesClientClass(node: ts.Expression): boolean {
  const inner = unwrap(node);
  return (ts.isIdentifier(inner) ? inner.text : isAccess(inner) && accessedName(inner)) === 'PrismaClient';
}

export const isNewClient = (node: ts.Node): node is ts.NewExpression =>
  ts.isNewExpression(node) && namesClientClass(node.expression);

/** As in `globalThis.prisma` or `globalForPrisma.prisma`. */
export const isGlobalProperty = (node: ts.Node): node is Access =>
  isAccess(node) && /^global/.test(unwrap(rootOf(node)).getText());

/** The function that a name stands for in its own file. */
export function functionNamed(name: ts.Expression): FunctionNode | undefined {
  const binding = ts.isIdentifier(name) ? bindingOf(name) : undefined;
  if (!binding || referencesTo(binding).some(isWritten)) return undefined;
  const { parent } = binding;
  const value = ts.isVariableDeclaration(parent) && parent.initializer ? unwrap(parent.initializer) : parent;
  return isFunction(value) ? value : undefined;
}

/** The expressions of which one gives the value. */
function alternativesOf(expression: ts.Expression): ts.Expression[] {
  const node = unwrap(expression);
  const isFallback = ts.isBinaryExpression(node) && ['??', '||'].includes(node.operatorToken.getText());
  if (isFallback) return [node.left, node.right].flatMap(alternativesOf);
  if (ts.isConditionalExpression(node)) return [node.whenTrue, node.whenFalse].flatMap(alternativesOf);
  const factory = ts.isCallExpression(node) ? functionNamed(node.expression) : undefined;
  return factory ? returnedBy(factory).map(unwrap) : [node];
}

export function clientAt(receiver: ts.Expression): Client | undefined {
  const name = unwrap(receiver);
  const binding = ts.isIdentifier(name) ? bindingOf(name) : undefined;
  const declaration = binding?.parent;
  if (!declaration || !ts.isVariableDeclaration(declaration) || !declaration.initializer) return undefined;
  const alternatives = alternativesOf(declaration.initializer);
  const [cache, ...others] = alternatives.filter((each) => !isNewClient(each));
  const isPlain = alternatives.some(isNewClient) && others.length === 0 && !referencesTo(binding).some(isWritten);
  return isPlain && (!cache || isGlobalProperty(cache)) ? { binding, declaration, cache } : undefined;
}

/** Whether this is `this` in a class that extends the client. */
export function isSubclassInstance(receiver: ts.Expression): boolean {
  const heritage = ts.findAncestor(receiver, ts.isClassLike)?.heritageClauses ?? [];
  return (
    unwrap(receiver).kind === ts.SyntaxKind.ThisKeyword &&
    heritage.some(({ types }) => namesClientClass(types[0]!.expression))
  );
}
