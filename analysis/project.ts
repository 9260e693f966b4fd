import fs from 'node:fs';
import path from 'node:path';
import type { ts } from 'ts-morph';
import { entry, reachable } from './collections.js';
import { MigrationError, UsageError } from './diagnostics.js';
import { isInside, isSourcePath, listFiles, reading, relativePath } from './files.js';
import { familyOf, importsOf, mentionedModules, packageOf, type Import } from './imports.js';
import { Resolver } from './resolution.js';
import { decode, withoutBom } from './encodings.js';
import { Source } from './source.js';

export interface Manifest {
  name?: string;
  type?: string;
  main?: string;
  scripts?: Record<string, string>;
  prettier?: unknown;
  jest?: unknown;
  mocha?: unknown;
  ava?: unknown;
  _moduleAliases?: Record<string, string>;
  dependencies?: Record<string, string>;
  devDependencies?: Record<string, string>;
}

function readManifest(root: string, file: string): Manifest | undefined {
  if (!fs.existsSync(file)) return undefined;
  try {
    return JSON.parse(withoutBom(decode(fs.readFileSync(file)))) as Manifest;
  } catch (error) {
    const location = { file: relativePath(root, file), line: 1 };
    throw new MigrationError('parse-error', `this is not valid JSON: ${(error as Error).message}`, location);
  }
}

/** The user's files, parsed once, and how they import each other. */
export class Project {
  readonly root: string;
  /** Every file that git does not ignore, source or not. */
  readonly paths: string[];
  /** Where each symbolic link leads. */
  readonly links: ReadonlyMap<string, string>;
  /** The folders that could not be read. */
  readonly closed: string[];
  readonly sources = new Map<string, Source>();
  readonly compilerOptions: ts.CompilerOptions;
  private readonly resolver: Resolver;
  private readonly ignored = new Map<string, Source>();
  private readonly imports = new Map<Source, Import[]>();
  private readonly mentions = new Map<Source, string[]>();
  private readonly dependencies = new Map<Source, Source[]>();
  private importers?: Map<Source, Source[]>;
  private readonly resolved = new Map<string, Source | null>();
  private readonly homes = new Map<string, string>();
  private readonly manifests = new Map<string, Manifest>();

  constructor(root: string) {
    if (!fs.statSync(root, { throwIfNoEntry: false })?.isDirectory())
      throw new UsageError(`the root ${root} is not a folder`);
    this.root = fs.realpathSync(root);
    ({ files: this.paths, links: this.links, closed: this.closed } = listFiles(this.root));
    this.compilerOptions = (this.resolver = new Resolver(this)).optionsFor('.');
    const { outDir } = this.compilerOptions;
    const built = outDir && `${relativePath(this.root, outDir)}/`;
    for (const file of this.paths.filter((each) => isSourcePath(each) && !(built && each.startsWith(built))))
      this.sources.set(file, new Source(this.root, file));
  }

  absolute(file: string): string {
    return path.resolve(this.root, file);
  }

  /** The source at a path, which may lead through a symbolic link. */
  sourceAt(file: string): Source | undefined {
    const direct = this.sources.get(file);
    if (direct) return direct;
    for (const [link, target] of this.links)
      if (file === link || file.startsWith(`${link}/`))
        return this.sources.get(path.posix.join(target, file.slice(link.length)));
    return undefined;
  }

  sourceOf(node: ts.Node): Source {
    const { fileName } = node.getSourceFile();
    return this.sources.get(fileName) ?? this.ignored.get(fileName)!;
  }

  /** The text of a file under the root, ignored by git or not. */
  read(file: string): string | undefined {
    const absolute = this.absolute(file);
    const isFile = isInside(this.root, absolute) && fs.existsSync(absolute) && fs.statSync(absolute).isFile();
    return isFile ? decode(reading(file, () => fs.readFileSync(absolute))) : undefined;
  }

  /** The package.json that governs a folder. */
  manifest(folder = '.'): Manifest {
    const absolute = this.absolute(folder);
    const parent = path.dirname(absolute);
    return entry(
      this.manifests,
      absolute,
      () =>
        readManifest(this.root, path.join(absolute, 'package.json')) ??
        (parent === absolute ? {} : this.manifest(parent)),
    );
  }

  /** The folder of the package.json that a file belongs to, or else the root. */
  homeOf(file: string): string {
    const folder = path.posix.dirname(file);
    return entry(this.homes, folder, () =>
      folder === '.' || this.read(`${folder}/package.json`) !== undefined ? folder : this.homeOf(folder),
    );
  }

  /** The range that a folder's package.json gives for a package. */
  versionOf(name: string, folder = '.'): string | undefined {
    const { dependencies, devDependencies } = this.manifest(folder);
    return dependencies?.[name] ?? devDependencies?.[name];
  }

  dependsOn(name: string, folder = '.'): boolean {
    return this.versionOf(name, folder) !== undefined;
  }

  importsOf(source: Source): Import[] {
    return entry(this.imports, source, () => importsOf(source.tree));
  }

  /** The modules that a file may import. It need not be parsed for this. */
  mentionsIn(source: Source): string[] {
    return entry(this.mentions, source, () => mentionedModules(source.text));
  }

  /** The first place in a file that imports a package, or one that builds on it. */
  importOf(source: Source, name: string): Import | undefined {
    const isIt = (specifier: string): boolean => familyOf(packageOf(specifier)) === name;
    return this.mentionsIn(source).some(isIt)
      ? this.importsOf(source).find(({ specifier }) => isIt(specifier))
      : undefined;
  }

  /** The project's own file that a specifier names. */
  resolve(from: Source, specifier: string): Source | undefined {
    const find = (): Source | null => this.resolver.resolve(from, specifier) ?? null;
    return entry(this.resolved, `${path.posix.dirname(from.path)}\0${specifier}`, find) ?? undefined;
  }

  /** A file beside the sources that git ignores. It may be read, but is never rewritten. */
  resolveIgnored(from: Source, specifier: string): Source | undefined {
    if (!specifier.startsWith('.') && !path.isAbsolute(specifier)) return undefined;
    const base = relativePath(this.root, path.resolve(this.absolute(from.path), '..', specifier));
    const candidates = [base, `${base}.js`, `${base.replace(/\.js$/, '')}.ts`, `${base}/index.js`];
    const file = candidates.find(
      (each) =>
        isSourcePath(each) && !this.paths.includes(each) && !this.links.has(each) && this.read(each) !== undefined,
    );
    return file === undefined || file.includes('node_modules')
      ? undefined
      : entry(this.ignored, file, () => new Source(this.root, file));
  }

  dependenciesOf(source: Source): Source[] {
    return entry(this.dependencies, source, () =>
      this.importsOf(source).flatMap(({ specifier }) => this.resolve(source, specifier) ?? []),
    );
  }

  /** The files that import this one. */
  importersOf(source: Source): Source[] {
    if (!this.importers) {
      this.importers = new Map();
      for (const each of this.sources.values())
        for (const target of this.dependenciesOf(each)) entry(this.importers, target, () => []).push(each);
    }
    return this.importers.get(source) ?? [];
  }

  /** Takes a file out of the analysis. */
  leaveOut(source: Source): void {
    this.sources.delete(source.path);
    this.importers = undefined;
  }

  /** These files and all that import them, directly or not. */
  withDependents(sources: Iterable<Source>): Set<Source> {
    return reachable(sources, (source) => this.importersOf(source));
  }

  /** These files and all that they import, directly or not. */
  withDependencies(sources: Iterable<Source>): Set<Source> {
    return reachable(sources, (source) => this.dependenciesOf(source));
  }
}
