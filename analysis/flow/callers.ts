import { ts } from 'ts-morph';
import { calledName, isFunction, receiverOf } from '../syntax.js';
import { declaredParameters, FunctionThing } from './functions.js';
import { FlowGraph } from './graph.js';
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
