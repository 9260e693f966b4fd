import { ts } from 'ts-morph';
import { reachable, words } from './collections.js';
import { declaredParameters, FunctionThing } from './flow/functions.js';
import type { FlowGraph } from './flow/graph.js';
import { bindingOf, referencesTo } from './scope.js';
import {
  accessedName,
  calledName,
  enclosingFunction,
  hasModifier,
  isAccess,
  isAssignment,
  isFunction,
  PROMISE_METHODS,
  unwrap,
  walk,
  withWrappers,
} from './syntax.js';

/** What Bluebird's and Q's promises have, and JavaScript's lack. Sequelize 5 gives Bluebird's, and Mongoose may be told to. */
const EXTRAS =
  words(`all any asCallback bind call cancel catchReturn catchThrow caught delay disposer done each error fail filter
  fin get isFulfilled isPending isRejected lastly map mapSeries nodeify props race reduce reflect return some spread tap
  tapCatch thenResolve thenReturn thenThrow throw timeout`);

function usesOf(name: ts.Node | undefined): ts.Node[] {
  const binding = name && ts.isIdentifier(name) ? bindingOf(name) : undefined;
  return binding ? referencesTo(binding) : [];
}

/** The places in its file that read a variable or a property which is assigned. */
function readersOf(target: ts.Expression): ts.Node[] {
  if (!isAccess(target)) return usesOf(target);
  const found: ts.Node[] = [];
  walk(
    target.getSourceFile(),
    (node) => void (isAccess(node) && node.getText() === target.getText() && found.push(node)),
  );
  return found;
}

/** The expressions that have the same promise next, or one that is chained to it. */
function onwards(graph: FlowGraph, promise: ts.Node): ts.Node[] {
  const node = withWrappers(promise);
  const { parent } = node;
  if (isAccess(parent)) return PROMISE_METHODS.has(accessedName(parent) ?? '') ? [parent.parent] : [];
  if (ts.isVariableDeclaration(parent)) return usesOf(parent.name);
  if (isAssignment(parent)) return parent.right === node ? [parent, ...readersOf(unwrap(parent.left))] : [];
  if (ts.isConditionalExpression(parent) || ts.isBinaryExpression(parent)) return [parent];
  if (ts.isCallExpression(parent)) {
    const index = parent.arguments.indexOf(node as ts.Expression);
    const callees = graph.thingsAt(parent.expression).filter((thing) => thing instanceof FunctionThing);
    return callees.flatMap((callee) => usesOf(declaredParameters(callee.node)[index]?.name));
  }
  const owner = ts.isReturnStatement(parent) || isFunction(parent) ? enclosingFunction(node) : undefined;
  if (!owner || hasModifier(owner, ts.SyntaxKind.AsyncKeyword)) return [];
  // What a callback returns is taken up by the promise or the list that it is given to.
  const isOwn = (caller: ts.Node): boolean =>
    ts.isCallExpression(caller) &&
    !caller.arguments.some((each) => graph.thingsAt(each).includes(graph.functionAt(owner)));
  return [...graph.functionAt(owner).callers].filter(isOwn);
}

/** A call on the promise of this one that only Bluebird would answer, such as `.spread(…)` or `.catch(Class, …)`. */
export function bluebirdUse(graph: FlowGraph, call: ts.Node): ts.CallExpression | undefined {
  for (const promise of reachable([call], (each) => onwards(graph, each))) {
    const { parent } = withWrappers(promise);
    const use = isAccess(parent) ? parent.parent : undefined;
    if (!use || !ts.isCallExpression(use) || use.expression !== parent) continue;
    const name = calledName(use) ?? '';
    if (EXTRAS.has(name) || (name === 'catch' && use.arguments.length > 1)) return use;
  }
  return undefined;
}
