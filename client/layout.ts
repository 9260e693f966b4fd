import path from 'node:path/posix';
import type { Options } from 'prettier';
import { ts } from 'ts-morph';
import { isTypeScriptPath } from '../analysis/files.js';
import { usesModuleSyntax } from '../analysis/imports.js';
import { prettierOptionsOf } from '../analysis/prettier-config.js';
import type { Project } from '../analysis/project.js';
import type { Source } from '../analysis/source.js';
import { styleOf, type Style } from '../analysis/style.js';

export type ClientFile = 'client' | 'extensions' | 'helpers' | 'models' | 'errors' | 'values';

/** Where Prisma's own files are. */
export interface PrismaFiles {
  /** The folder with the application's package.json. */
  home: string;
  schema: string;
  config: string;
}

export const SCHEMA_FILE = 'prisma/schema.prisma';

export const prismaFilesIn = (home: string): PrismaFiles => ({
  home,
  schema: path.join(home, SCHEMA_FILE),
  // A .ts config would be swept up by a tsconfig.json that has no `include`, and move its rootDir.
  config: path.join(home, 'prisma.config.mjs'),
});

/** Where the generated files go, and the language that they are written in. */
export class Layout implements PrismaFiles {
  readonly schema: string;
  readonly config: string;
  readonly typescript: boolean;
  /** `import` and `export`, as opposed to `require`. */
  readonly modules: boolean;
  readonly style: Style;
  /** The options of the project's own Prettier, if it has one. */
  readonly prettier?: Options;
  readonly home: string;
  private readonly folder: string;
  private readonly extension: string;

  /** They follow an example: the file that makes the old ORM's connection, or that defines a model. */
  constructor(
    private readonly project: Project,
    private readonly example: Source,
  ) {
    const home = project.homeOf(example.path);
    ({ home: this.home, schema: this.schema, config: this.config } = prismaFilesIn(home));
    this.typescript = isTypeScriptPath(example.path);
    this.modules = this.typescript || usesModuleSyntax(example.tree);
    this.style = styleOf(project, example);
    this.folder = path.join(home, path.relative(home, example.path).startsWith('src/') ? 'src/prisma' : 'prisma');
    this.extension = path.extname(example.path).replace(/x$/, '');
    this.prettier = prettierOptionsOf(project, this.path('client'));
  }

  /** The generated code uses built-ins that Prisma's own Node.js has, but that the project's types may lack. */
  get needsNewerLibrary(): boolean {
    const { target = ts.ScriptTarget.ES2015, lib } = this.project.compilerOptions;
    return (
      this.typescript &&
      (lib ? !lib.some((name) => /\.es(next|202[2-9])\.d/.test(name)) : target < ts.ScriptTarget.ES2022)
    );
  }

  /** Whether `import x from` gives the exports of a CommonJS package. TypeScript may compile it to `.default`. */
  get importsDefaults(): boolean {
    const { esModuleInterop, module = ts.ModuleKind.CommonJS } = this.project.compilerOptions;
    return !this.typescript || esModuleInterop === true || module !== ts.ModuleKind.CommonJS;
  }

  path(file: ClientFile): string {
    return path.join(this.folder, (file === 'models' ? 'models/index' : file) + this.extension);
  }

  /** The file that holds what one model does. */
  modelPath(name: string): string {
    return path.join(this.folder, 'models', `${name === 'Index' ? 'IndexModel' : name}${this.extension}`);
  }

  /** Whether Node itself loads a file as an ES module. */
  private isNative(file: string): boolean {
    return (
      /\.m[jt]s$/.test(file) || (!/\.c[jt]s$/.test(file) && this.project.manifest(path.dirname(file)).type === 'module')
    );
  }

  /** Whether a file can load the client. CommonJS cannot load an ES module, nor plain Node a TypeScript file. */
  isReachableFrom({ path: file, tree }: Source): boolean {
    if (!file.startsWith(this.home === '.' ? '' : `${this.home}/`)) return false;
    if (this.typescript && !isTypeScriptPath(file) && !this.project.compilerOptions.allowJs) return false;
    return usesModuleSyntax(tree) || !this.isNative(this.path('client'));
  }

  specifier(file: ClientFile, from: string): string {
    return this.specifierOf(this.path(file), from);
  }

  /** How one file names a generated one in an import. */
  specifierOf(file: string, from: string): string {
    const relative = path.relative(path.dirname(from), file.slice(0, -this.extension.length));
    const { moduleResolution, allowImportingTsExtensions } = this.project.compilerOptions;
    const source = this.project.sources.get(from) ?? this.example;
    const habit = this.project.importsOf(source).find(({ specifier }) => specifier.startsWith('.'))?.specifier ?? '';
    const isBundled =
      moduleResolution === ts.ModuleResolutionKind.Bundler || (habit !== '' && !/\.[cm]?[jt]s$/.test(habit));
    const needsExtension = this.extension.length > 3 || /\.[jt]s$/.test(habit) || (this.isNative(from) && !isBundled);
    const keepsTs = allowImportingTsExtensions && /\.[cm]?ts$/.test(habit);
    const extension = keepsTs ? this.extension : this.extension.replace('ts', 'js');
    return (relative.startsWith('.') ? relative : `./${relative}`) + (needsExtension ? extension : '');
  }
}
