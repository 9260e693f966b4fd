import type { MagicString } from 'magic-string';
import { ts } from 'ts-morph';
import { isTypeScriptPath } from '../../analysis/files.js';
import { specifierOf, usesModuleSyntax } from '../../analysis/imports.js';
import type { Source } from '../../analysis/source.js';
import type { Style } from '../../analysis/style.js';
import { contains } from '../../analysis/syntax.js';
import { importItem } from '../../client/imports.js';
import { object, string, type Code } from './code.js';
import type { Printer } from './printer.js';

/** What a file takes from one of the generated modules, by exported name. */
export interface ImportedNames {
  specifier: string;
  locals: Map<string, string>;
  /** Those of the names that are types. */
  types: Set<string>;
  /** The import that an earlier run wrote. */
  existing?: ts.Statement;
}

/** The names that a top-level `import { … }` or `const { … } = require(…)` takes from a module. */
export function namedImport(statement: ts.Statement): ImportedNames | undefined {
  const declaration =
    ts.isVariableStatement(statement) && statement.declarationList.declarations.length === 1
      ? statement.declarationList.declarations[0]
      : undefined;
  const specifier = specifierOf(declaration?.initializer ?? statement);
  const names =
    declaration?.name ??
    (ts.isImportDeclaration(statement) && !statement.importClause?.name
      ? statement.importClause?.namedBindings
      : undefined);
  if (specifier === undefined || !names || !(ts.isObjectBindingPattern(names) || ts.isNamedImports(names)))
    return undefined;
  return {
    specifier,
    types: new Set(
      names.elements.flatMap((each) =>
        ts.isImportSpecifier(each) && each.isTypeOnly ? (each.propertyName ?? each.name).text : [],
      ),
    ),
    locals: new Map(names.elements.map(({ name, propertyName = name }) => [propertyName.getText(), name.getText()])),
  };
}

function importCode({ specifier, locals, types }: ImportedNames, modules: boolean): Code {
  const names = [...locals]
    .sort(([a], [b]) => Number(types.has(a)) - Number(types.has(b)) || a.localeCompare(b))
    .map(([name, local]) => (types.has(name) ? 'type ' : '') + importItem(name, local, modules));
  const list = object(names.map((name) => ({ key: name, value: name })));
  return modules
    ? ['import ', list, ' from ', string(specifier)]
    : ['const ', list, ' = require(', string(specifier), ')'];
}

const isDirective = (node: ts.Statement): boolean =>
  ts.isExpressionStatement(node) && ts.isStringLiteral(node.expression);

/** The statement after which new imports go: the last import before anything that could use them. */
function anchorOf(tree: ts.SourceFile, firstUse: number): ts.Statement | undefined {
  const loads = (node: ts.Statement): boolean =>
    ts.isImportDeclaration(node) ||
    (ts.isVariableStatement(node) &&
      !contains(node, ts.isFunctionLike) &&
      contains(node, (part) => specifierOf(part) !== undefined));
  const isWork = (node: ts.Statement): boolean => contains(node, ts.isFunctionLike) || ts.isClassDeclaration(node);
  const early = tree.statements.filter((node) => node.end <= firstUse);
  const opening = early.slice(0, (early.findIndex(isWork) + 1 || early.length + 1) - 1);
  return opening.findLast(loads) ?? opening.findLast(isDirective);
}

export function addImports(
  edited: MagicString,
  { path, text, tree }: Source,
  imports: ImportedNames[],
  firstUse: number,
  printer: Printer,
  { lineEnd }: Style,
): void {
  const modules =
    usesModuleSyntax(tree) || /\.mjs$/.test(path) || (isTypeScriptPath(path) && !text.includes('require('));
  const lines: string[] = [];
  for (const each of imports.filter(({ locals }) => locals.size > 0)) {
    const statement = printer.statement(importCode(each, modules));
    if (!each.existing) lines.push(statement);
    else if (namedImport(each.existing)!.locals.size < each.locals.size)
      edited.update(each.existing.getStart(), each.existing.end, statement);
  }
  if (lines.length === 0) return;
  const anchor = anchorOf(tree, firstUse);
  if (anchor) {
    const restOfLine = /^[ \t]*(\/\/[^\r\n]*)?(?=[\r\n]|$)/.exec(text.slice(anchor.end))?.[0];
    edited.appendRight(
      anchor.end + (restOfLine?.length ?? 0),
      lineEnd + lines.join(lineEnd) + (restOfLine === undefined ? lineEnd : ''),
    );
  } else {
    // Below a BOM, a #! line and a comment that heads the file.
    const top = /^\uFEFF?(#!.*\r?\n)?((\/\/.*\r?\n)+\r?\n|\/\*(?:(?!\*\/)[^])*\*\/\r?\n\r?\n)?/.exec(text)![0].length;
    edited.appendLeft(top, lines.join(lineEnd) + lineEnd + lineEnd);
  }
}
