import { MagicString } from 'magic-string';
import { ts } from 'ts-morph';
import { hasEffect } from '../../analysis/effects.js';
import { boundBy, importedNames } from '../../analysis/imports.js';
import type { Project } from '../../analysis/project.js';
import { isReference, isWritten, referencesTo } from '../../analysis/scope.js';
import type { Source } from '../../analysis/source.js';
import { hasModifier, isAccess, isFunction, walk } from '../../analysis/syntax.js';
import { removeUnusedImports } from '../edits/unused-imports.js';
import type { OldFiles } from './old-files.js';
import { moduleNamedBy } from './origins.js';

function namesDeclaredBy(statement: ts.Statement): string[] {
  if (ts.isImportDeclaration(statement)) return importedNames(statement).map(({ local }) => local.text);
  if (ts.isVariableStatement(statement))
    return statement.declarationList.declarations.flatMap(({ name }) => boundBy(name).map(({ text }) => text));
  const { name } = statement as ts.DeclarationStatement;
  return name && ts.isIdentifier(name) ? [name.text] : [];
}

/** Whether the code that goes may have changed a constant's value. */
function mayChange(use: ts.Node): boolean {
  const { parent } = use;
  if (isAccess(parent) && parent.expression === use) return isWritten(parent) || mayChange(parent);
  return (
    ts.isCallExpression(parent) &&
    (use === parent.expression
      ? hasEffect(parent) && isAccess(use)
      : /^Object\.(assign|define)/.test(parent.expression.getText()))
  );
}

/** Whether a declaration means the same without the rest of its file. */
function isSelfMade(statement: ts.Statement): boolean {
  if (!ts.isVariableStatement(statement))
    return [ts.isEnumDeclaration, ts.isInterfaceDeclaration, ts.isTypeAliasDeclaration, ts.isFunctionDeclaration].some(
      (test) => test(statement),
    );
  const { declarations, flags } = statement.declarationList;
  const isFixed = ({ name, initializer }: ts.VariableDeclaration): boolean =>
    !!initializer &&
    (isFunction(initializer) || !hasEffect(initializer)) &&
    !boundBy(name).flatMap(referencesTo).some(mayChange);
  return !!(flags & ts.NodeFlags.Const) && declarations.every(isFixed);
}

/** The enums, types, constants and functions in the old files that owe nothing to the old ORM, and that other files use. */
export class Remnants {
  private readonly kept = new Set<ts.Statement>();

  constructor(
    private readonly project: Project,
    private readonly oldFiles: OldFiles,
  ) {}

  /** Keeps what a file imports under this name from an old one. Says whether it could. */
  keep(from: Source, specifier: string, name: string | undefined): boolean {
    const needed = new Set<ts.Statement>();
    if (!this.gatherExport(from, specifier, name, needed)) return false;
    for (const statement of needed) this.kept.add(statement);
    return true;
  }

  private gatherExport(from: Source, specifier: string, name: string | undefined, needed: Set<ts.Statement>): boolean {
    const source = this.project.resolve(from, specifier);
    const isIt = (statement: ts.Statement): boolean =>
      hasModifier(statement, ts.SyntaxKind.ExportKeyword) &&
      !hasModifier(statement, ts.SyntaxKind.DefaultKeyword) &&
      namesDeclaredBy(statement).includes(name!);
    return !!source?.tree.statements.some(isIt) && this.gather(source!, name!, needed);
  }

  private gather(source: Source, name: string, needed: Set<ts.Statement>): boolean {
    const declaring = source.tree.statements.filter((statement) => namesDeclaredBy(statement).includes(name));
    return declaring.every((statement) => {
      if (ts.isImportDeclaration(statement)) {
        const specifier = moduleNamedBy(statement)!;
        const { imported } = importedNames(statement).find(({ local }) => local.text === name)!;
        return !this.oldFiles.isOld(source, specifier) || this.gatherExport(source, specifier, imported, needed);
      }
      if (needed.has(statement)) return true;
      needed.add(statement);
      let isFree = isSelfMade(statement);
      walk(statement, (node) => {
        const loaded = moduleNamedBy(node);
        if (loaded !== undefined && this.oldFiles.isOld(source, loaded)) isFree = false;
        if (isFree && ts.isIdentifier(node) && isReference(node)) isFree = this.gather(source, node.text, needed);
      });
      return isFree;
    });
  }

  /** What is left of an old file, if anything is. */
  textOf({ path, text, tree }: Source): string | undefined {
    if (!tree.statements.some((statement) => this.kept.has(statement))) return undefined;
    const imports = tree.statements.filter((each) => ts.isImportDeclaration(each) && each.importClause);
    const edited = new MagicString(text);
    const lineEnd = ({ end }: ts.Node): number => end + /^[ \t]*(\/\/.*)?(\r?\n)?/.exec(text.slice(end))![0].length;
    tree.statements.forEach((statement, index) => {
      const previous = tree.statements[index - 1];
      if (!this.kept.has(statement) && !imports.includes(statement))
        edited.remove(previous ? lineEnd(previous) : statement.getStart(), lineEnd(statement));
    });
    return removeUnusedImports(path, edited.toString(), new Set(imports.flatMap(namesDeclaredBy)), () => false).text;
  }
}
