import fs from 'node:fs';
import path from 'node:path';
import ignore, { type Ignore } from 'ignore';
import { MigrationError } from './diagnostics.js';

const NEVER_SOURCE = new Set(['node_modules', '.git']);

interface IgnoreFile {
  folder: string;
  rules: Ignore;
}

function ignoreFileIn(folder: string): IgnoreFile[] {
  const file = path.join(folder, '.gitignore');
  return fs.existsSync(file) ? [{ folder, rules: ignore().add(fs.readFileSync(file, 'utf8')) }] : [];
}

/** The ignore files between the top of the git checkout and the root, outermost first. */
function ignoreFilesAbove(root: string): IgnoreFile[] {
  const found: IgnoreFile[] = [];
  for (let folder = root; !fs.existsSync(path.join(folder, '.git'));) {
    if (path.dirname(folder) === folder) return [];
    folder = path.dirname(folder);
    found.unshift(...ignoreFileIn(folder));
  }
  // Someone who names an ignored folder as the root still means it.
  return isIgnored(root, true, found) ? [] : found;
}

function isIgnored(file: string, isFolder: boolean, ignoreFiles: IgnoreFile[]): boolean {
  return ignoreFiles.reduce((ignored, { folder, rules }) => {
    const result = rules.test(relativePath(folder, file) + (isFolder ? '/' : ''));
    return result.ignored || (ignored && !result.unignored);
  }, false);
}

export function relativePath(from: string, to: string): string {
  return path.relative(from, to).split(path.sep).join('/');
}

export function isInside(root: string, file: string): boolean {
  const relative = relativePath(root, file);
  return relative !== '..' && !relative.startsWith('../') && !path.isAbsolute(relative);
}

export interface Listing {
  /** Sorted, and relative to the root. */
  files: string[];
  /** Where each symbolic link leads, relative to the root. That may be outside it. */
  links: Map<string, string>;
  /** The folders that the user may not read, such as the volume of a container. */
  closed: string[];
}

function entriesOf(folder: string): fs.Dirent[] | undefined {
  try {
    return fs.readdirSync(folder, { withFileTypes: true });
  } catch (error) {
    if (/^(EACCES|EPERM)$/.test((error as NodeJS.ErrnoException).code ?? '')) return undefined;
    throw error;
  }
}

/** Reads one of the project's files, and names it if that fails. */
export function reading<T>(file: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw new MigrationError('read-failed', `this file could not be read (${code ?? message})`, { file, line: 1 });
  }
}

/** What lies under the root and is not ignored by git. Links are not followed. */
export function listFiles(root: string): Listing {
  const listing: Listing = { files: [], links: new Map(), closed: [] };
  const visit = (folder: string, prefix: string, inherited: IgnoreFile[]): void => {
    const entries = entriesOf(folder);
    if (!entries) return void listing.closed.push(prefix || './');
    const ignoreFiles = [...inherited, ...ignoreFileIn(folder)];
    for (const entry of entries) {
      const [file, relative] = [path.join(folder, entry.name), prefix + entry.name];
      if (NEVER_SOURCE.has(entry.name) || isIgnored(file, entry.isDirectory(), ignoreFiles)) continue;
      if (entry.isDirectory()) visit(file, `${relative}/`, ignoreFiles);
      else if (entry.isFile()) listing.files.push(relative);
      else if (entry.isSymbolicLink() && fs.existsSync(file))
        listing.links.set(relative, relativePath(root, fs.realpathSync(file)));
    }
  };
  visit(root, '', ignoreFilesAbove(root));
  listing.files.sort();
  return listing;
}

/** Those of a module without JSX. */
export const MODULE_EXTENSIONS = ['ts', 'js', 'mjs', 'cjs', 'mts', 'cts'];

export function isSourcePath(file: string): boolean {
  return /\.([cm]?[jt]s|[jt]sx)$/.test(file) && !/\.(d\.[cm]?ts|min\.js)$/.test(file);
}

export function isTypeScriptPath(file: string): boolean {
  return /\.([cm]?ts|tsx)$/.test(file);
}

export function isTestPath(file: string): boolean {
  return /(^|\/)(tests?|__tests__|__mocks__|specs?|e2e)\/|[.-](test|spec)\.\w+$/.test(file);
}

/** Migrations and seeders describe the database as it once was, so today's models say nothing about them. */
export function isMigrationPath(file: string): boolean {
  return /(^|\/)(migrations?|seeders)\//.test(file);
}

/** Where Prisma writes a client into a project. What is there is not the user's. */
export function isGeneratedPath(file: string): boolean {
  return /(^|\/)generated\//.test(file);
}
