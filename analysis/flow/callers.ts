import { ts } from 'ts-morph';
import { calledName, isFunction, receiverOf } from '../syntax.js';
import { declaredParameters, FunctionThing } from './functions.js';
import type { FlowGraph } from './graph.js';
import { PlainObject } from './objects.js';
import type { Thing } from './thing.js';

/** The function that a call names, if it can run no other. */
export function calleeOf(graph: FlowGraph, call: ts.CallExpression): FunctionThing | undefined {
  const [receiver, name] = [receiverOf(call), calledName(call)];
  const heldBy = (owner: Thing): (Thing | undefined)[] => {
    const things =
      name !== undefined && owner instanceof PlainObject ? [...owner.slot(name).things, ...owner.unnamed.things] : [];
    return things.length > 0 ? things : [undefined];
  };
  const [only, ...others] = new Set(
    receiver ? graph.thingsAt(receiver).flatMap(heldBy) : graph.thingsAt(call.expression),
  );
  return only instanceof FunctionThing && others.length === 0 && only.callers.has(call) ? only : undefined;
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

/** What some calls give to a parameter, unless a spread hides it. `undefined` is a missing argument. */
export function argumentsIn(
  calls: ts.CallExpression[],
  parameter: ts.ParameterDeclaration,
): (ts.Expression | undefined)[] | undefined {
  if (!isFunction(parameter.parent) || parameter.dotDotDotToken) return undefined;
  const index = declaredParameters(parameter.parent).indexOf(parameter);
  return calls.some((call) => call.arguments.some(ts.isSpreadElement))
    ? undefined
    : calls.map((call) => call.arguments[index]);
}

/** The same for all calls of its function, if no other function and no other name gets those values. */
export function argumentsFor(
  graph: FlowGraph,
  parameter: ts.ParameterDeclaration,
): (ts.Expression | undefined)[] | undefined {
  const { parent: node } = parameter;
  const calls = directCallsOf(graph, node);
  if (!calls || !isFunction(node) || graph.functionAt(node).usesArguments) return undefined;
  return calls.every((call) => calleeOf(graph, call)) ? argumentsIn(calls, parameter) : undefined;
}
