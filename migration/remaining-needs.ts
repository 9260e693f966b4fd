import path from 'node:path/posix';
import { lineAt, type Diagnostic } from '../analysis/diagnostics.js';
import { isMigrationPath } from '../analysis/files.js';
import { isIgnoredFile } from '../analysis/ignore-comments.js';
import { mentionedModules } from '../analysis/imports.js';
import { diagnostic, type Source } from '../analysis/source.js';
import { importsToKeep } from '../transforms/edits/load-order.js';
import type { LastUse } from '../transforms/ending/last-uses.js';
import type { OldFiles } from '../transforms/ending/old-files.js';
import { rewriteCommand } from './command-text.js';
import { excludedFiles } from './options.js';
import { ORMS } from './orms/index.js';
import { siteReports } from './report.js';
import type { Run } from './run.js';
import { counted, siteName } from './wording.js';

const lineOf = (text: string, part: string): number => lineAt(text, text.indexOf(part));

/**
 * The calls that are still on the old ORM. Those in the old files go with them, since nothing else may use those. An
 * ignore comment on a call of no known model says that it only looks like one.
 */
export function siteNeeds({ sites }: Run, oldFiles: OldFiles): Diagnostic[] {
  const old = new Set([...oldFiles.all].map((source) => source.path));
  return siteReports(sites)
    .filter(({ file }) => !old.has(file) && !isMigrationPath(file))
    .filter((site) => site.status !== 'left' || site.reason !== 'ignored' || site.model !== null)
    .map((site) => ({
      code: 'site',
      file: site.file,
      line: site.line,
      message: `${siteName(site)} ${site.status === 'left' ? `stays (${site.reason}: ${site.detail})` : `can move: run \`${rewriteCommand([site.file])}\``}`,
    }));
}

function migrationNeeds({ project, migration }: Run): Diagnostic[] {
  const { orm } = migration.ending;
  const files = [...project.sources.values()].filter(
    ({ path: file, text }) => isMigrationPath(file) && new RegExp(`queryInterface|${orm}`, 'i').test(text),
  );
  const message = `${counted(files.length, 'migration or seeder needs', 'migrations and seeders need')} ${ORMS[orm as keyof typeof ORMS].title}. Run them everywhere, hand over to Prisma, and remove them`;
  return files.slice(0, 1).map(({ path: file }) => ({ code: 'migrations', file, line: 1, message }));
}

/** The scripts and the entry of a package.json that name the old ORM's command line, or an old file. */
function manifestNeeds({ project, migration }: Run, oldFiles: OldFiles): Diagnostic[] {
  const { home } = migration.layout;
  const file = path.join(home, 'package.json');
  const { scripts = {}, main = '' } = project.manifest(home);
  const old = new Set(
    [...oldFiles.all].flatMap((source) => [source.path, source.path.replace(/(\/index)?\.\w+$/, '')]),
  );
  const isOld = (word: string): boolean =>
    old.has(path.join(home, word)) || (!/[./]/.test(word) && oldFiles.isOldPackage(word));
  return Object.entries({ ...scripts, main }).flatMap(([name, command]) => {
    const word = String(command)
      .split(/[\s"';&|]+/)
      .find((each) => each !== '' && isOld(each));
    return word
      ? {
          code: 'still-needed',
          file,
          line: lineOf(project.read(file) ?? '', `"${name}"`),
          message: `"${name}" runs ${word}`,
        }
      : [];
  });
}

/** Declarations, components and excluded files are not analysed, but may import. */
function unreadNeeds({ project, options }: Run, oldFiles: OldFiles): Diagnostic[] {
  const excluded = excludedFiles(project, options);
  return project.paths
    .filter((file) => excluded.has(file) || /\.(d\.[cm]?ts|vue|svelte|astro)$/.test(file))
    .flatMap((file) => {
      const text = project.read(file)!;
      const specifier = mentionedModules(text).find((each) => oldFiles.isOld({ path: file } as Source, each));
      return specifier
        ? { code: 'still-needed', file, line: lineOf(text, specifier), message: `it imports ${specifier}` }
        : [];
    });
}

/** An import of the models may be what loads the environment. */
function loadingNeeds({ project }: Run, oldFiles: OldFiles, staying: Iterable<Source>): Diagnostic[] {
  const oldImports = (source: Source): string[] =>
    project.importsOf(source).flatMap(({ specifier }) => (oldFiles.isOld(source, specifier) ? specifier : []));
  const removals = new Map([...staying].map((source) => [source, new Set(oldImports(source))]));
  return [...importsToKeep(project, removals, { all: new Set(), spent: oldFiles.all })].flatMap(
    ([source, specifiers]) =>
      [...specifiers].map((specifier) => ({
        code: 'other-work',
        file: source.path,
        line: lineOf(source.text, specifier),
        message: `importing ${specifier} also loads a file that sets the environment or a global. Import that file first`,
      })),
  );
}

/** The files whose last uses could be replaced, if they might be changed and could load what replaces them. */
function editingNeeds({ migration: { layout } }: Run, staying: Map<Source, LastUse[]>): Diagnostic[] {
  return [...staying].flatMap(([source, uses]) => {
    const isCutOff = uses.some(({ becomes }) => becomes !== 'drop') && !layout.isReachableFrom(source);
    const why = isIgnoredFile(source.tree)
      ? 'an ignore comment keeps it out'
      : isCutOff && `it cannot import ${layout.path('client')}`;
    return why ? diagnostic('still-needed', uses[0]!.node, `this file would have to change, but ${why}`) : [];
  });
}

/** What needs the old ORM beyond the sites, and beyond the uses that have no successor. */
export function outsideNeeds(run: Run, oldFiles: OldFiles, staying: Map<Source, LastUse[]>): Diagnostic[] {
  return [
    ...editingNeeds(run, staying),
    ...migrationNeeds(run),
    ...manifestNeeds(run, oldFiles),
    ...unreadNeeds(run, oldFiles),
    ...loadingNeeds(run, oldFiles, staying.keys()),
  ];
}
