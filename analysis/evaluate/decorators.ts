import { ts } from 'ts-morph';
import { entry, lookUp } from '../collections.js';
import { bindingOf } from '../scope.js';
import { hasModifier, keyOf } from '../syntax.js';
import { globalValue } from './builtins.js';
import type { Evaluator } from './evaluator.js';
import { evaluate } from './expressions.js';
import { Class, Closure, Native, Obj, UNKNOWN, type Frame, type Value } from './values.js';

const K = ts.SyntaxKind;

/** One use of a library's decorator. */
export interface Decoration {
  name: string;
  args: Value[];
  node: ts.Node;
  /** Absent on a class. */
  member?: string;
  isStatic: boolean;
  /** The member's `get` and `set`, as the decorators before this one have left them. */
  descriptor: Value;
}

const decorations = new WeakMap<Class, Decoration[]>();
const scopes = new WeakMap<Class, Frame>();

/** Those on a class and its members, in the order they were applied: the lowest one of each first. */
export const decorationsOf = (owner: Class): Decoration[] => decorations.get(owner) ?? [];

/** A class and those that it extends, the furthest first. */
export const lineageOf = (owner: Class): Class[] => [
  ...(owner.parent instanceof Class ? lineageOf(owner.parent) : []),
  owner,
];

function ownerOf(target: Value): Class | undefined {
  const owner =
    target instanceof Class ? target : target instanceof Obj ? target.properties.get('constructor') : undefined;
  return owner instanceof Class ? owner : undefined;
}

/** Stands in for a library's decorator, and notes where it is applied. It may be written with or without arguments. */
export function decorator(name: string, applied?: (owner: Class, decoration: Decoration) => void): Native {
  const apply = (args: Value[]): Native =>
    new Native(({ args: [target, key, descriptor], node }) => {
      const owner = ownerOf(target);
      if (!owner) return undefined;
      const member = typeof key === 'string' ? key : undefined;
      const decoration = { name, args, node, member, isStatic: target === owner, descriptor };
      entry(decorations, owner, () => []).push(decoration);
      applied?.(owner, decoration);
      return undefined;
    });
  return new Native((call) => {
    const [target, key] = call.args;
    const isBare =
      ts.isDecorator(call.node) ||
      (ownerOf(target) !== undefined && !(target instanceof Class) && typeof key === 'string');
    return isBare ? apply([]).run(call) : apply(call.args);
  });
}

/** Calls the decorators of a class and of its members, as TypeScript's older kind does. */
export function applyDecorators(evaluator: Evaluator, node: ts.ClassLikeDeclaration, owner: Class, frame: Frame): void {
  scopes.set(owner, frame);
  const apply = (subject: ts.Node, args: Value[]): void => {
    const all = (ts.canHaveDecorators(subject) && ts.getDecorators(subject)) || [];
    const values = all.map((each) => [each, evaluate(evaluator, each.expression, frame)] as const);
    for (const [each, value] of values.reverse()) {
      const result = evaluator.call(value, { self: undefined, args, node: each });
      if (args.length > 2 && result instanceof Obj) args[2] = result;
    }
  };
  const nameOf = ({ name }: ts.ClassElement): string | undefined => name && keyOf(name);
  for (const member of node.members) {
    const name = nameOf(member);
    if (name === undefined || !ts.canHaveDecorators(member) || !ts.getDecorators(member)) continue;
    const accessors = node.members.filter((each) => nameOf(each) === name).filter(ts.isAccessor);
    const descriptor = Object.fromEntries(
      accessors.map((each) => [ts.isGetAccessor(each) ? 'get' : 'set', new Closure(each, frame)]),
    );
    apply(member, [hasModifier(member, K.StaticKeyword) ? owner : owner.prototype, name, new Obj(descriptor)]);
  }
  apply(node, [owner]);
}

const KEYWORD_TYPES: Partial<Record<ts.SyntaxKind, string>> = {
  [K.StringKeyword]: 'String',
  [K.StringLiteral]: 'String',
  [K.TemplateLiteralType]: 'String',
  [K.NumberKeyword]: 'Number',
  [K.NumericLiteral]: 'Number',
  [K.BooleanKeyword]: 'Boolean',
  [K.TrueKeyword]: 'Boolean',
  [K.FalseKeyword]: 'Boolean',
  [K.BigIntKeyword]: 'BigInt',
  [K.ArrayType]: 'Array',
  [K.TupleType]: 'Array',
};

const GLOBAL_TYPES: Record<string, string> = { ReadonlyArray: 'Array', Record: 'Object', Partial: 'Object' };

/** The declaration of a type alias or an interface, here or in the file that it is imported from. */
function declaredType(evaluator: Evaluator, name: ts.Identifier, depth = 0): ts.Node | undefined {
  const { project } = evaluator;
  const declaredIn = (tree: ts.SourceFile): ts.Node | undefined =>
    tree.statements.find(
      (each) => (ts.isTypeAliasDeclaration(each) || ts.isInterfaceDeclaration(each)) && each.name.text === name.text,
    );
  const statement = ts.findAncestor(bindingOf(name), ts.isImportDeclaration);
  if (!statement || depth > 0) return declaredIn(name.getSourceFile());
  const target = project.resolve(project.sourceOf(name), (statement.moduleSpecifier as ts.StringLiteral).text);
  return [...project.withDependencies(target ? [target] : [])].map(({ tree }) => declaredIn(tree)).find(Boolean);
}

function entityValue(evaluator: Evaluator, name: ts.EntityName, frame: Frame): Value {
  return ts.isIdentifier(name)
    ? evaluator.variable(name, frame)
    : evaluator.get(entityValue(evaluator, name.left, frame), name.right.text);
}

/** A built-in class is given by its name. */
function classOfType(evaluator: Evaluator, node: ts.TypeNode | undefined, frame: Frame, depth: number): Value {
  const inner = (part: ts.TypeNode): Value => (depth < 8 ? classOfType(evaluator, part, frame, depth + 1) : UNKNOWN);
  if (!node) return 'Object';
  if (ts.isParenthesizedTypeNode(node) || (ts.isTypeOperatorNode(node) && node.operator === K.ReadonlyKeyword))
    return inner(node.type);
  if (ts.isUnionTypeNode(node)) {
    const { strict, strictNullChecks = strict } = evaluator.project.compilerOptions;
    const types = node.types.filter((each) => strictNullChecks || !/^(null|undefined)$/.test(each.getText()));
    const [first, ...others] = types.map(inner);
    return others.every((each) => each === first) ? first : 'Object';
  }
  if (!ts.isTypeReferenceNode(node))
    return KEYWORD_TYPES[(ts.isLiteralTypeNode(node) ? node.literal : node).kind] ?? 'Object';
  const { typeName } = node;
  const declared = ts.isIdentifier(typeName) ? declaredType(evaluator, typeName) : undefined;
  if (declared) return ts.isTypeAliasDeclaration(declared) ? inner(declared.type) : 'Object';
  const value = lookUp(GLOBAL_TYPES, typeName.getText()) ?? entityValue(evaluator, typeName, frame);
  if (!(value instanceof Obj) || value.constructor !== Obj)
    return value instanceof Obj ? (value.global ?? value) : value;
  // An enum.
  const members = [...value.properties.values()];
  return members.every((each) => typeof each === 'string')
    ? 'String'
    : members.some((each) => typeof each === 'number')
      ? 'Number'
      : UNKNOWN;
}

/** The class that TypeScript notes as a property's type for its decorators. Unknown for a type from a package. */
export function designTypeOf(evaluator: Evaluator, owner: Class, member: string): Value {
  const declaration = (owner.node as ts.ClassLikeDeclaration).members.find(
    (each) => each.name && keyOf(each.name) === member,
  );
  const frame = scopes.get(owner)!;
  const type = classOfType(evaluator, (declaration as ts.PropertyDeclaration | undefined)?.type, frame, 0);
  return typeof type === 'string' ? globalValue(evaluator, type, frame) : type;
}
