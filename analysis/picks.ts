import { ts } from 'ts-morph';
import { Evaluator } from './evaluate/evaluator.js';
import { candidatesOf, Closure, Frame, Obj, Unknown } from './evaluate/values.js';
import { FunctionThing } from './flow/functions.js';
import type { FlowGraph } from './flow/graph.js';
import { Outsider } from './flow/outside.js';
import { itemsOf } from './literals.js';
import { calledName, receiverOf, stringOf } from './syntax.js';

/** Interprets a function of the project's on an object with these keys, to see that it only copies them. */
function onlyCopies(graph: FlowGraph, { node }: FunctionThing, call: ts.CallExpression, keys: string[]): boolean {
  const evaluator = new Evaluator(graph.project, {});
  const marks = new Map(keys.map((key) => [key, new Obj()]));
  const values = [...marks].map(([key, mark]) => [key, new Unknown([mark, undefined], false)]);
  const given = Object.assign(new Obj(Object.fromEntries(values)), { open: true });
  const rest = call.arguments.slice(1).map((each) => itemsOf(each)?.map(stringOf) ?? stringOf(each));
  const callee = new Closure(node, new Frame(graph.project.sourceOf(node)));
  const result = evaluator.bounded(node, () =>
    evaluator.call(callee, { self: undefined, args: [given, ...rest], node }),
  );
  return (
    result instanceof Obj &&
    !result.open &&
    [...result.properties].every(
      ([key, value]) =>
        !(value instanceof Unknown && value.open) &&
        candidatesOf(value).every((each) => each === undefined || each === marks.get(key)),
    )
  );
}

/** Whether a call gives an object with nothing but these properties of a request's input, as lodash's `pick` does. */
export function isPickOfInput(graph: FlowGraph, call: ts.CallExpression, keys: string[]): boolean {
  const { world } = graph;
  const inputs = graph.thingsAt(call.arguments[0]!);
  if (!inputs.includes(world.input) || inputs.some((thing) => thing.isOrdinary)) return false;
  const [callee, ...others] = graph.thingsAt(receiverOf(call) ?? call.expression);
  if (others.length > 0) return false;
  if (callee instanceof FunctionThing) return !receiverOf(call) && onlyCopies(graph, callee, call, keys);
  const name = calledName(call) ?? call.expression.getText();
  const isLodash = (each: unknown): boolean => each instanceof Outsider && /^(lodash|underscore)\b/.test(each.owner);
  return name === 'pick' && isLodash(callee);
}
