import { ts } from 'ts-morph';
import { itemsOf } from '../literals.js';
import { calledName, stringOf } from '../syntax.js';
import type { Call } from './thing.js';
import type { World } from './world.js';

/** Whether a read of a row's property is one that `pickFromRows` has noted. */
export const isPick = (read: ts.Node): boolean => ts.isCallExpression(read) && calledName(read) === 'pick';

/** `_.pick(row, ['a', 'b'])` only reads those properties of a row. Gives the call with what else it may be given. */
export function pickFromRows(world: World, call: Call): Call {
  const { node, args, result } = call;
  const given = ts.isCallExpression(node) ? node.arguments.slice(1) : [];
  const names = given.flatMap((each) => itemsOf(each) ?? each).map(stringOf);
  if (!args[0] || call.spread || !names.every((name) => name && /^\w+$/.test(name))) return call;
  const [rows, others] = [world.cell(), world.cell()];
  args[0].each((thing) => (thing.isRow ? rows : others).add(thing));
  rows.each(() => result.add(world.objectAt(node)));
  for (const name of names) world.objectAt(node).write({ name, node }, world.read(rows, { name, node }));
  return { ...call, args: [others] };
}
