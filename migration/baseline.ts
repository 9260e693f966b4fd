import { createHash } from 'node:crypto';
import { grouped } from '../analysis/collections.js';
import type { Location } from '../analysis/diagnostics.js';
import type { Project } from '../analysis/project.js';
import { isLeft, type Step } from '../transforms/units.js';
import type { Change } from './changes.js';
import { inOrder, placeOf, subjectOf } from './report.js';
import { readStored } from './stored.js';
import { withoutTodos } from './todos.js';
import { siteName } from './wording.js';

export const BASELINE_FILE = 'orm-to-prisma.baseline.json';
const VERSION = 1;

/** One use of the old ORM. It has no line in the baseline, so that other edits leave that alone. */
export interface Use {
  file: string;
  /** As in `Post.findAll`. */
  name: string;
  /** Of the call's text. It tells the new one among several of one name. */
  digest: string;
}

export function usesOf(sites: Step[]): (Use & Location)[] {
  return inOrder(sites)
    .filter((step) => !isLeft(step) || step.outcome.reason !== 'ignored')
    .map((step) => {
      const text = withoutTodos(step.node.getText()).replace(/[\s'",;]/g, '');
      const name = siteName(subjectOf(step));
      // Short enough to give away nothing of the text.
      return { ...placeOf(step), name, digest: createHash('sha256').update(text).digest('hex').slice(0, 4) };
    });
}

export function readBaseline(project: Project): Use[] | undefined {
  const stored = readStored(project, BASELINE_FILE, VERSION, 'bad-baseline');
  if (!stored) return undefined;
  const { sites } = stored.values;
  if (typeof sites !== 'object' || sites === null)
    return stored.fail('"sites" must be an object with a list for each file', 'sites');
  return Object.entries(sites).flatMap(([file, entries]: [string, unknown]) =>
    (Array.isArray(entries) ? entries : [undefined]).map((entry): Use => {
      const [, name, digest] = /^(.+) (\w+)$/s.exec(typeof entry === 'string' ? entry : '') ?? [];
      return name
        ? { file, name, digest: digest! }
        : stored.fail(`"${file}" must be a list of entries such as "Post.findAll 3fa9"`, file);
    }),
  );
}

export function baselineChanges(project: Project, uses: Use[]): Change[] {
  const byFile = [...grouped(uses, ({ file }) => file)];
  const sites = Object.fromEntries(
    byFile.map(([file, own]) => [file, own.map(({ name, digest }) => `${name} ${digest}`).sort()]),
  );
  const [before, after] = [project.read(BASELINE_FILE), `${JSON.stringify({ version: VERSION, sites }, null, 2)}\n`];
  return before === after ? [] : [{ path: BASELINE_FILE, before, after, encoding: 'utf8' }];
}

const methodOf = ({ name }: Use): string => name.slice(name.indexOf('.') + 1);

/**
 * Pairs today's uses with the baseline's. A call is the same if it has only been edited, or only moved to another file,
 * or if the analysis has come to know its model or has lost it.
 */
export function compare<Today extends Use>(baseline: Use[], uses: Today[]): { added: Today[]; gone: Use[] } {
  const pairings: [keyOf: (use: Use) => string, fits?: (old: Use, use: Use) => boolean][] = [
    [({ file, name, digest }) => `${file} ${name} ${digest}`],
    [({ name, digest }) => `${name} ${digest}`],
    [({ file, name }) => `${file} ${name}`],
    [(use) => `${use.file} ${methodOf(use)}`, (old, use) => [old, use].some((each) => each.name === methodOf(each))],
  ];
  let [added, gone] = [uses, baseline];
  for (const [keyOf, fits] of pairings) {
    const open = grouped(gone, keyOf);
    added = added.filter((use) => {
      const alike = open.get(keyOf(use)) ?? [];
      const index = alike.findIndex((old) => fits?.(old, use) ?? true);
      if (index >= 0) alike.splice(index, 1);
      return index < 0;
    });
    gone = [...open.values()].flat();
  }
  return { added, gone };
}
