import type { Project } from '../analysis/project.js';
import { actionOf, unifiedDiff, type Change } from './changes.js';
import { requireCleanTree } from './git.js';
import type { WritingOptions } from './options.js';
import type { Report } from './report.js';
import { writeAll } from './writing.js';

export type Applied = Pick<Report, 'files' | 'written' | 'diff'>;

/** Writes the changes, unless this is a dry run. The `exempt` files may have uncommitted changes. */
export function applyChanges(project: Project, changes: Change[], options: WritingOptions, exempt: string[]): Applied {
  if (!options.dryRun && changes.length > 0 && !options.force) requireCleanTree(project.root, exempt);
  if (!options.dryRun) writeAll(project.root, changes);
  const sorted = changes.toSorted((a, b) => (a.path < b.path ? -1 : 1));
  return {
    files: sorted.map((change) => ({ path: change.path, action: actionOf(change) })),
    written: !options.dryRun,
    ...(options.dryRun && { diff: unifiedDiff(project.root, sorted) }),
  };
}
