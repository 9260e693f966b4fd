import fs from 'node:fs';
import path from 'node:path';
import picomatch from 'picomatch';
import { UsageError } from '../analysis/diagnostics.js';
import { isInside, isSourcePath, relativePath } from '../analysis/files.js';
import type { Project } from '../analysis/project.js';
import { ACCEPTABLE } from '../transforms/reasons.js';
import type { Origin } from './origins.js';

/** How a project is read. Every command takes these. */
export interface ProjectOptions {
  /** The project's folder. Default: the current one. */
  root?: string;
  /** The ORM or the older Prisma to move from, where the project does not tell. */
  from?: Origin;
  /** The database, where it cannot be told from the code. */
  provider?: string;
  /** Files, folders or globs that are no part of the application, such as samples. They are not read. */
  exclude?: string[];
  /** The output of `prisma db pull`, relative to the root. The schema takes its structure from it. */
  introspected?: string;
  /** Join tables that hold only keys and timestamps become implicit many-to-many relations. */
  implicitM2m?: boolean;
  /** Fields are named by Prisma's convention. */
  camelCase?: boolean;
  /** Is told of each stage as it begins. */
  onProgress?: (stage: string) => void;
}

export interface WritingOptions {
  /** Work everything out, and write nothing. */
  dryRun?: boolean;
  /** Write though the git tree has uncommitted changes. */
  force?: boolean;
}

export interface Options extends ProjectOptions, WritingOptions {
  /** The files, folders or globs whose call sites are rewritten, relative to the root. Default: all. */
  paths?: string[];
  /** Only the sites of these models are rewritten. Default: all. */
  models?: string[];
  /** The codes of known differences to convert in spite of. */
  accept?: string[];
  /** Put a comment with the reason at each site that stays. */
  todos?: boolean;
  /** Files to write for reviewers, relative to the root: a pull-request description (`.md`) or a page (`.html`). */
  reports?: string[];
}

export function acceptedCodes({ accept = [] }: Options): Set<string> {
  const unknown = accept.find((code) => !(ACCEPTABLE as string[]).includes(code));
  if (unknown !== undefined) throw new UsageError(`--accept takes one of ${ACCEPTABLE.join(', ')}; not "${unknown}"`);
  return new Set(accept);
}

/** The Prisma names of the models that the options name, by either of their names. */
export function selectedModels(
  all: { name: string; originalName: string }[],
  { models = [] }: Options,
): Set<string> | undefined {
  const names = models.map((given) => {
    const model = all.find(({ name }) => name === given) ?? all.find(({ originalName }) => originalName === given);
    if (!model) throw new UsageError(`--model takes one of ${all.map(({ name }) => name).join(', ')}; not "${given}"`);
    return model.name;
  });
  return names.length > 0 ? new Set(names) : undefined;
}

/** The source files that a file, a folder or a glob names. */
function filesAt(project: Project, given: string): string[] {
  const named = path.resolve(project.root, given);
  const absolute = fs.existsSync(named) ? fs.realpathSync(named) : named;
  if (!isInside(project.root, absolute)) throw new UsageError(`${given} is outside the root ${project.root}`);
  const relative = relativePath(project.root, absolute);
  // A name such as `[id].ts` is no glob where that file exists.
  const isGlobbed = fs.existsSync(named) ? () => relative === '' : picomatch(relative, { dot: true });
  return project.paths.filter(
    (file) => isSourcePath(file) && (file === relative || file.startsWith(`${relative}/`) || isGlobbed(file)),
  );
}

function requireFilesAt(project: Project, given: string): string[] {
  const files = filesAt(project, given);
  if (files.length > 0) return files;
  throw new UsageError(`${given} matches no source file under ${project.root} that git does not ignore`);
}

/** Whether a file is among those that the paths name. */
export function selection(project: Project, { paths = [] }: Options): (file: string) => boolean {
  const selected = new Set(paths.flatMap((given) => requireFilesAt(project, given)));
  return (file) => paths.length === 0 || selected.has(file);
}

/** The files that are excluded. Only the paths that this run is given must match some: stored ones may outlive theirs. */
export function excludedFiles(project: Project, { exclude = [] }: Options, given: Options = {}): Set<string> {
  for (const each of given.exclude ?? []) requireFilesAt(project, each);
  return new Set(exclude.flatMap((each) => filesAt(project, each)));
}
