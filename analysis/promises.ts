import { ts } from 'ts-morph';
import type { FlowGraph } from './flow/graph.js';
import { isGlobal } from './scope.js';
import {
  calledName,
  enclosingFunction,
  hasModifier,
  isFunction,
  receiverOf,
  withWrappers,
  type FunctionNode,
} from './syntax.js';

/** The `await` that is applied straight to a call. */
export function awaitOf(call: ts.Node): ts.AwaitExpression | undefined {
  const { parent } = withWrappers(call);
  return ts.isAwaitExpression(parent) ? parent : undefined;
}

/** Whether anything looks at what a call's promise resolves to. */
export function isResultUsed(call: ts.Node): boolean {
  const node = withWrappers(awaitOf(call) ?? call);
  const { parent } = node;
  if (ts.isPropertyAccessExpression(parent) && ts.isCallExpression(parent.parent)) {
    const [callback] = parent.parent.arguments;
    if (parent.name.text === 'catch' || parent.name.text === 'finally') return isResultUsed(parent.parent);
    if (parent.name.text === 'then')
      return !(callback && ts.isArrowFunction(callback) && callback.parameters.length === 0);
  }
  if (ts.isArrayLiteralExpression(parent) && isPromiseAll(parent.parent)) return isResultUsed(parent.parent);
  return !ts.isExpressionStatement(parent) && !ts.isVoidExpression(parent);
}

/** The declaration in `const … = await call`. */
export function declarationOf(call: ts.Node): ts.VariableDeclaration | undefined {
  const awaited = awaitOf(call);
  const declaration = awaited?.expression === call ? awaited.parent : undefined;
  return declaration && ts.isVariableDeclaration(declaration) && !declaration.type ? declaration : undefined;
}

function isPromiseAll(node: ts.Node): node is ts.CallExpression {
  const receiver = ts.isCallExpression(node) && receiverOf(node);
  return receiver ? isGlobal(receiver, 'Promise') && /^all(Settled)?$/.test(calledName(node) ?? '') : false;
}

/** Whether something is sure to wait for a promise at once. A Prisma query does not start until something does. */
export function isWaitedFor(graph: FlowGraph, promise: ts.Node, seen = new Set<ts.Node>()): boolean {
  const node = withWrappers(promise);
  const { parent } = node;
  if (ts.isAwaitExpression(parent)) return true;
  if (ts.isPropertyAccessExpression(parent)) return ['then', 'catch', 'finally'].includes(parent.name.text);
  if (ts.isConditionalExpression(parent)) return parent.condition !== node && isWaitedFor(graph, parent, seen);
  if (ts.isArrayLiteralExpression(parent)) return isPromiseAll(parent.parent);
  const owner = ts.isReturnStatement(parent)
    ? enclosingFunction(parent)
    : isFunction(parent) && parent.body === node
      ? parent
      : undefined;
  return owner !== undefined && isReturnWaitedFor(graph, owner, seen);
}

function isReturnWaitedFor(graph: FlowGraph, owner: FunctionNode, seen: Set<ts.Node>): boolean {
  if (hasModifier(owner, ts.SyntaxKind.AsyncKeyword)) return true;
  if (seen.has(owner)) return false;
  const { callers, calledFromOutside } = graph.functionAt(owner);
  const waits = (caller: ts.Node): boolean => {
    if (!ts.isCallExpression(caller)) return false;
    const method = calledName(caller) ?? '';
    if (method === 'then' || method === 'catch') return true;
    if (method === 'map') return isPromiseAll(caller.parent);
    return (
      !(method in Array.prototype && caller.arguments.some(isFunction)) &&
      isWaitedFor(graph, caller, new Set([...seen, owner]))
    );
  };
  return !calledFromOutside && callers.size > 0 && [...callers].every(waits);
}
