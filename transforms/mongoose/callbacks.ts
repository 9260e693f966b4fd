import { ts } from 'ts-morph';
import { FunctionThing } from '../../analysis/flow/functions.js';
import type { FlowGraph } from '../../analysis/flow/graph.js';
import { isResultUsed } from '../../analysis/promises.js';
import { excerpt } from '../../analysis/source.js';
import { calledName, contains, enclosingFunction, hasModifier, isFunction } from '../../analysis/syntax.js';
import { leave } from '../reasons.js';
import { isThisOf } from './flow/self.js';

const functionsAt = (graph: FlowGraph, node: ts.Node): FunctionThing[] =>
  graph.thingsAt(node).filter((thing) => thing instanceof FunctionThing);

/** The function that a site's calls are given for their result. */
export function callbackOf(graph: FlowGraph, calls: ts.CallExpression[]): ts.Expression | undefined {
  return calls.flatMap((call) => {
    const last = calledName(call) === 'orFail' ? undefined : call.arguments.at(-1);
    return last && (calledName(call) === 'exec' || functionsAt(graph, last).length > 0) ? last : [];
  })[0];
}

/** Whether the callback may look at the result. */
export const takesResult = (callback: ts.Expression): boolean =>
  !isFunction(callback) || callback.parameters.length > 1 || /\barguments\b|\.\.\./.test(callback.getText());

/** With a callback, Mongoose still returns its query. Nothing may look at that. */
function isIgnored(graph: FlowGraph, call: ts.Node, depth = 0): boolean {
  const { parent } = call;
  if (ts.isExpressionStatement(parent)) return true;
  const owner = ts.isReturnStatement(parent) || ts.isArrowFunction(parent) ? enclosingFunction(call) : undefined;
  if (!owner || hasModifier(owner, ts.SyntaxKind.AsyncKeyword) || depth > 4) return false;
  const isCallbackOf = (caller: ts.Node): boolean =>
    (ts.isCallExpression(caller) || ts.isNewExpression(caller)) &&
    caller.arguments?.at(-1) === owner &&
    !(ts.isCallExpression(caller) && /^(then|catch|map|flatMap)$/.test(calledName(caller) ?? ''));
  return [...graph.functionAt(owner).callers].every(
    (caller) =>
      isCallbackOf(caller) ||
      (!isResultUsed(caller) && !ts.isAwaitExpression(caller.parent)) ||
      isIgnored(graph, caller, depth + 1),
  );
}

/** Leaves the site unless a promise can tell its callback the same. */
export function requireCallable(
  graph: FlowGraph,
  callback: ts.Expression,
  last: ts.CallExpression,
  version: number,
): void {
  if (version > 6) leave('callback-style', 'it is given a function, which this version of Mongoose refuses');
  if (callback.parent !== last || /opulate$/.test(calledName(last) ?? ''))
    leave('callback-style', 'its callback is not at its end');
  if (!isIgnored(graph, last)) leave('callback-style', 'it has a callback, and what it returns is used too');
  const isSure = calledName(last) === 'exec' || functionsAt(graph, callback).length === graph.thingsAt(callback).length;
  const usesThis = functionsAt(graph, callback).some(({ node }) => contains(node, (part) => isThisOf(part, node)));
  if (!isSure || usesThis) leave('callback-style', `${excerpt(callback)} may be no function, or uses \`this\``);
}
