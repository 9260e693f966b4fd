import { ts } from 'ts-morph';
import { calledName, isFunction, receiverOf } from '../syntax.js';
import { declaredParameters, FunctionThing } from './functions.js';
import type { FlowGraph } from './graph.js';
import { PlainObject } from './objects.js';
import type { Thing } from './thing.js';

/** Whether a call names this function, and can run no other. */
function callsOnly(graph: FlowGraph, call: ts.Node, thing: FunctionThing): call is ts.CallExpression {
  if (!ts.isCallExpression(call) || call.arguments.some(ts.isSpreadElement)) return false;
  const isIt = (things: Thing[]): boolean => things.length === 1 && things[0] === thing;
  const [receiver, name] = [receiverOf(call), calledName(call)];
  if (!receiver) return isIt(graph.thingsAt(call.expression));
  return graph
    .thingsAt(receiver)
    .every(
      (owner) =>
        name !== undefined &&
        owner instanceof PlainObject &&
        isIt([...owner.slot(name).things, ...owner.unnamed.things]),
    );
}

/** What each call of a function gives to a parameter, where all of its calls are known. `undefined` is a missing argument. */
export function argumentsFor(
  graph: FlowGraph,
  parameter: ts.ParameterDeclaration,
): (ts.Expression | undefined)[] | undefined {
  const { parent: node } = parameter;
  if (!isFunction(node) || !node.body || parameter.dotDotDotToken) return undefined;
  const thing = graph.functionAt(node);
  const calls = [...thing.callers].filter((call) => callsOnly(graph, call, thing));
  if (thing.calledFromOutside || thing.usesArguments || calls.length < thing.callers.size) return undefined;
  return calls.map((call) => call.arguments[declaredParameters(node).indexOf(parameter)]);
}

/** What some calls give for a parameter, unless a spread hides it. */
export function argumentsIn(
  calls: ts.CallExpression[],
  parameter: ts.ParameterDeclaration,
): ts.Expression[] | undefined {
  if (!isFunction(parameter.parent) || parameter.dotDotDotToken) return undefined;
  const index = declaredParameters(parameter.parent).indexOf(parameter);
  if (calls.some((call) => call.arguments.some(ts.isSpreadElement))) return undefined;
  return calls.flatMap((call) => call.arguments[index] ?? []);
}

/** The calls of a function, if they are all known and all pass their own arguments. */
export function directCallsOf(graph: FlowGraph, node: ts.Node): ts.CallExpression[] | undefined {
  if (!isFunction(node)) return undefined;
  const thing = graph.functionAt(node);
  const isDirect = (caller: ts.Node): caller is ts.CallExpression =>
    ts.isCallExpression(caller) &&
    !/^(call|apply|bind)$/.test(calledName(caller) ?? '') &&
    !caller.arguments.some((argument) => graph.thingsAt(argument).includes(thing));
  const callers = [...thing.callers];
  return !thing.calledFromOutside && callers.every(isDirect) ? callers : undefined;
}
