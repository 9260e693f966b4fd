import { entry, reachable } from '../analysis/collections.js';
import { byPlace, type Location } from '../analysis/diagnostics.js';
import { withoutPasswords } from '../analysis/secrets.js';
import type { Leave, Reason } from '../transforms/reasons.js';
import { isLeft, withNeeds, type Step } from '../transforms/units.js';
import { placeOf } from './report.js';

/** One cause for which sites stay, at the first place where it shows. */
export interface Blocker extends Location {
  reason: Reason;
  detail: string;
  /** The sites that it keeps on the old ORM, itself or through their units. */
  holds: number;
  /** Those for which no other cause is known. A rule stops at its first, so another may show once this one is gone. */
  frees: number;
}

/** Nothing is there to be mended. */
const CHOSEN = new Set<Reason>(['ignored', 'migration-file', 'other-files']);

/** The causes for which these sites stay, the one that would free most of them first. */
export function blockersOf(sites: Step[]): Blocker[] {
  const left = new Set(sites.filter(isLeft) as Step[]);
  const dependents = new Map<Step, Step[]>();
  const causes = new Map<string, (Step & { outcome: Leave })[]>();
  for (const step of withNeeds(left)) {
    for (const need of step.needs) entry(dependents, need.step, () => []).push(step);
    if (isLeft(step) && !step.cause && step.outcome.reason !== 'other-files')
      entry(causes, `${step.outcome.reason} ${step.outcome.detail}`, () => []).push(step);
  }
  const causeCounts = new Map<Step, number>();
  const reach = [...causes.values()].map((steps) => {
    const reached = reachable<Step>(steps, (step) => dependents.get(step) ?? []);
    const held = [...reached].filter((step) => left.has(step));
    for (const step of held) causeCounts.set(step, (causeCounts.get(step) ?? 0) + 1);
    return { steps, held };
  });
  return reach
    .map(({ steps, held }): Blocker => {
      const { reason, detail } = steps[0]!.outcome;
      const frees = held.filter((step) => causeCounts.get(step) === 1).length;
      return {
        reason,
        detail: withoutPasswords(detail),
        ...steps.map(placeOf).sort(byPlace)[0]!,
        holds: held.length,
        frees,
      };
    })
    .filter(({ reason }) => !CHOSEN.has(reason))
    .sort((a, b) => b.frees - a.frees || b.holds - a.holds || byPlace(a, b));
}
