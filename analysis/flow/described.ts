import { ts } from 'ts-morph';
import { keyOf } from '../syntax.js';
import type { Cell } from './cell.js';
import { PlainObject } from './objects.js';
import { World } from './world.js';

/** The one interface or alias of that name in the file. */
function ownDeclaration({ typeName }: ts.TypeReferenceNode): ts.Node | undefined {
  const isParameter = (node: ts.Node): boolean =>
    (node as ts.SignatureDeclaration).typeParameters?.some(({ name }) => name.text === typeName.getText()) ?? false;
  const found: (ts.InterfaceDeclaration | ts.TypeAliasDeclaration | ts.ClassDeclaration)[] = [];
  for (let scope: ts.Node | undefined = typeName; scope; scope = scope.parent)
    for (const each of (scope as Partial<ts.Block>).statements ?? [])
      if (ts.isInterfaceDeclaration(each) || ts.isTypeAliasDeclaration(each) || ts.isClassDeclaration(each))
        if (each.name?.text === typeName.getText()) found.push(each);
  const [only] = found;
  if (!only || found.length > 1 || only.typeParameters || ts.findAncestor(typeName, isParameter)) return undefined;
  return ts.isTypeAliasDeclaration(only) ? only.type : only.heritageClauses ? undefined : only;
}

/** The properties of an object type that is written out in the file, perhaps promised or optional. */
function propertiesOf(type: ts.Node, seen: ts.Node[]): ts.PropertySignature[] | undefined {
  if (seen.includes(type)) return undefined;
  if (ts.isTypeLiteralNode(type) || ts.isInterfaceDeclaration(type)) {
    const named = type.members.filter(ts.isPropertySignature).filter(({ name }) => keyOf(name) !== undefined);
    return named.length === type.members.length ? named : undefined;
  }
  const [inner, ...others] = ts.isUnionTypeNode(type)
    ? type.types.filter((each) => !/^(null|undefined)$/.test(each.getText()))
    : ts.isTypeReferenceNode(type)
      ? [type.typeName.getText() === 'Promise' ? type.typeArguments?.[0] : ownDeclaration(type)]
      : [];
  return inner && others.length === 0 ? propertiesOf(inner, [...seen, type]) : undefined;
}

const DEEPEST = 4;

/** A value without the parts that a type asks nothing of: the properties that it does not list, or lists as `any` or a scalar. */
export function describedPart(world: World, value: Cell, type: ts.TypeNode, depth = 0): Cell {
  const properties = depth < DEEPEST && propertiesOf(type, []);
  if (!properties) return value;
  const [objects, view] = [world.cell(), new PlainObject(world)];
  const part = world.cell(view);
  value.each((thing) => (thing.constructor === PlainObject ? objects : part).add(thing));
  for (const { name, type: declared } of properties) {
    if (!declared || /^(any|unknown|string|number|boolean)(\[\])?$/.test(declared.getText())) continue;
    const property = { name: keyOf(name), node: name };
    view.write(property, describedPart(world, world.read(objects, property), declared, depth + 1));
  }
  return part;
}
