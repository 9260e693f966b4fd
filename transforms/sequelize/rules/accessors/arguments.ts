import type { ts } from 'ts-morph';
import { argumentsOf } from '../../../arguments.js';
import { namedAccessor } from '../../flow/methods.js';
import type { Context } from '../context.js';

/** The arguments of an accessor, less the name that `$get` and the like take first. */
export function accessorArguments(context: Context, most: number): (ts.Expression | undefined)[] {
  const skipped = namedAccessor(context.call) ? 1 : 0;
  return argumentsOf(context, most + skipped).slice(skipped);
}
