// The files that a process starts with: an entry point, and what runs beside it without being imported.
import { remembering } from './collections.js';
import { isTestPath } from './files.js';
import type { Project } from './project.js';
import type { Source } from './source.js';

export interface Preloads {
  /** What a test runner loads before each file of tests. */
  setup: Source[];
  /** What the other scripts of package.json give to `--require` or `--import`. */
  required: Source[];
}

const RUNNER_CONFIG =
  /(^|\/)(\.mocharc\.\w+|mocha\.opts|(jest|jasmine)[\w.-]*\.json|(jest|vitest|vite|ava)[.-](?!setup)[\w.-]+\.[cm]?[jt]s)$/;
/** Settings that name files without loading them. */
const PATTERN_LIST = /\b(exclude|include|ignore|\w+IgnorePatterns|collectCoverageFrom)['"]?\s*:\s*\[[^\]]*\]/g;
const RUNS_TESTS = /test|\b(jest|mocha|ava|jasmine|tape?)\b/;
const REQUIRE_FLAG = /(?<=\s(?:-r|--require|--import)[ =])\S+/g;
const EXTENSION = /\.[cm]?[jt]sx?$/;

export const isOneTest = ({ path }: Source): boolean => /[.-](test|spec)\.\w+$/.test(path);

/** A runner's root folder may be any, so the end of a path is enough. */
function filesNamedIn(project: Project, texts: string[]): Source[] {
  const endings = new Set(
    texts
      .flatMap((text) => text.replace(PATTERN_LIST, '').match(/[\w./-]+/g) ?? [])
      .filter((word) => word.includes('/') || EXTENSION.test(word))
      .map((word) => `/${word.replace(/^(\.*\/)+/, '').replace(EXTENSION, '')}`),
  );
  return [...project.sources.values()].filter((source) => {
    const stem = `/${source.path.replace(EXTENSION, '')}`;
    return !isOneTest(source) && [...endings].some((ending) => stem.endsWith(ending));
  });
}

export const preloadsOf = remembering((project: Project): Preloads => {
  const settings = project.paths.filter((file) => RUNNER_CONFIG.test(file)).map((file) => project.read(file)!);
  const required: string[] = [];
  for (const home of new Set([...project.sources.keys()].map((file) => project.homeOf(file)))) {
    const { jest, mocha, ava, scripts } = project.manifest(home);
    settings.push(JSON.stringify([jest, mocha, ava]));
    for (const script of Object.entries(scripts ?? {}).map((pair) => pair.join(' ')))
      if (RUNS_TESTS.test(script)) settings.push(script);
      else required.push(...(script.match(REQUIRE_FLAG) ?? []));
  }
  // Create React App's runner loads this one by convention.
  return { setup: filesNamedIn(project, [...settings, 'setupTests.js']), required: filesNamedIn(project, required) };
});

/** The files of tests that a runner loads into one process. */
function testsRunTogether(project: Project): Source[] {
  const sharesProcess = ({ path }: Source): boolean =>
    ['mocha', 'jasmine', 'tape'].some((runner) => project.dependsOn(runner, project.homeOf(path)));
  return [...project.sources.values()].filter((source) => isTestPath(source.path) && sharesProcess(source));
}

/** The lists of files that one process may be started with, where one of them is affected. */
export function waysToStart(project: Project, affected: Set<Source>): Source[][] {
  // An entry point that its tests import is still an entry point, so files with effects of their own count too.
  const roots = [...affected].filter(
    (source) => project.importersOf(source).length === 0 || /\.listen\(|\.sync\(/.test(source.text),
  );
  const { setup, required } = preloadsOf(project);
  const preloaded = roots.map((root) => [...(isTestPath(root.path) ? setup : required), root]);
  const together = [...preloaded, [...setup, ...testsRunTogether(project)]];
  return [
    ...roots.map((root) => [root]),
    ...together.filter((files) => files.length > 1 && files.some((source) => affected.has(source))),
  ];
}
