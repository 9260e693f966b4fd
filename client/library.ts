import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { ts } from 'ts-morph';
import { entry, reachable } from '../analysis/collections.js';
import { importedNames } from '../analysis/imports.js';
import { bindingOf, isReference } from '../analysis/scope.js';
import { parse } from '../analysis/parsing.js';
import { isWithin, walk } from '../analysis/syntax.js';

/** One top-level function, constant or type that a generated file may need. */
export interface Declaration {
  name: string;
  /** TypeScript, with its comment and without `export`. */
  text: string;
  uses: string[];
  isType: boolean;
}

/** Declarations by name, from which a file takes only those that it needs. */
export class Library {
  private readonly declarations: Map<string, Declaration>;
  /** The package that each imported name comes from. */
  readonly packages: Map<string, { from: string; isType: boolean; isDefault?: boolean; exported?: string }>;

  /** It starts as a copy of `base`. */
  constructor(base?: Library) {
    this.declarations = new Map(base?.declarations);
    this.packages = new Map(base?.packages);
  }

  add(text: string): void {
    const tree = parse('library.ts', text);
    for (const statement of tree.statements) {
      if (ts.isImportDeclaration(statement)) {
        const from = (statement.moduleSpecifier as ts.StringLiteral).text;
        if (from.startsWith('.')) continue;
        for (const { local, imported } of importedNames(statement))
          this.packages.set(local.text, {
            from,
            isType: statement.importClause!.isTypeOnly,
            isDefault: imported === 'default',
            exported: imported === 'default' || imported === local.text ? undefined : imported,
          });
        continue;
      }
      const named = ts.isVariableStatement(statement) ? statement.declarationList.declarations[0]! : statement;
      const name = (named as ts.NamedDeclaration).name!.getText();
      const uses = new Set<string>();
      walk(statement, (node) => {
        if (!ts.isIdentifier(node) || !isReference(node)) return;
        const binding = bindingOf(node);
        if (!binding || !isWithin(binding, statement)) uses.add(node.text);
      });
      const isType = ts.isInterfaceDeclaration(statement) || ts.isTypeAliasDeclaration(statement);
      this.declarations.set(name, {
        name,
        text: statement
          .getFullText()
          .trim()
          .replace(/^export /m, ''),
        uses: [...uses],
        isType,
      });
    }
  }

  /** Takes these values and types from another generated file. */
  importFrom(from: string, names: string[], types: string[] = []): void {
    for (const name of [...names, ...types]) {
      this.packages.set(name, { from, isType: types.includes(name) });
      this.declarations.delete(name);
    }
  }

  has(name: string): boolean {
    return this.declarations.has(name) || this.packages.has(name);
  }

  get names(): string[] {
    return [...this.declarations.keys(), ...this.packages.keys()];
  }

  /** The named declarations and all that they use, in the order they were added. */
  closure(names: Iterable<string>): Declaration[] {
    const needed = reachable(names, (name) => this.declarations.get(name)?.uses ?? []);
    return [...this.declarations.values()].filter(({ name }) => needed.has(name));
  }
}

const runtimes = new Map<string, Library>();

/** The declarations in some files of a folder under client/runtime. Each caller gets its own copy to add to. */
export function runtimeLibrary(folder: string, files: string[]): Library {
  return new Library(entry(runtimes, `${folder} ${files}`, () => readRuntime(folder, files)));
}

function readRuntime(folder: string, files: string[]): Library {
  const home = path.dirname(createRequire(import.meta.url).resolve('orm-to-prisma/package.json'));
  const library = new Library();
  for (const file of files)
    library.add(fs.readFileSync(path.join(home, 'client/runtime', folder, `${file}.ts`), 'utf8'));
  return library;
}
