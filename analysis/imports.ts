import { ts } from 'ts-morph';
import { lookUp } from './collections.js';
import { enclosingFunction, hasModifier, stringOf, walk } from './syntax.js';

export interface Import {
  specifier: string;
  node: ts.Node;
  /** Runs when the file is loaded, as opposed to when a function is called. */
  eager: boolean;
}

/** `require(…)` or `import(…)`. A `require` made by `createRequire` counts too. */
export function isImportCall({ expression: callee }: ts.CallExpression): boolean {
  return callee.kind === ts.SyntaxKind.ImportKeyword || (ts.isIdentifier(callee) && callee.text === 'require');
}

/** The module that a declaration or a call loads, where it is written out. */
export function specifierOf(node: ts.Node): string | undefined {
  if (ts.isImportDeclaration(node)) return node.importClause?.isTypeOnly ? undefined : stringOf(node.moduleSpecifier);
  if (ts.isExportDeclaration(node)) return node.isTypeOnly ? undefined : stringOf(node.moduleSpecifier);
  if (ts.isImportEqualsDeclaration(node) && ts.isExternalModuleReference(node.moduleReference))
    return stringOf(node.moduleReference.expression);
  return ts.isCallExpression(node) && isImportCall(node) ? stringOf(node.arguments[0]) : undefined;
}

export function importsOf(tree: ts.SourceFile): Import[] {
  const imports: Import[] = [];
  const note = (node: ts.Node): void => {
    const specifier = specifierOf(node);
    if (specifier !== undefined) imports.push({ specifier, node, eager: !enclosingFunction(node) });
  };
  if (/\brequire\b|\bimport\s*[(/]/.test(tree.text)) walk(tree, note);
  else tree.statements.forEach(note);
  return imports;
}

const MENTION = /\b(?:from|import|require)\s*(?:\(\s*)?(?:\/\*[^*]*\*\/\s*)?['"`]([^'"`\n]{1,300})['"`]/g;

const TYPE_IMPORT = /^(?:import|export) type [\w\s{},*$]+ from ['"].*/gm;

/** The modules that a text may import, told without parsing it. Those in comments count too. */
export function mentionedModules(text: string, withTypes = true): string[] {
  return [...(withTypes ? text : text.replace(TYPE_IMPORT, '')).matchAll(MENTION)].map((match) => match[1]!);
}

/** Each variable that an import declares, with the export it takes. `undefined` stands for the whole module. */
export function importedNames(node: ts.ImportDeclaration): { local: ts.Identifier; imported: string | undefined }[] {
  const { name, namedBindings } = node.importClause ?? {};
  const named = !namedBindings
    ? []
    : ts.isNamespaceImport(namedBindings)
      ? [{ local: namedBindings.name, imported: undefined }]
      : namedBindings.elements.map((each) => ({ local: each.name, imported: (each.propertyName ?? each.name).text }));
  return name ? [{ local: name, imported: 'default' }, ...named] : named;
}

/** The variables that a name or a pattern declares. */
export function boundBy(name: ts.BindingName): ts.Identifier[] {
  if (ts.isIdentifier(name)) return [name];
  return name.elements.flatMap((element) => (ts.isBindingElement(element) ? boundBy(element.name) : []));
}

/** The variables that a statement exports: `export const`, `export class`, or `export { a as b }` with no `from`. */
export function exportedNames(node: ts.Statement): { local: ts.Identifier; exported: string }[] {
  if (ts.isExportDeclaration(node)) {
    if (node.moduleSpecifier || !node.exportClause || !ts.isNamedExports(node.exportClause)) return [];
    return node.exportClause.elements.flatMap(({ name, propertyName = name }) =>
      ts.isIdentifier(propertyName) ? [{ local: propertyName, exported: name.text }] : [],
    );
  }
  if (!hasModifier(node, ts.SyntaxKind.ExportKeyword) || isDefaultExport(node)) return [];
  const names = ts.isVariableStatement(node)
    ? node.declarationList.declarations.flatMap(({ name }) => boundBy(name))
    : (ts.isFunctionDeclaration(node) || ts.isClassDeclaration(node) || ts.isEnumDeclaration(node)) && node.name
      ? [node.name]
      : [];
  return names.map((local) => ({ local, exported: local.text }));
}

export function isDefaultExport(node: ts.Node): boolean {
  return hasModifier(node, ts.SyntaxKind.DefaultKeyword);
}

export function usesModuleSyntax(tree: ts.SourceFile): boolean {
  return ts.isExternalModule(tree);
}

/** "pg" for "pg/lib/x", "@a/b" for "@a/b/c", "fs" for "node:fs". */
export function packageOf(specifier: string): string {
  const parts = specifier.replace(/^node:/, '').split('/');
  return parts.slice(0, specifier.startsWith('@') ? 2 : 1).join('/');
}

const FAMILIES: Record<string, string> = {
  'sequelize-typescript': 'sequelize',
  '@sequelize/core': 'sequelize',
  '@nestjs/sequelize': 'sequelize',
  '@nestjs/mongoose': 'mongoose',
  '@typegoose/typegoose': 'mongoose',
};

/** The ORM that a package builds on, or else the package itself. */
export const familyOf = (name: string): string => lookUp(FAMILIES, name) ?? name;
