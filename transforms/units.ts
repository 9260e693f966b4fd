import type { ts } from 'ts-morph';
import { reachable } from '../analysis/collections.js';
import { where } from '../analysis/source.js';
import type { Replacement } from './edits/code.js';
import { Leave, type Reason } from './reasons.js';

/** A use of the old ORM that reaches the database. */
export interface Site {
  model?: { name: string };
  method: string;
}

/** One change to the code: a site, or a smaller use of a row such as `row.toJSON()`. */
export interface Step {
  node: ts.Node;
  site?: Site;
  outcome: Replacement[] | Leave;
  /** The steps without which this one would break, each with the reason to give if that one stays. */
  needs: { step: Step; reason: Reason }[];
  /** The file that a run must name for it to move. */
  file?: string;
  /** It only stays because that one does. */
  cause?: Step;
}

/** These steps and all that they need, directly or not. */
export function withNeeds(steps: Iterable<Step>): Set<Step> {
  return reachable(steps, ({ needs }) => needs.map(({ step }) => step));
}

export const isLeft = (step: Step): step is Step & { outcome: Leave } => step.outcome instanceof Leave;

/** The edits of those steps that move. */
export const replacementsOf = (steps: Step[]): Replacement[] =>
  steps.flatMap(({ outcome }) => (Array.isArray(outcome) ? outcome : []));

/** Leaves every step that needs one that is left, until each unit moves whole or not at all. */
export function settle(steps: Step[]): void {
  const dependents = new Map<Step, Step['needs']>(steps.map((step) => [step, []]));
  for (const step of steps)
    for (const need of step.needs) dependents.get(need.step)!.push({ step, reason: need.reason });
  // Each step is told of the first cause, not of the step next to it in the chain.
  const left = new Map(steps.filter(isLeft).map((step) => [step as Step, step]));
  for (const [step, cause] of left) {
    for (const { step: dependent, reason } of dependents.get(step)!) {
      if (left.has(dependent)) continue;
      const isUnnamed = cause.outcome.reason === 'other-files';
      const detail = isUnnamed
        ? `it moves with ${where(cause.node)}`
        : `${where(cause.node)} stays (${cause.outcome.reason}: ${cause.outcome.detail})`;
      dependent.outcome = new Leave(isUnnamed ? 'other-files' : reason, detail);
      dependent.cause = cause;
      left.set(dependent, cause);
    }
  }
}
