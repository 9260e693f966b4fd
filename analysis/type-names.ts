import { ts } from 'ts-morph';
import { familyOf, isDefaultExport, packageOf } from './imports.js';
import type { Project } from './project.js';
import type { Source } from './source.js';
import { stringOf } from './syntax.js';

export type TypeDeclaration =
  ts.InterfaceDeclaration | ts.TypeAliasDeclaration | ts.ClassDeclaration | ts.EnumDeclaration;

/** A type by its name: in an annotation, or after `extends`. */
export type NamedType = ts.TypeReferenceNode | ts.ExpressionWithTypeArguments;

/** What the name of a type stands for. */
export type Target =
  | { kind: 'own'; node: TypeDeclaration }
  | { kind: 'parameter'; node: ts.TypeParameterDeclaration }
  /** `from` is the ORM for a package that builds on one, and empty for a global. */
  | { kind: 'outside'; from: string; name: string };

const DEEPEST = 12;

export const isNamedType = (node: ts.Node): node is NamedType =>
  ts.isTypeReferenceNode(node) || ts.isExpressionWithTypeArguments(node);

const isTypeDeclaration = (node: ts.Node): node is TypeDeclaration =>
  ts.isInterfaceDeclaration(node) ||
  ts.isTypeAliasDeclaration(node) ||
  ts.isClassDeclaration(node) ||
  ts.isEnumDeclaration(node);

/** The types that a class or an interface extends, or that an alias stands for. */
export function basesOf(node: TypeDeclaration): ts.TypeNode[] {
  if (ts.isTypeAliasDeclaration(node)) return [node.type];
  const clauses = ts.isEnumDeclaration(node) ? [] : (node.heritageClauses ?? []);
  return clauses.flatMap(({ token, types }) => (token === ts.SyntaxKind.ExtendsKeyword ? [...types] : []));
}

/** Follows the names of types through imports and exports, with no type checker. */
export class TypeNames {
  constructor(private readonly project: Project) {}

  targetOf(type: NamedType): Target {
    const path = (ts.isTypeReferenceNode(type) ? type.typeName : type.expression).getText().split('.');
    return this.inScope(type, path, 0) ?? { kind: 'outside', from: '', name: path.at(-1)! };
  }

  private inScope(place: ts.Node, path: string[], depth: number): Target | undefined {
    const [name, ...rest] = path;
    for (let node: ts.Node | undefined = place; node; node = node.parent) {
      const { typeParameters, statements } = node as {
        typeParameters?: ts.TypeParameterDeclaration[];
        statements?: ts.Statement[];
      };
      const parameter = typeParameters?.find((each) => each.name.text === name);
      if (parameter) return { kind: 'parameter', node: parameter };
      for (const statement of statements ?? []) {
        if (isTypeDeclaration(statement) && statement.name?.text === name) return { kind: 'own', node: statement };
        const imported = ts.isImportDeclaration(statement) && importedAs(statement, name!);
        if (imported) return this.inModule(statement, [...imported, ...rest], depth);
      }
    }
    return undefined;
  }

  private inModule(
    link: ts.ImportDeclaration | ts.ExportDeclaration,
    path: string[],
    depth: number,
  ): Target | undefined {
    const specifier = stringOf(link.moduleSpecifier) ?? '';
    const source = this.project.resolve(this.project.sourceOf(link), specifier);
    if (source) return depth < DEEPEST ? this.exported(source, path, depth + 1) : undefined;
    return { kind: 'outside', from: familyOf(packageOf(specifier)), name: path.at(-1)! };
  }

  private exported({ tree }: Source, [name, ...rest]: string[], depth: number): Target | undefined {
    const stars: ts.ExportDeclaration[] = [];
    for (const statement of tree.statements) {
      if (isTypeDeclaration(statement) && (isDefaultExport(statement) ? 'default' : statement.name?.text) === name)
        return { kind: 'own', node: statement };
      if (ts.isExportAssignment(statement) && name === 'default')
        return this.inScope(tree, [statement.expression.getText(), ...rest], depth);
      if (!ts.isExportDeclaration(statement)) continue;
      const clause = statement.exportClause;
      if (!clause) stars.push(statement);
      const found = clause && ts.isNamedExports(clause) && clause.elements.find((each) => each.name.text === name);
      if (!found) continue;
      const path = [(found.propertyName ?? found.name).text, ...rest];
      return statement.moduleSpecifier ? this.inModule(statement, path, depth) : this.inScope(tree, path, depth);
    }
    return stars.map((each) => this.inModule(each, [name!, ...rest], depth)).find((each) => each?.kind === 'own');
  }

  /** A declaration and those of the project's that it extends or joins, its own first. */
  lineageOf(node: TypeDeclaration): TypeDeclaration[] {
    const found = new Set([node]);
    for (const each of found)
      for (const base of basesOf(each).flatMap(partsOfType)) {
        const target = isNamedType(base) && this.targetOf(base);
        if (target && target.kind === 'own') found.add(target.node);
      }
    return [...found];
  }
}

/** The members of an intersection, or else the type itself. */
export function partsOfType(type: ts.TypeNode): ts.TypeNode[] {
  if (ts.isParenthesizedTypeNode(type)) return partsOfType(type.type);
  return ts.isIntersectionTypeNode(type) ? type.types.flatMap(partsOfType) : [type];
}

/** The members that a declaration has itself. */
export function membersOfType(node: TypeDeclaration): readonly (ts.TypeElement | ts.ClassElement)[] {
  if (ts.isTypeAliasDeclaration(node))
    return partsOfType(node.type).flatMap((part) => (ts.isTypeLiteralNode(part) ? part.members : []));
  return ts.isEnumDeclaration(node) ? [] : node.members;
}

/** The export that an import gives a local name to. For the whole module that is no name at all. */
function importedAs({ importClause }: ts.ImportDeclaration, local: string): string[] | undefined {
  const { name, namedBindings } = importClause ?? {};
  if (name?.text === local) return ['default'];
  if (namedBindings && ts.isNamespaceImport(namedBindings)) return namedBindings.name.text === local ? [] : undefined;
  const found = namedBindings?.elements.find((each) => each.name.text === local);
  return found && [(found.propertyName ?? found.name).text];
}
