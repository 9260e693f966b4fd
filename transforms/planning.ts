import { ts } from 'ts-morph';
import { bluebirdUse } from '../analysis/bluebird.js';
import { entry } from '../analysis/collections.js';
import type { Diagnostic } from '../analysis/diagnostics.js';
import { isMigrationPath } from '../analysis/files.js';
import type { FlowGraph } from '../analysis/flow/graph.js';
import { isIgnored } from '../analysis/ignore-comments.js';
import type { Project } from '../analysis/project.js';
import { isWaitedFor } from '../analysis/promises.js';
import { where, type Source } from '../analysis/source.js';
import { calledName } from '../analysis/syntax.js';
import type { Layout } from '../client/layout.js';
import { call, type Code, type Replacement } from './edits/code.js';
import { attempt, Leave, leave } from './reasons.js';
import { isLeft, settle, withNeeds, type Step } from './units.js';

export interface PlanInput {
  project: Project;
  layout: Layout;
  /** The files to follow values through. */
  sources: Set<Source>;
  /** Whether a file may be changed. */
  isSelected(file: string): boolean;
  /** The models whose sites may move. Default: all. */
  selectedModels?: ReadonlySet<string>;
  /** Any file may be changed without the others, so no unit may span two. */
  eachFileAlone?: boolean;
  /** The steps whose new code turned out to be faulty. */
  faults?: ReadonlyMap<ts.Node, Leave>;
  accepted: ReadonlySet<string>;
}

export interface Plan {
  steps: Step[];
  diagnostics: Diagnostic[];
  graph: FlowGraph;
}

/** A bare Prisma call is lazy. A helper or a `.then` has started it. */
function isLazy(code: Code): boolean {
  if (typeof code !== 'object' || !('callee' in code) || !Array.isArray(code.callee)) return false;
  const [first] = code.callee;
  return typeof first === 'object' && 'from' in first && first.from === 'client';
}

/** The code for a call that ran at once, whether or not anything waited for it. A read that is returned may wait. */
export function started(graph: FlowGraph, node: ts.Node, code: Code, writes: boolean): Code {
  const isReturned = ts.isReturnStatement(node.parent) || ts.isArrowFunction(node.parent);
  return isLazy(code) && !isWaitedFor(graph, node) && (writes || !isReturned) ? call([code, '.then']) : code;
}

/** The steps of one plan, by the node that each is for. */
export class Steps {
  private readonly steps = new Map<ts.Node, Step>();

  constructor(private readonly input: PlanInput) {}

  get(node: ts.Node): Step | undefined {
    return this.steps.get(node);
  }

  add(node: ts.Node, replacements: () => Replacement[]): Step {
    return entry(this.steps, node, () => {
      const { project, layout, faults } = this.input;
      const source = project.sourceOf(node);
      const outcome = attempt(() => {
        if (isIgnored(node)) leave('ignored', 'an orm-to-prisma-ignore comment covers it');
        if (isMigrationPath(source.path)) leave('migration-file', 'it is in a migration or a seeder');
        const made = replacements();
        if (!layout.isReachableFrom(source)) leave('module-system', `it cannot import ${layout.path('client')}`);
        return made;
      });
      return { node, outcome: faults?.get(node) ?? outcome, needs: [], file: source.path };
    });
  }

  /** The steps that could move, but are not for this run. One of no model goes along with the sites that need it. */
  private unnamed(steps: Step[]): Step[] {
    const { isSelected, selectedModels, eachFileAlone } = this.input;
    const isOfSelected = ({ site }: Step): boolean => !!site?.model && !!selectedModels?.has(site.model.name);
    const needed = withNeeds(steps.filter((step) => isOfSelected(step) && isSelected(step.file!) && !isLeft(step)));
    const isWanted = (step: Step): boolean =>
      !selectedModels || (step.site?.model ? isOfSelected(step) : needed.has(step));
    const spansFiles = (step: Step): boolean =>
      [...withNeeds([step])].some(({ file = step.file }) => file !== step.file);
    return steps.filter(
      (step) => !isLeft(step) && (!isSelected(step.file!) || !isWanted(step) || (eachFileAlone && spansFiles(step))),
    );
  }

  /** `others` are settled with them. */
  settled(graph: FlowGraph, others: Step[] = []): Step[] {
    const steps = [...this.steps.values()];
    for (const step of steps) {
      const givesPromise = step.site || step.needs.some((need) => others.includes(need.step));
      const use = givesPromise && !isLeft(step) && bluebirdUse(graph, step.node);
      if (use) step.outcome = new Leave('bluebird', `its promise gets .${calledName(use)}(…) at ${where(use)}`);
    }
    // First as if all files were named, so that a site is only told to wait for others when that would help.
    settle([...steps, ...others]);
    for (const step of this.unnamed(steps)) step.outcome = new Leave('other-files', 'it was not named');
    settle([...steps, ...others]);
    return steps;
  }
}
