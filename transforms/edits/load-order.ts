import { waysToStart } from '../../analysis/entry-points.js';
import type { Project } from '../../analysis/project.js';
import type { Source } from '../../analysis/source.js';
import { entry } from '../../analysis/collections.js';

/** The imports that are about to be removed, by file. */
export type Removals = Map<Source, Set<string>>;

/** Loading such a file does something that the rest of the program may count on. */
const HAS_EFFECTS = /dotenv|process\.env\.\w+\s*=[^=]|\.(sync|authenticate)\(|\bglobal(This)?\./;
const SETS_ENVIRONMENT = /dotenv|process\.env\.\w+\s*=[^=]/;

export interface Definitions {
  /** The files that make the connection. Without one of them the models do not matter. Absent where they always do. */
  connections?: Set<Source>;
  /** Those, and the files that define models. */
  all: Set<Source>;
  /** Files that are known to do nothing that will be missed, unless they set the environment. */
  spent?: Set<Source>;
}

/**
 * Importing a model also defines it, for `sync()` and for associations, and may load the environment. This takes
 * out of `removals` the imports that some entry point needs for that, and returns them.
 */
export function importsToKeep(project: Project, removals: Removals, definitions: Definitions): Removals {
  const edges = (source: Source): { specifier: string; target: Source }[] =>
    project.importsOf(source).flatMap(({ specifier }) => {
      const target = project.resolve(source, specifier);
      return target ? { specifier, target } : [];
    });
  const isRemoved = (source: Source, specifier: string): boolean => removals.get(source)?.has(specifier) ?? false;
  /** The files in the order that they finish loading, each with the imports that led to it. */
  const load = (roots: Source[], after: boolean): Map<Source, [Source, string][]> => {
    const [seen, order] = [new Set<Source>(), new Map<Source, [Source, string][]>()];
    const visit = (source: Source, trail: [Source, string][]): void => {
      for (const { specifier, target } of edges(source))
        if (!seen.has(target) && !(after && isRemoved(source, specifier)) && seen.add(target))
          visit(target, [...trail, [source, specifier]]);
      order.set(source, trail);
    };
    for (const root of roots) if (!seen.has(root) && seen.add(root)) visit(root, []);
    return order;
  };

  const kept: Removals = new Map();
  for (const roots of waysToStart(project, project.withDependents(removals.keys()))) {
    const before = load(roots, false);
    for (;;) {
      const missed = missedFile([...before.keys()], [...load(roots, true).keys()], definitions);
      const step = missed && before.get(missed)!.find(([source, specifier]) => isRemoved(source, specifier));
      if (!step) break;
      removals.get(step[0])!.delete(step[1]);
      entry(kept, step[0], () => new Set()).add(step[1]);
    }
  }
  return kept;
}

/** A file that is no longer loaded though it matters, or that sets the environment later than it did. */
function missedFile(before: Source[], after: Source[], { connections, all, spent }: Definitions): Source | undefined {
  const stillConnects = !connections || after.some((source) => connections.has(source));
  const loaded = new Set(after);
  return before.find((source, position) => {
    if (spent?.has(source)) return SETS_ENVIRONMENT.test(source.text);
    if (!loaded.has(source)) return HAS_EFFECTS.test(source.text) || (stillConnects && all.has(source));
    if (!SETS_ENVIRONMENT.test(source.text)) return false;
    const earlier = new Set(before.slice(0, position));
    return after
      .slice(0, after.indexOf(source))
      .some((other) => !earlier.has(other) && other.text.includes('process.env'));
  });
}

/** Whether an import loads a file that does something which the rest of the program may count on. */
export function mayHaveEffects(project: Project, from: Source, specifier: string): boolean {
  const target = project.resolve(from, specifier);
  return [...project.withDependencies(target ? [target] : [])].some(({ text }) => HAS_EFFECTS.test(text));
}
