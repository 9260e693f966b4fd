import fs from 'node:fs';
import path from 'node:path';
import type { ts } from 'ts-morph';
import { entry } from './collections.js';
import { MigrationError, UsageError } from './diagnostics.js';
import { isInside, isSourcePath, listFiles, relativePath } from './files.js';
import { familyOf, importsOf, packageOf, type Import } from './imports.js';
import { Resolver } from './resolution.js';
import { readSource, type Source } from './source.js';

export interface Manifest {
  name?: string;
  type?: string;
  main?: string;
  _moduleAliases?: Record<string, string>;
  dependencies?: Record<string, string>;
  devDependencies?: Record<string, string>;
}

function readManifest(root: string, file: string): Manifest | undefined {
  if (!fs.existsSync(file)) return undefined;
  try {
    return JSON.parse(fs.readFileSync(file, 'utf8').replace(/^\uFEFF/, '')) as Manifest;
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
  readonly sources = new Map<string, Source>();
  readonly compilerOptions: ts.CompilerOptions;
  private readonly resolver: Resolver;
  private readonly ignored = new Map<string, Source>();
  private readonly imports = new Map<Source, Import[]>();
  private readonly resolved = new Map<string, Source | null>();
  private readonly manifests = new Map<string, Manifest>();

  constructor(root: string) {
    if (!fs.statSync(root, { throwIfNoEntry: false })?.isDirectory())
      throw new UsageError(`the root ${root} is not a folder`);
    this.root = fs.realpathSync(root);
    this.paths = listFiles(this.root);
    this.compilerOptions = (this.resolver = new Resolver(this)).optionsFor('.');
    const { outDir } = this.compilerOptions;
    const built = outDir && `${relativePath(this.root, outDir)}/`;
    for (const file of this.paths.filter((each) => isSourcePath(each) && !(built && each.startsWith(built))))
      this.sources.set(file, readSource(this.root, file));
  }

  absolute(file: string): string {
    return path.resolve(this.root, file);
  }

  sourceOf(node: ts.Node): Source {
    const { fileName } = node.getSourceFile();
    return this.sources.get(fileName) ?? this.ignored.get(fileName)!;
  }

  /** The text of a file under the root, ignored by git or not. */
  read(file: string): string | undefined {
    const absolute = this.absolute(file);
    const isFile = isInside(this.root, absolute) && fs.existsSync(absolute) && fs.statSync(absolute).isFile();
    return isFile ? fs.readFileSync(absolute, 'utf8') : undefined;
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

  /** The first place in a file that imports a package, or one that builds on it. */
  importOf(source: Source, name: string): Import | undefined {
    return this.importsOf(source).find(({ specifier }) => familyOf(packageOf(specifier)) === name);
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
      (each) => isSourcePath(each) && !this.paths.includes(each) && this.read(each) !== undefined,
    );
    return file === undefined || file.includes('node_modules')
      ? undefined
      : entry(this.ignored, file, () => readSource(this.root, file));
  }

  dependenciesOf(source: Source): Source[] {
    return this.importsOf(source).flatMap(({ specifier }) => this.resolve(source, specifier) ?? []);
  }

  /** These files and all that import them, directly or not. */
  withDependents(sources: Iterable<Source>): Set<Source> {
    const importers = new Map<Source, Source[]>();
    for (const source of this.sources.values())
      for (const target of this.dependenciesOf(source)) entry(importers, target, () => []).push(source);
    const found = new Set(sources);
    for (const source of found) for (const importer of importers.get(source) ?? []) found.add(importer);
    return found;
  }

  /** These files and all that they import, directly or not. */
  withDependencies(sources: Iterable<Source>): Set<Source> {
    const found = new Set(sources);
    for (const source of found) for (const target of this.dependenciesOf(source)) found.add(target);
    return found;
  }
}
