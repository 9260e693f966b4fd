import { ts } from 'ts-morph';
import { lookUp } from '../collections.js';
import { keyOf } from '../syntax.js';
import { TypeNames } from '../type-names.js';
import { globalValue } from './builtins.js';
import { scopeOf } from './decorators.js';
import type { Evaluator } from './evaluator.js';
import { Class, Obj, UNKNOWN, type Frame, type Value } from './values.js';

const K = ts.SyntaxKind;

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
  const target = new TypeNames(evaluator.project).targetOf(node);
  if (target.kind === 'own' && ts.isTypeAliasDeclaration(target.node)) return inner(target.node.type);
  if (target.kind === 'own' && ts.isInterfaceDeclaration(target.node)) return 'Object';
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
  const frame = scopeOf(owner);
  const type = classOfType(evaluator, (declaration as ts.PropertyDeclaration | undefined)?.type, frame, 0);
  return typeof type === 'string' ? globalValue(evaluator, type, frame) : type;
}
