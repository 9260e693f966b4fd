import { ts } from 'ts-morph';
import { entry, remembering, words } from '../../analysis/collections.js';
import type { FlowGraph } from '../../analysis/flow/graph.js';
import { PlainObject } from '../../analysis/flow/objects.js';
import type { Thing } from '../../analysis/flow/thing.js';
import { specifierOf } from '../../analysis/imports.js';
import { bindingOf } from '../../analysis/scope.js';
import { where } from '../../analysis/source.js';
import { decoratorsOf, hasModifier, walk } from '../../analysis/syntax.js';
import type { Model } from '../../schema-converters/data-model.js';
import { leave } from '../reasons.js';
import type { SequelizeFindings } from './flow/findings.js';
import { HelpersThing } from './flow/helpers.js';
import { ModelThing } from './flow/model.js';
import { RowThing, RowValues } from './flow/row.js';

/** They hold a row as it is. */
const HOLDERS = words('Array ReadonlyArray Promise Record Map Set');

/** A type that names a model's class, and that can name the type of its converted rows instead. */
export interface ClassReference {
  node: ts.TypeReferenceNode;
  model: Model;
}

function partsOf(thing: Thing): Thing[] {
  if (thing instanceof RowThing || thing instanceof RowValues)
    return (thing instanceof RowThing ? thing.values : thing).extras.contents;
  return thing instanceof PlainObject && !(thing instanceof ModelThing) ? thing.contents : [];
}

/** An interface or an alias that only its own file can use. */
function localType(name: ts.Identifier): ts.Node | undefined {
  const tree = name.getSourceFile();
  const [found, ...others] = tree.statements.filter(
    (each): each is ts.InterfaceDeclaration | ts.TypeAliasDeclaration =>
      (ts.isInterfaceDeclaration(each) || ts.isTypeAliasDeclaration(each)) && each.name.text === name.text,
  );
  const isListed = tree.statements.some((each) => ts.isExportDeclaration(each) && each.getText().includes(name.text));
  const isOpen = !found || others.length > 0 || isListed || hasModifier(found, ts.SyntaxKind.ExportKeyword);
  return isOpen || found.typeParameters || (ts.isInterfaceDeclaration(found) && found.heritageClauses)
    ? undefined
    : found;
}

/** A type from a package, or a global one, as a member of an object type. It stands beside a row, and cannot name its class. */
function isForeign(node: ts.TypeReferenceNode): boolean {
  const name = ts.isIdentifier(node.typeName) ? node.typeName : (node.typeName.getFirstToken() as ts.Identifier);
  const binding = bindingOf(name);
  const declaration = binding && ts.findAncestor(binding, ts.isImportDeclaration);
  const isOutside = declaration
    ? /^(\w|@\w)/.test(specifierOf(declaration)!)
    : !binding && !ts.isIdentifier(node.typeName);
  return (
    isOutside &&
    !node.typeArguments &&
    ts.isPropertySignature(node.parent) &&
    !/sequelize/.test(declaration?.getText() ?? '')
  );
}

/** A decorator is told the class that its signature names. */
export function isInDecoratedSignature({ parent }: ts.Node): boolean {
  const owners = [parent, ...(ts.isParameter(parent) ? [parent.parent] : [])];
  return owners.some((owner) => decoratorsOf(owner).length > 0);
}

/** Which TypeScript types the rows of each call are given. For use once the graph is solved. */
export class Annotations {
  /** The things and the types that hold each thing. */
  private readonly holders = new Map<Thing, (Thing | ts.TypeNode)[]>();
  private readonly typed = new Map<ts.Node, (RowThing | RowValues)[]>();
  private readonly types = new Map<Thing, ts.TypeNode[]>();

  constructor(
    private readonly graph: FlowGraph,
    private readonly findings: SequelizeFindings,
  ) {
    const hold = (thing: Thing, holder: Thing | ts.TypeNode): unknown =>
      entry(this.holders, thing, () => []).push(holder);
    for (const { type, value } of graph.annotations.filter(({ type }) => !findings.dropsType(type)))
      for (const thing of value.things) hold(thing, type);
    for (const thing of this.holders.keys()) {
      for (const part of partsOf(thing)) hold(part, thing);
      if (thing instanceof RowThing || thing instanceof RowValues)
        entry(this.typed, (thing instanceof RowThing ? thing : thing.row).origin, () => []).push(thing);
    }
  }

  typesOf(thing: Thing): ts.TypeNode[] {
    return entry(this.types, thing, () => {
      const reached = new Set<Thing | ts.TypeNode>([thing]);
      for (const each of reached) for (const holder of this.holders.get(each as Thing) ?? []) reached.add(holder);
      return [...reached].filter((each): each is ts.TypeNode => each !== thing && !this.holders.has(each as Thing));
    });
  }

  /** The classes that a type names. Undefined if it has a part that cannot be followed. */
  readonly referencesIn = remembering((type: ts.Node): ClassReference[] | undefined => {
    const [found, roots] = [[] as ClassReference[], new Set([type])];
    let isKnown = true;
    for (const root of roots)
      walk(root, (node) => {
        if (ts.isIntersectionTypeNode(node) || ts.isIndexedAccessTypeNode(node) || ts.isMappedTypeNode(node))
          isKnown = false;
        if (!ts.isTypeReferenceNode(node) || HOLDERS.has(node.typeName.getText()) || node.getText() === 'Date') return;
        const name = ts.isIdentifier(node.typeName) && !node.typeArguments ? node.typeName : undefined;
        const [thing, ...others] = name && bindingOf(name) ? this.graph.value(name).things : [];
        const local = name && localType(name);
        if (thing instanceof ModelThing && thing.model && others.length === 0) found.push({ node, model: thing.model });
        else if (local) roots.add(local);
        else if (!(thing instanceof HelpersThing) && !isForeign(node)) isKnown = false;
      });
    return isKnown ? found : undefined;
  });

  private typings(origin: ts.Node): { type: ts.TypeNode; named: ClassReference[] }[] {
    return (this.typed.get(origin) ?? []).flatMap((thing) =>
      this.typesOf(thing).map((type) => {
        const named = this.referencesIn(type)?.filter(
          ({ model }) => thing instanceof RowThing && model === thing.model,
        );
        return { type, named: named ?? [] };
      }),
    );
  }

  /** The places that name the class of the rows that a call gives. */
  namedFor(origin: ts.Node): ClassReference[] {
    return this.typings(origin).flatMap(({ named }) => named);
  }

  /** Leaves a call unless every type that its rows are given can be made to take converted ones. */
  requireChangeable(origin: ts.Node): void {
    const isFixed = ({ node }: ClassReference): boolean =>
      isInDecoratedSignature(node) || this.findings.followedAround(node) !== undefined;
    const { type } = this.typings(origin).find(({ named }) => named.length === 0 || named.some(isFixed)) ?? {};
    if (type) leave('row-typed', `a row is typed as ${type.getText().slice(0, 40)} at ${where(type)}`);
  }
}
