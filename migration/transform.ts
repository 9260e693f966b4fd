import fs from 'node:fs';
import path from 'node:path';
import { setTimeout } from 'node:timers/promises';
import type { API, FileInfo, Options } from 'jscodeshift';
import { entry, grouped, unique } from '../analysis/collections.js';
import { relativePath } from '../analysis/files.js';
import { exportedNames } from '../analysis/imports.js';
import { parse } from '../analysis/parsing.js';
import { replacementsOf, type Step } from '../transforms/units.js';
import type { Change } from './changes.js';
import { regenerate } from './generated.js';
import { takeIn } from './intake.js';
import { siteReports } from './report.js';
import { helpersIn } from './rewrites.js';
import { Run } from './run.js';
import { requireCurrentSchema } from './schema-files.js';
import { siteName } from './wording.js';
import { writeAll } from './writing.js';

interface Draft {
  run: Run;
  steps: Map<string, Step[]>;
  changes: Map<string, Change>;
}

/** Each of jscodeshift's workers analyses the project once, and then answers for one file after another. */
const drafts = new Map<string, Promise<Draft>>();

async function draftOf(root: string, { accept, todos }: Options): Promise<Draft> {
  const codes = [accept ?? []].flat().flatMap((code) => String(code).split(','));
  const run = await Run.start(takeIn({ root, accept: codes, todos: Boolean(todos) }, false), { eachFileAlone: true });
  await requireCurrentSchema(run.project, run.migration);
  const { steps, changes } = await run.draft();
  return {
    run,
    steps: grouped(steps, ({ node }) => node.getSourceFile().fileName),
    changes: new Map(changes.map((each) => [each.path, each])),
  };
}

/** The workers take turns. A lock that is older than any turn was left by one that was killed. */
async function inTurn(lock: string, work: () => Promise<void>): Promise<void> {
  for (;;) {
    try {
      fs.mkdirSync(lock);
      break;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
      const since = fs.statSync(lock, { throwIfNoEntry: false })?.mtimeMs ?? Date.now();
      if (Date.now() - since > 60_000) fs.rmSync(lock, { recursive: true, force: true });
      await setTimeout(20);
    }
  }
  await work().finally(() => fs.rmdirSync(lock));
}

function exportsOf(file: string, text = ''): string[] {
  const listed = /^module\.exports = \{([^}]*)\}/m.exec(text)?.[1]?.match(/[\w$]+/g) ?? [];
  return [
    ...listed,
    ...parse(file, text).statements.flatMap((each) => exportedNames(each).map(({ exported }) => exported)),
  ];
}

/** Adds to the helpers. None is taken out, since another worker may have just put it to use. */
function addHelpers({ project, migration: { layout, helpers } }: Run, needed: string[]): Promise<void> {
  const file = layout.path('helpers');
  return inTurn(project.absolute(`${file}.lock`), async () => {
    const present = exportsOf(file, project.read(file)).filter((name) => helpers.has(name));
    if (needed.every((name) => present.includes(name))) return;
    const names = unique([...present, ...needed, ...(helpers.required ?? [])]).sort();
    writeAll(project.root, regenerate(project, file, await helpers.text(names, layout)));
  });
}

/** The rewriting as a transform for jscodeshift's own command line. A unit that spans files stays. */
export async function transform(
  { path: given, source }: FileInfo,
  api: API,
  options: Options,
): Promise<string | undefined> {
  const root = path.resolve(String(options.root ?? '.'));
  const { run, steps, changes } = await entry(drafts, root, () => draftOf(root, options));
  const file = relativePath(run.project.root, fs.realpathSync(given));
  const [own = [], change] = [steps.get(file), changes.get(file)];
  for (const site of siteReports(own.filter(({ site }) => site)))
    if (site.status === 'left')
      api.report(`line ${site.line}: ${siteName(site)} stays (${site.reason}): ${site.command ?? site.detail}`);
  if (!change) return undefined;
  if (change.encoding !== 'utf8')
    return void api.report(`skipped: jscodeshift cannot keep ${change.encoding}. Use orm-to-prisma rewrite`);
  if (change.before !== source) return void api.report('skipped: the file has changed since the project was read');
  if (!options.dry) await addHelpers(run, helpersIn(replacementsOf(own)));
  return change.after;
}
