import type { ts } from 'ts-morph';
import { hasEffect, isStable } from '../../analysis/effects.js';
import { awaitOf } from '../../analysis/promises.js';
import { excerpt } from '../../analysis/source.js';
import { leave } from '../reasons.js';
import { partsOf, sourcesIn, type Code } from './code.js';

/**
 * Leaves a call unless the new code evaluates each of the user's expressions that has an effect once, and in order.
 * Those in `harmless` may be repeated.
 */
export function checkEvaluation(
  call: ts.Node,
  parts: readonly ts.Node[],
  code: Code,
  harmless?: ReadonlySet<ts.Node>,
): void {
  const kept = sourcesIn(code);
  const dropped = parts.find((part) => hasEffect(part, new Set(kept)));
  if (dropped) leave('side-effect', `a part of ${excerpt(dropped)} would not be evaluated`);

  const withEffects = kept.filter((node) => hasEffect(node, harmless));
  const outOfOrder = withEffects.find((node, index) => index > 0 && node.pos <= withEffects[index - 1]!.pos);
  if (outOfOrder) leave('side-effect', `${excerpt(outOfOrder)} would be evaluated twice or out of order`);

  const delayed = partsOf(code).flatMap((part) =>
    part.kind === 'arrow' && !part.immediate ? sourcesIn(part.body) : [],
  );
  const tooLate = delayed.find((node) => hasEffect(node) || !(awaitOf(call) ?? isStable(node)));
  if (tooLate) leave('side-effect', `${excerpt(tooLate)} would be evaluated later`);
}
