import { ts } from 'ts-morph';
import { words } from '../../analysis/collections.js';
import { isDefaultExport } from '../../analysis/imports.js';
import type { Project } from '../../analysis/project.js';
import { contains, hasModifier, keyOf, stringOf } from '../../analysis/syntax.js';
import { basesOf, isNamedType, membersOfType, TypeNames, type TypeDeclaration } from '../../analysis/type-names.js';
import { fieldAt, type DocumentField, type Shape, type TypePart } from '../document-model.js';
import type { SchemaRecord } from './schema-record.js';

const GLOBAL_TYPES = words('Date Buffer Array ReadonlyArray Record Map Partial String Number Boolean Object');

/** The class or interface that a schema's documents are described by. `made` is the call that makes its model. */
function declarationOf(record: SchemaRecord, made: ts.Node | undefined, names: TypeNames): TypeDeclaration | undefined {
  const own = record.declaredBy?.node;
  if (own) return ts.isClassDeclaration(own) ? own : undefined;
  for (const call of [made, record.node]) {
    const type = (call as ts.CallExpression | undefined)?.typeArguments?.[0];
    const target = type && isNamedType(type) ? names.targetOf(type) : undefined;
    if (target?.kind === 'own') return target.node;
  }
  return undefined;
}

/** Copies the types that the project gives to fields, so that its code sees converted documents as it saw Mongoose's. */
class DeclaredTypes {
  constructor(
    readonly names: TypeNames,
    private readonly shapes: Shape[],
  ) {}

  private shapeOf(node: TypeDeclaration): Shape | undefined {
    const lineage: ts.Node[] = this.names.lineageOf(node);
    const isHydrated = (shape: Shape): boolean =>
      basesOf(node).some(
        (base) =>
          isNamedType(base) && base.typeArguments?.some((each) => this.declarationNamed(each) === shape.declaration),
      );
    const declared = this.shapes.filter(({ declaration }) => declaration);
    const [nearest] = lineage.flatMap((each) => declared.filter(({ declaration }) => declaration === each));
    return nearest ?? declared.find(isHydrated);
  }

  private declarationNamed(type: ts.TypeNode): ts.Node | undefined {
    const target = isNamedType(type) ? this.names.targetOf(type) : undefined;
    return target?.kind === 'own' ? target.node : undefined;
  }

  private namesMongoose(node: ts.Node, seen = new Set<ts.Node>()): boolean {
    return (
      !seen.has(node) &&
      !!seen.add(node) &&
      contains(node, (part) => {
        const target = isNamedType(part) ? this.names.targetOf(part) : undefined;
        if (target?.kind === 'own') return !!this.shapeOf(target.node) || this.namesMongoose(target.node, seen);
        return target?.kind === 'outside' && target.from === 'mongoose' && target.name !== 'ObjectId';
      })
    );
  }

  private named(type: ts.TypeReferenceNode): TypePart[] | undefined {
    const target = this.names.targetOf(type);
    if (target.kind === 'own') {
      const { node } = target;
      const shape = this.shapeOf(node);
      if (shape) return [shape];
      const isExported = hasModifier(node, ts.SyntaxKind.ExportKeyword) && ts.isSourceFile(node.parent);
      if (!isExported || type.typeArguments || ts.isQualifiedName(type.typeName) || this.namesMongoose(node))
        return undefined;
      return [{ file: node.getSourceFile().fileName, name: isDefaultExport(node) ? 'default' : node.name!.text }];
    }
    if (target.kind !== 'outside') return undefined;
    if (target.name === 'ObjectId' && !/Schema\./.test(type.getText())) return ['mongoose.Types.ObjectId'];
    const [first] = type.typeArguments ?? [];
    const inner = /^(Ref|PopulatedDoc)$/.test(target.name) && first && this.copy(first);
    if (inner) return ['(', ...inner, ' | mongoose.Types.ObjectId)'];
    return target.from === '' && GLOBAL_TYPES.has(target.name)
      ? this.around(type, type.typeArguments ?? [])
      : undefined;
  }

  /** The text of a node, with each of these parts of it copied. */
  private around(node: ts.Node, parts: readonly ts.Node[]): TypePart[] | undefined {
    const { text } = node.getSourceFile();
    const copies = parts.map((part) => this.copy(part));
    if (copies.includes(undefined)) return undefined;
    const between = (index: number): string =>
      text.slice(parts[index - 1]?.end ?? node.getStart(), parts[index]?.getStart() ?? node.end);
    return [...copies.flatMap((copy, index) => [between(index), ...copy!]), between(parts.length)];
  }

  /** In `IForm['logo']`, the generated type may not have that member. */
  private lacksMember({ objectType, indexType }: ts.IndexedAccessTypeNode): boolean {
    const shape = this.copy(objectType)?.find((part) => typeof part === 'object' && 'fields' in part);
    const name = ts.isLiteralTypeNode(indexType) ? stringOf(indexType.literal) : undefined;
    return !!shape && !shape.fields.some(({ path, foreign }) => path === name && !foreign);
  }

  copy(node: ts.Node): TypePart[] | undefined {
    if (ts.isTypeReferenceNode(node)) return this.named(node);
    if (ts.isTypeQueryNode(node) || ts.isImportTypeNode(node) || ts.isComputedPropertyName(node)) return undefined;
    if (ts.isIndexedAccessTypeNode(node) && this.lacksMember(node)) return undefined;
    const children: ts.Node[] = [];
    node.forEachChild((child) => void children.push(child));
    return this.around(node, children);
  }
}

/** Mongoose infers that a field may be missing. `models.X || model(…)` has no type, so the code counts on nothing. */
function inferOptional(fields: DocumentField[], record: SchemaRecord): void {
  if (/\bmodels\??[.[]/.test(record.node.getSourceFile().text)) return;
  for (const field of fields)
    if (field.shape?.kind === 'nested') inferOptional(field.shape.fields, record);
    else field.typedOptional = !field.required && !field.default && !field.timestamp;
}

/** Notes how TypeScript sees each field. `madeAt` has the call that makes each model. */
export function declareTypes(
  project: Project,
  records: Map<Shape, SchemaRecord | undefined>,
  madeAt: ReadonlyMap<Shape, ts.Node>,
  version: number,
): void {
  const types = new DeclaredTypes(new TypeNames(project), [...records.keys()]);
  for (const [shape, record] of records)
    shape.declaration = record && declarationOf(record, madeAt.get(shape), types.names);
  for (const [{ declaration, fields: all, variantOf }, record] of records) {
    const members = declaration ? types.names.lineageOf(declaration).flatMap(membersOfType) : [];
    const isDeclared = (path: string): boolean => members.some(({ name }) => name && keyOf(name) === path);
    // A variant's documents must pass for its base's.
    const inherited = ({ path }: DocumentField): DocumentField | undefined =>
      variantOf && !isDeclared(path) ? fieldAt(variantOf.base, path) : undefined;
    const fields = all.filter((field) => !inherited(field));
    for (const field of all.filter(inherited))
      Object.assign(field, { typedOptional: inherited(field)!.typedOptional, declared: inherited(field)!.declared });
    if (!declaration && record) inferOptional(fields, record);
    for (const field of declaration ? fields : []) {
      const member = members.find(({ name }) => name && keyOf(name) === field.path) as ts.PropertySignature | undefined;
      field.typedOptional = member?.questionToken !== undefined && !field.timestamp;
      // Before version 8, Mongoose's own type for an id is `any`.
      field.declared = member?.type
        ? types.copy(member.type)
        : field.path === '_id' && version < 8
          ? ['any']
          : undefined;
    }
  }
}
