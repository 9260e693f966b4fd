import { ts } from 'ts-morph';
import { byPlace, type Diagnostic } from '../analysis/diagnostics.js';
import { locate } from '../analysis/source.js';
import { unwrap } from '../analysis/syntax.js';
import type { Provider } from '../schema-converters/data-model.js';
import type { Replacement } from '../transforms/edits/code.js';
import type { Reason } from '../transforms/reasons.js';
import { isLeft, type Step } from '../transforms/units.js';
import type { Orm } from './orms/index.js';
import { helpersIn } from './rewrites.js';

interface SiteBase {
  file: string;
  line: number;
  /** The Prisma model's name; null where the receiver is not known to be one model. */
  model: string | null;
  method: string;
}

export type SiteReport = SiteBase &
  ({ status: 'converted'; helpers: string[] } | { status: 'left'; reason: Reason; detail: string });

/** What a run did, or would do. Paths are relative to the root. Later releases may add keys. */
export interface Report {
  version: 1;
  orm: Orm;
  provider: Provider | 'mongodb';
  models: { name: string; table: string; file: string }[];
  sites: SiteReport[];
  diagnostics: Diagnostic[];
  files: { path: string; action: 'created' | 'modified' }[];
  /** Whether the files were written. False for `plan` and for a dry run. */
  written: boolean;
  /** The commands to run next, from the root. */
  next: string[];
  /** The safe steps from the old ORM's way of making tables to Prisma's. A line that starts with `#` is a comment. */
  handOver: string[];
  /** For a dry run: the changes as a unified diff. */
  diff?: string;
}

export function siteReports(steps: Step[]): SiteReport[] {
  return steps
    .toSorted((a, b) => a.node.pos - b.node.pos || a.node.end - b.node.end)
    .flatMap((step): SiteReport[] => {
      const { node, site } = step;
      if (!site) return [];
      const callee = ts.isCallExpression(node) ? unwrap(node.expression) : node;
      const base = {
        ...locate(ts.isPropertyAccessExpression(callee) ? callee.name : node),
        model: site.model?.name ?? null,
        method: site.method,
      };
      if (isLeft(step)) return [{ ...base, status: 'left', reason: step.outcome.reason, detail: step.outcome.detail }];
      return [{ ...base, status: 'converted', helpers: helpersIn(step.outcome as Replacement[]) }];
    })
    .sort(byPlace);
}
