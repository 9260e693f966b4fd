import type { ts } from 'ts-morph';
import { entry, reachable } from '../analysis/collections.js';
import { holdsIgnored } from '../analysis/ignore-comments.js';
import { where } from '../analysis/source.js';
import { isWithin } from '../analysis/syntax.js';
import { attempt, Leave, leave, type Reason } from './reasons.js';
import { isLeft, type Site, type Step } from './units.js';

/**
 * The functions whose queries are rewritten in a model's generated file. The original stays as it is, and still serves
 * the calls that are left. Each copy is a step that edits nothing, and that stays if the rest of the project cannot use it.
 */
export class Copies {
  readonly steps: Step[] = [];
  private readonly users = new Map<Step, Set<Step>>();
  private readonly tied = new Set<Step>();

  add(node: ts.Node, check: () => void): Step {
    const outcome = attempt(() => {
      if (holdsIgnored(node)) leave('ignored', 'an orm-to-prisma-ignore comment covers a part of its function');
      check();
      return [];
    });
    const step: Step = { node, outcome, needs: [] };
    this.steps.push(step);
    return step;
  }

  /** The copies that a node is in. A plugin's function has one for each model. */
  holding(node: ts.Node): Step[] {
    return this.steps.filter((step) => isWithin(node, step.node));
  }

  /** A step runs the copy if it is converted, and the original if not. */
  use(user: Step, copy: Step, reason: Reason): void {
    if (user === copy) return;
    user.needs.push({ step: copy, reason });
    entry(this.users, copy, () => new Set()).add(user);
  }

  /** Other code counts on the original never running again. For use once all the users are known. */
  tie(copy: Step): void {
    if (this.tied.has(copy)) return;
    this.tied.add(copy);
    for (const user of this.users.get(copy) ?? []) {
      copy.needs.push({ step: user, reason: 'row-stays' });
      if (this.steps.includes(user)) this.tie(user);
    }
  }

  /** The steps outside any copy that may run this one. */
  private rootsOf(copy: Step): Step[] {
    return [...reachable([copy], (step) => this.users.get(step) ?? [])].filter((user) => !this.steps.includes(user));
  }

  /**
   * A site in a copied function, for the report, once all steps are settled. It has moved when nothing runs the
   * original any more. If an earlier run has written the copy and moved its users, it is not listed again.
   */
  siteStep(node: ts.Node, site: Site, isWritten: boolean): Step[] {
    const copies = this.holding(node);
    const users = copies.flatMap((copy) => this.rootsOf(copy));
    const [failed, caller] = [copies.find(isLeft), users.find(isLeft)];
    if (isWritten && !failed && users.length === 0) return [];
    const reason = caller?.outcome.reason === 'other-files' ? 'other-files' : 'row-stays';
    const stays = caller && new Leave(reason, `${where(caller.node)} stays, and runs this function as it was`);
    const needs = [...copies, ...users].map((step) => ({ step, reason: 'row-stays' as const }));
    return [{ node, site, outcome: failed?.outcome ?? stays ?? [], needs, cause: failed ?? caller }];
  }
}
