import { lookUp } from '../analysis/collections.js';
import { UsageError } from '../analysis/diagnostics.js';
import { BY_HAND } from '../transforms/by-hand.js';
import { REASONS, reasonText, type Reason } from '../transforms/reasons.js';

export interface Explanation {
  code: Reason;
  cause: string;
  next: string;
  /** Whether `accept` takes it. */
  acceptable: boolean;
  /** How to convert such a site by hand. */
  byHand: string;
  example?: { before: string; after: string };
}

/** Why a site stays for this reason, and what to do about it. */
export function explain(name: string): Explanation {
  if (!lookUp(REASONS, name)) {
    const near = Object.keys(REASONS).filter((code) =>
      name.split(/\W+/).some((word) => word.length > 2 && code.includes(word)),
    );
    throw new UsageError(
      `"${name}" is no reason code. ${near.length > 0 ? `Near it are ${near.join(', ')}` : '`orm-to-prisma explain` lists them'}.`,
    );
  }
  const code = name as Reason;
  const { cause, next, acceptable = false } = reasonText(code);
  const [byHand, before, after] = BY_HAND[code];
  return { code, cause, next, acceptable, byHand, ...(before && after && { example: { before, after } }) };
}
