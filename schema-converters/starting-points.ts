import { isMigrationPath, isTestPath } from '../analysis/files.js';
import type { Project } from '../analysis/project.js';
import type { Source } from '../analysis/source.js';

/** The files to evaluate. Entry points come first, so that definitions are met in the order the application has them. */
export function startingPoints(project: Project, defining: RegExp): Source[] {
  const own = [...project.sources.values()].filter(({ path }) => !isTestPath(path) && !isMigrationPath(path));
  const relevant = project.withDependents(own.filter(({ text }) => defining.test(text)));
  const reach = new Map(
    own.filter((source) => relevant.has(source)).map((source) => [source, project.withDependencies([source]).size]),
  );
  return [...reach.keys()].sort((a, b) => reach.get(b)! - reach.get(a)!);
}
