import { ts } from 'ts-morph';
import { excerpt } from '../analysis/source.js';
import { leave } from './reasons.js';

/** The call's arguments, when it has no more than a rule takes. */
export function argumentsOf(
  { call, callback }: { call: ts.CallExpression; callback?: ts.Node },
  most: number,
): (ts.Expression | undefined)[] {
  const spread = call.arguments.find(ts.isSpreadElement);
  if (spread) leave('dynamic-options', `its arguments are spread from ${excerpt(spread)}`);
  const given = call.arguments.filter((argument) => argument !== callback);
  if (given.length > most) leave('unknown-option', `it has the extra argument ${excerpt(given[most]!)}`);
  return given;
}
