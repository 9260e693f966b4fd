import fs from 'node:fs';
import { isBuiltin } from 'node:module';
import path from 'node:path';
import { ts } from 'ts-morph';
import { entry } from './collections.js';
import { decode } from './encodings.js';
import { relativePath } from './files.js';
import { packageOf } from './imports.js';
import type { Project } from './project.js';
import type { Source } from './source.js';

function readCompilerOptions(file: string): ts.CompilerOptions {
  const read = (name: string): string | undefined => (fs.existsSync(name) ? decode(fs.readFileSync(name)) : undefined);
  const host = { useCaseSensitiveFileNames: true, readDirectory: () => [], fileExists: fs.existsSync, readFile: read };
  return ts.parseJsonConfigFileContent(
    ts.readConfigFile(file, read).config ?? {},
    host,
    path.dirname(file),
    undefined,
    file,
  ).options;
}

/** Finds the file behind an import: by its path, by an alias, or by the name of a package in the same repository. */
export class Resolver {
  private readonly options = new Map<string, ts.CompilerOptions>();
  private readonly lookUps = new Map<
    ts.CompilerOptions,
    { options: ts.CompilerOptions; cache: ts.ModuleResolutionCache }
  >();
  private readonly manifests = new Map<string, boolean>();
  private readonly named = new Map<string, Source | null>();
  private packages?: Map<string, string>;

  constructor(private readonly project: Project) {}

  /** Those of the nearest tsconfig.json or jsconfig.json under the root. */
  optionsFor(folder: string): ts.CompilerOptions {
    return entry(this.options, folder, () => {
      const file = ['tsconfig.json', 'jsconfig.json']
        .map((name) => this.project.absolute(path.join(folder, name)))
        .find(fs.existsSync);
      return file ? readCompilerOptions(file) : folder === '.' ? {} : this.optionsFor(path.posix.dirname(folder));
    });
  }

  resolve(from: Source, specifier: string): Source | undefined {
    if (specifier.startsWith('.')) return this.byCompiler(from, specifier);
    // A name means the same in all the files of one package and one configuration.
    const configured = this.optionsFor(path.posix.dirname(from.path)).configFilePath;
    return (
      entry(
        this.named,
        `${this.project.homeOf(from.path)}\0${configured}\0${specifier}`,
        () => this.byName(from, specifier) ?? null,
      ) ?? undefined
    );
  }

  private byName(from: Source, specifier: string): Source | undefined {
    const direct = this.byCompiler(from, specifier);
    if (direct) return direct;
    const candidates = [
      ...this.aliased(from, specifier),
      ...this.inPackage(specifier),
      ...this.fromHome(from, specifier),
    ];
    return candidates.map((file) => this.byCompiler(from, this.project.absolute(file))).find(Boolean);
  }

  private byCompiler(from: Source, specifier: string): Source | undefined {
    const { project } = this;
    const known = (file: string): Source | undefined =>
      project.sourceAt(
        file.startsWith(`${project.root}/`) ? file.slice(project.root.length + 1) : relativePath(project.root, file),
      );
    const host = {
      fileExists: (file: string) =>
        known(file) !== undefined ||
        (file.endsWith('package.json') && entry(this.manifests, file, () => fs.existsSync(file))),
      // Only the project's own files are looked for.
      directoryExists: (folder: string) => !folder.endsWith('/node_modules'),
      readFile: (file: string) => project.read(file),
    };
    const own = this.optionsFor(path.posix.dirname(from.path));
    const { options, cache } = entry(this.lookUps, own, () => {
      const options = { ...own, moduleResolution: ts.ModuleResolutionKind.Bundler, allowJs: true };
      return { options, cache: ts.createModuleResolutionCache(project.root, (name) => name, options) };
    });
    const found = ts.resolveModuleName(specifier, project.absolute(from.path), options, host, cache).resolvedModule;
    return found && known(found.resolvedFileName);
  }

  /** These packages put the project's own folder on Node's search path, behind node_modules. */
  private fromHome(from: Source, specifier: string): string[] {
    const { project } = this;
    const home = this.project.homeOf(from.path);
    const isSearched = ['rootpath', 'app-module-path'].some((name) => project.dependsOn(name, home));
    const isOwn = isSearched && !isBuiltin(specifier) && !project.dependsOn(packageOf(specifier), home);
    return isOwn ? [path.join(home, specifier)] : [];
  }

  /** The aliases of the package module-alias. */
  private aliased(from: Source, specifier: string): string[] {
    const home = this.project.homeOf(from.path);
    return Object.entries(this.project.manifest(home)._moduleAliases ?? {}).flatMap(([alias, target]) =>
      `${specifier}/`.startsWith(`${alias}/`) ? path.join(home, target, specifier.slice(alias.length)) : [],
    );
  }

  /** A package's entry is often a built file, which git ignores. Its source has the same place under `src`. */
  private inPackage(specifier: string): string[] {
    const { project } = this;
    this.packages ??= new Map(
      project.paths
        .filter((file) => file.endsWith('/package.json'))
        .map((file) => [/"name"\s*:\s*"([^"]+)"/.exec(project.read(file) ?? '')?.[1] ?? '', path.posix.dirname(file)]),
    );
    const name = packageOf(specifier);
    const folder = this.packages.get(name);
    if (!folder) return [];
    const inner = specifier.slice(name.length + 1) || (project.manifest(folder).main ?? 'index');
    const bare = inner.replace(/^(\.\/)?(dist|build|lib)\/(src\/)?/, '');
    return [inner, `src/${bare}`, bare].map((file) => path.join(folder, file));
  }
}
