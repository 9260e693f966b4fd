import { ts } from 'ts-morph';
import { entry, unique, words } from '../../analysis/collections.js';
import { FunctionThing } from '../../analysis/flow/functions.js';
import type { FlowGraph } from '../../analysis/flow/graph.js';
import { PlainObject } from '../../analysis/flow/objects.js';
import { Outsider } from '../../analysis/flow/outside.js';
import type { Thing } from '../../analysis/flow/thing.js';
import { parse } from '../../analysis/parsing.js';
import { excerpt, where } from '../../analysis/source.js';
import { contains, keyOf } from '../../analysis/syntax.js';
import {
  basesOf,
  isNamedType,
  membersOfType,
  partsOfType,
  TypeNames,
  type NamedType,
  type Target,
} from '../../analysis/type-names.js';
import { Leave } from '../reasons.js';
import { ambientProperties, annotationsIn } from './annotations.js';

export interface TypedRow {
  /** The call that gives it. */
  origin: ts.Node;
  /** The generated type that it has once converted. */
  typeName: string;
  /** The class or interface that the project describes it with. The generated type has the same fields. */
  declaration?: ts.Node;
  /** The type that it also has, where the project names only that one. */
  general?: Pick<TypedRow, 'typeName' | 'declaration'>;
  /** It is only typed as a row: a ref that is not populated. */
  isNominal?: boolean;
}

/** What an ORM tells about its rows and its types. */
export interface Typing {
  orm: string;
  /** The ORM's own names for a row. */
  rowNames: ReadonlySet<string>;
  /** The classes and interfaces that describe models. */
  declarations: ReadonlySet<ts.Node>;
  rowOf(thing: Thing): TypedRow | undefined;
  /** Whether the types at a place stay as they are, because it is a copy of the code that runs on converted rows. */
  isCopied(node: ts.Node): boolean;
  isGenerated(file: string): boolean;
}

/** These describe the same value as their first argument does. */
const SAME_VALUE = words(
  'Promise PromiseLike Awaited Partial Required Readonly NonNullable Pick Omit Exclude Observable',
);
/** These describe a value by its parts, or follow from the code. */
const ANY_ROW = words('Record Object const ReturnType Parameters Array ReadonlyArray Map Set Iterable');

type Arguments = ReadonlyMap<ts.Node, [ts.TypeNode, Arguments]>;

/** One plan goes through the same types several times. */
const targets = new WeakMap<ts.Node, Target>();

/** Finds the places where a type of the old ORM's rows is named, and what reaches each. */
export class RowTypes {
  readonly places = new Map<ts.TypeNode, Set<Thing>>();
  /** Why the rows of a call have a type that a converted row may not satisfy. */
  readonly obstacles = new Map<ts.Node, Leave>();
  /** What reaches each type. */
  readonly seen = new Map<ts.Node, Set<Thing>>();
  private readonly names: TypeNames;
  private readonly contents = new Map<Thing, Thing[]>();
  private readonly described = new Map<ts.Node, ts.Node[] | null>();

  constructor(
    private readonly graph: FlowGraph,
    private readonly typing: Typing,
  ) {
    this.names = new TypeNames(graph.project);
    for (const { type, things, isArgument } of annotationsIn(graph))
      if (!typing.isCopied(type))
        this.visit(type, isArgument ? [...things, ...this.partsOf(things)] : things, new Map());
    this.visitAmbient();
  }

  targetOf(type: NamedType): Target {
    return entry(targets, type, () => this.names.targetOf(type));
  }

  private visitAmbient(): void {
    const { project, world } = this.graph;
    const stored = ({ name }: ts.PropertySignature): Thing[] => [...world.sharedProperty(keyOf(name) ?? '').things];
    for (const { tree } of project.sources.values())
      for (const property of ambientProperties(tree))
        if (property.type) this.visit(property.type, stored(property), new Map());
    for (const file of project.paths.filter((each) => /\.d\.[cm]?ts$/.test(each)))
      for (const property of ambientProperties(parse(file, project.read(file)!)))
        if (
          property.type &&
          contains(property.type, (part) => ts.isTypeReferenceNode(part) || ts.isImportTypeNode(part))
        )
          this.refuse(property.type, stored(property));
  }

  private refuse(type: ts.Node, things: Thing[]): void {
    for (const row of things.flatMap((thing) => this.typing.rowOf(thing) ?? []))
      if (!row.isNominal)
        entry(
          this.obstacles,
          row.origin,
          () => new Leave('row-typed', `a row is typed as ${excerpt(type)} at ${where(type)}`),
        );
  }

  /** If a type is that of rows, the declarations of the models that it names. */
  describedBy(type: ts.TypeNode): ts.Node[] | undefined {
    if (!this.described.has(type)) this.described.set(type, null).set(type, this.describe(type) ?? null);
    return this.described.get(type) ?? undefined;
  }

  private describe(type: ts.TypeNode): ts.Node[] | undefined {
    const { orm, rowNames, declarations } = this.typing;
    const some = (types: readonly ts.TypeNode[]): ts.Node[] | undefined => {
      const found = types.flatMap(partsOfType).map((each) => this.describedBy(each));
      return found.some(Boolean) ? found.flatMap((each) => each ?? []) : undefined;
    };
    if (ts.isIntersectionTypeNode(type))
      return type.types.every((each) => this.describedBy(each)) ? some(type.types) : undefined;
    if (!isNamedType(type)) return undefined;
    const target = this.targetOf(type);
    if (target.kind === 'own') return declarations.has(target.node) ? [target.node] : some(basesOf(target.node));
    const isRow =
      target.kind === 'outside' && (target.from === orm ? rowNames.has(target.name) : target.name === 'InstanceType');
    return isRow ? (some(type.typeArguments?.slice(0, 1) ?? []) ?? []) : undefined;
  }

  private visit(type: ts.TypeNode, given: Thing[], scope: Arguments): void {
    const seen = entry(this.seen, type, () => new Set());
    const things = given.filter((thing) => !seen.has(thing) && seen.add(thing));
    if (things.length === 0) return;
    const each = (types: readonly ts.TypeNode[], values: Thing[]): void =>
      types.forEach((part) => this.visit(part, values, scope));
    if (this.describedBy(type)) {
      if (ts.isTypeReferenceNode(type) || ts.isIntersectionTypeNode(type)) this.places.set(type, seen);
    } else if (ts.isUnionTypeNode(type) || ts.isIntersectionTypeNode(type)) each(type.types, things);
    else if (ts.isParenthesizedTypeNode(type) || ts.isNamedTupleMember(type)) each([type.type], things);
    else if (ts.isTypeOperatorNode(type))
      each(type.operator === ts.SyntaxKind.ReadonlyKeyword ? [type.type] : [], things);
    else if (ts.isArrayTypeNode(type)) each([type.elementType], this.partsOf(things));
    else if (ts.isTupleTypeNode(type))
      type.elements.forEach((element, index) => each([element], this.valuesOf(things, String(index))));
    else if (ts.isFunctionTypeNode(type)) this.visitSignature(type, things, scope);
    else if (ts.isTypeLiteralNode(type)) this.visitMembers(type, type.members, things, scope);
    else if (ts.isIndexedAccessTypeNode(type) || ts.isImportTypeNode(type)) this.refuse(type, things);
    else if (isNamedType(type)) this.visitNamed(type, things, scope);
  }

  private visitNamed(type: NamedType, things: Thing[], scope: Arguments): void {
    const [target, args] = [this.targetOf(type), type.typeArguments ?? []];
    if (target.kind === 'parameter') {
      const [given, { constraint }] = [scope.get(target.node), target.node];
      if (given) this.visit(given[0], things, given[1]);
      else if (constraint && contains(constraint, (part) => ts.isTypeNode(part) && !!this.describedBy(part)))
        this.refuse(type, things);
    } else if (target.kind === 'outside') {
      if (SAME_VALUE.has(target.name)) return args[0] && this.visit(args[0], things, scope);
      if (!ANY_ROW.has(target.name) && !/^(Date|Buffer|ObjectId|Error)$/.test(target.name)) this.refuse(type, things);
      const parts = args.length > 0 ? this.partsOf(things) : [];
      const inner = [...parts, ...this.partsOf(parts)];
      for (const argument of args) this.visit(argument, inner, scope);
    } else if (!this.typing.isGenerated(target.node.getSourceFile().fileName) && !ts.isEnumDeclaration(target.node)) {
      const parameters = (target.node.typeParameters ?? []).slice(0, args.length);
      const inner: Arguments = new Map(parameters.map((node, index) => [node, [args[index]!, scope]]));
      for (const base of basesOf(target.node)) this.visit(base, things, inner);
      if (!ts.isTypeAliasDeclaration(target.node)) this.visitMembers(type, membersOfType(target.node), things, inner);
    }
  }

  private visitMembers(type: ts.Node, members: readonly ts.Node[], things: Thing[], scope: Arguments): void {
    // A converted row has its fields as they were declared, so it fits any type that speaks of fields alone.
    const namesRows = (): boolean =>
      members.some((member) => contains(member, (part) => ts.isTypeReferenceNode(part) && !!this.describedBy(part)));
    const rows = things.filter((thing) => this.typing.rowOf(thing));
    this.refuse(
      type,
      rows.filter((row) => !this.typing.rowOf(row)!.declaration || namesRows()),
    );
    for (const member of members) {
      const { name, type: declared } = member as ts.PropertySignature;
      const values = name ? this.valuesOf(things, keyOf(name) ?? '') : this.partsOf(things);
      if (ts.isMethodSignature(member) || ts.isMethodDeclaration(member)) this.visitSignature(member, values, scope);
      else if (declared) this.visit(declared, values, scope);
    }
  }

  private visitSignature({ parameters, type }: ts.SignatureDeclarationBase, things: Thing[], scope: Arguments): void {
    for (const thing of things.filter((each) => each instanceof FunctionThing)) {
      if (type) this.visit(type, [...thing.returned.things], scope);
      for (const [index, parameter] of parameters.entries())
        if (parameter.type) this.visit(parameter.type, [...(thing.parameters[index]?.things ?? [])], scope);
    }
  }

  private partsOf(things: Thing[]): Thing[] {
    const parts = new Set<Thing>();
    for (const thing of things)
      if (thing instanceof PlainObject && thing.isOrdinary)
        for (const part of entry(this.contents, thing, () => unique(thing.contents))) parts.add(part);
    return [...parts];
  }

  private valuesOf(things: Thing[], name: string): Thing[] {
    return things.flatMap((thing) => {
      if (thing instanceof PlainObject) return [...thing.slot(name).things, ...thing.unnamed.things];
      return thing instanceof Outsider ? [...this.graph.world.sharedProperty(name).things] : [];
    });
  }
}
