import { ts } from 'ts-morph';
import { PlainObject } from '../analysis/flow/objects.js';
import type { Thing } from '../analysis/flow/thing.js';

/**
 * Whether it is the `{}` that a variable or a parameter starts as, and never gets one of these properties. Without the
 * method the old call failed on it, and without a key the new one reaches no row.
 */
export function isPlaceholder(thing: Thing, properties: string[]): boolean {
  if (!(thing instanceof PlainObject) || thing.constructor !== PlainObject) return false;
  const { madeAt, names, unnamed } = thing;
  const isEmpty = madeAt !== undefined && ts.isObjectLiteralExpression(madeAt) && madeAt.properties.length === 0;
  const isStart = isEmpty && (ts.isParameter(madeAt.parent) || ts.isVariableDeclaration(madeAt.parent));
  return isStart && unnamed.things.size === 0 && !properties.some((name) => names.includes(name));
}
