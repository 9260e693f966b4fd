import { ts } from 'ts-morph';
import { directCallsOf } from './flow/callers.js';
import type { FlowGraph } from './flow/graph.js';
import { bindingOf, isGlobal, referencesTo } from './scope.js';
import {
  calledName,
  contains,
  enclosingFunction,
  hasModifier,
  isFunction,
  PROMISE_METHODS,
  receiverOf,
  withWrappers,
  type FunctionNode,
} from './syntax.js';

/** The `await` that is applied straight to a call. */
export function awaitOf(call: ts.Node): ts.AwaitExpression | undefined {
  const { parent } = withWrappers(call);
  return ts.isAwaitExpression(parent) ? parent : undefined;
}

/** A name without a type that nothing refers to. */
const isUnread = ({ name, type }: ts.VariableDeclaration | ts.ParameterDeclaration): boolean =>
  ts.isIdentifier(name) && !type && bindingOf(name) === name && referencesTo(name).length === 0;

const takesNothing = (node: ts.Node): boolean =>
  isFunction(node) && node.parameters.every(isUnread) && !contains(node, (part) => isGlobal(part, 'arguments'));

/** Whether anything looks at what a call's promise resolves to. */
export function isResultUsed(call: ts.Node): boolean {
  const node = withWrappers(awaitOf(call) ?? call);
  const { parent } = node;
  if (ts.isPropertyAccessExpression(parent) && ts.isCallExpression(parent.parent)) {
    const [callback] = parent.parent.arguments;
    if (parent.name.text === 'catch' || parent.name.text === 'finally') return isResultUsed(parent.parent);
    if (parent.name.text === 'then') return !callback || !takesNothing(callback);
  }
  if (ts.isArrayLiteralExpression(parent) && isPromiseAll(parent.parent)) return isResultUsed(parent.parent);
  if (ts.isVariableDeclaration(parent) && enclosingFunction(parent)) return !isUnread(parent);
  return !ts.isExpressionStatement(parent) && !ts.isVoidExpression(parent);
}

/** The same, through the callers of a function that returns it. */
export function isResultEverUsed(graph: FlowGraph, call: ts.Node, depth = 0): boolean {
  const node = withWrappers(awaitOf(call) ?? call);
  const { parent } = node;
  const owner =
    ts.isReturnStatement(parent) || (isFunction(parent) && parent.body === node) ? enclosingFunction(node) : undefined;
  const calls = owner && depth < 4 ? directCallsOf(graph, owner) : undefined;
  return calls?.length ? calls.some((each) => isResultEverUsed(graph, each, depth + 1)) : isResultUsed(call);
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
export function isWaitedFor(graph: FlowGraph, promise: ts.Node): boolean {
  return waits({ graph, trusting: false, seen: new Set() }, promise);
}

/** Whether the project does nothing with it but wait for it, sooner or later. Code outside is trusted to do the same. */
export function isOnlyWaitedFor(graph: FlowGraph, promise: ts.Node): boolean {
  return waits({ graph, trusting: true, seen: new Set() }, promise);
}

interface Search {
  graph: FlowGraph;
  trusting: boolean;
  seen: Set<ts.Node>;
}

function waits(search: Search, promise: ts.Node): boolean {
  const node = withWrappers(promise);
  const { parent } = node;
  if (ts.isAwaitExpression(parent)) return true;
  if (ts.isPropertyAccessExpression(parent)) return PROMISE_METHODS.has(parent.name.text);
  if (ts.isConditionalExpression(parent)) return parent.condition !== node && waits(search, parent);
  if (ts.isArrayLiteralExpression(parent)) return isPromiseAll(parent.parent);
  if (search.trusting && ts.isVariableDeclaration(parent) && ts.isIdentifier(parent.name) && !parent.type) {
    const [only, ...others] = referencesTo(parent.name);
    return only !== undefined && others.length === 0 && waits(search, only);
  }
  const owner = ts.isReturnStatement(parent)
    ? enclosingFunction(parent)
    : isFunction(parent) && parent.body === node
      ? parent
      : undefined;
  return owner !== undefined && isReturnWaitedFor(search, owner);
}

function isReturnWaitedFor(search: Search, owner: FunctionNode): boolean {
  const { graph, trusting, seen } = search;
  if (hasModifier(owner, ts.SyntaxKind.AsyncKeyword)) return true;
  if (seen.has(owner)) return false;
  const { callers, calledFromOutside } = graph.functionAt(owner);
  const callerWaits = (caller: ts.Node): boolean => {
    if (!ts.isCallExpression(caller)) return false;
    const method = calledName(caller) ?? '';
    if (method === 'then' || method === 'catch') return true;
    if (method === 'map') return isPromiseAll(caller.parent);
    return (
      !(method in Array.prototype && caller.arguments.some(isFunction)) &&
      waits({ ...search, seen: new Set([...seen, owner]) }, caller)
    );
  };
  return (trusting || (!calledFromOutside && callers.size > 0)) && [...callers].every(callerWaits);
}

/** The properties that are read from what a name holds, if nothing else is done with it. */
function propertiesReadFrom({ name, type }: ts.VariableDeclaration | ts.ParameterDeclaration): string[] | undefined {
  if (type || ts.isArrayBindingPattern(name) || (ts.isIdentifier(name) && bindingOf(name) !== name)) return undefined;
  const names = ts.isIdentifier(name)
    ? referencesTo(name).map(({ parent }) => (ts.isPropertyAccessExpression(parent) ? parent.name.text : undefined))
    : name.elements.map((each) => (each.dotDotDotToken ? undefined : (each.propertyName ?? each.name).getText()));
  return names.every((each) => each !== undefined) ? names : undefined;
}

/** The same for what a call's promise resolves to. `callback` gets that as its second argument. */
export function propertiesRead(call: ts.Node, callback?: ts.Node): string[] | undefined {
  const { parent } = call;
  const isThen =
    ts.isPropertyAccessExpression(parent) && parent.name.text === 'then' && ts.isCallExpression(parent.parent);
  const taker = callback ?? (isThen ? parent.parent.arguments[0] : undefined);
  if (!taker) {
    const declaration = declarationOf(call);
    return declaration && enclosingFunction(declaration) ? propertiesReadFrom(declaration) : undefined;
  }
  if (!isFunction(taker) || contains(taker, (part) => isGlobal(part, 'arguments'))) return undefined;
  const parameter = taker.parameters[callback ? 1 : 0];
  return parameter && !parameter.dotDotDotToken ? propertiesReadFrom(parameter) : undefined;
}
