import { ts } from 'ts-morph';
import { entry } from '../analysis/collections.js';
import type { Diagnostic } from '../analysis/diagnostics.js';
import { isMigrationPath } from '../analysis/files.js';
import type { FlowGraph } from '../analysis/flow/graph.js';
import type { Project } from '../analysis/project.js';
import { isWaitedFor } from '../analysis/promises.js';
import type { Source } from '../analysis/source.js';
import type { Layout } from '../client/layout.js';
import { call, type Code, type Replacement } from './edits/code.js';
import { attempt, leave } from './reasons.js';
import { settle, type Step } from './units.js';

export interface PlanInput {
  project: Project;
  layout: Layout;
  /** The files to follow values through. */
  sources: Set<Source>;
  isSelected(file: string): boolean;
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
      const { project, layout, isSelected } = this.input;
      const source = project.sourceOf(node);
      const outcome = attempt(() => {
        if (isMigrationPath(source.path)) leave('migration-file', 'it is in a migration or a seeder');
        const made = replacements();
        if (!layout.isReachableFrom(source)) leave('module-system', `it cannot import ${layout.path('client')}`);
        return isSelected(source.path) ? made : leave('other-files', 'it is in a file that was not named');
      });
      return { node, outcome, needs: [] };
    });
  }

  /** `others` are settled with them. */
  settled(others: Step[] = []): Step[] {
    const steps = [...this.steps.values()];
    settle([...steps, ...others]);
    return steps;
  }
}
