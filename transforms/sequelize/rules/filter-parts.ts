import { ts } from 'ts-morph';
import { assignmentTo } from '../../../analysis/filled-objects.js';
import { itemsOf, pairOf, pairsOf, type Pair } from '../../../analysis/literals.js';
import { accessedName, isAccess, isWithin, unwrap, type Access } from '../../../analysis/syntax.js';
import type { Addition } from '../../query.js';

/** A statement, or a property of an object that is merged in, that changes one key of a filter in a variable. */
export interface Part {
  node: ts.Node;
  owner: ts.Expression;
  pair: Pair;
  /** It adds to what the key holds: these operators to an object, or these filters to a list. */
  adds?: { by: Addition; bounds: Pair[]; items: ts.Expression[] };
}

/** The key of `owner.name` or `owner[key]`, as it would stand in an object literal. */
export function keyIn(access: ts.PropertyAccessExpression | ts.ElementAccessExpression): ts.PropertyName {
  if (ts.isPropertyAccessExpression(access)) return access.name;
  const expression = access.argumentExpression;
  return Object.assign(Object.create(expression) as ts.PropertyName, {
    kind: ts.SyntaxKind.ComputedPropertyName,
    expression,
  });
}

export const accessOn = (node: ts.Node): Access | undefined =>
  isAccess(node.parent) && node.parent.expression === node ? node.parent : undefined;

/** The statement `list.push(…)`. */
export function pushOn(list: ts.Node): ts.CallExpression | undefined {
  const method = accessOn(list);
  const call = method && accessedName(method) === 'push' && method.parent;
  const isPlain = call && ts.isCallExpression(call) && call.expression === method && !ts.isOptionalChain(call);
  return isPlain && ts.isExpressionStatement(call.parent) && !call.arguments.some(ts.isSpreadElement)
    ? call
    : undefined;
}

const isEmpty = (node: ts.Expression): boolean => (pairsOf(node) ?? itemsOf(node))?.length === 0;

/** `target || {}` or `target ?? []`. */
function isDefaulted(expression: ts.Expression, target: Access): boolean {
  const node = unwrap(expression);
  const isChoice = ts.isBinaryExpression(node) && /^(\|\||\?\?)$/.test(node.operatorToken.getText());
  return isChoice && node.left.getText() === target.getText() && isEmpty(node.right);
}

function additionIn(value: ts.Expression, target: Access): Part['adds'] {
  if (isDefaulted(value, target)) return { by: 'default', bounds: [], items: [] };
  if (!ts.isObjectLiteralExpression(value)) return undefined;
  const [first, ...others] = value.properties;
  if (!first) return { by: 'start', bounds: [], items: [] };
  const bounds = others.flatMap((property) => pairOf(property) ?? []);
  const keeps =
    ts.isSpreadAssignment(first) &&
    (first.expression.getText() === target.getText() || isDefaulted(first.expression, target));
  return keeps && bounds.length > 0 && bounds.length === others.length
    ? { by: 'spread', bounds, items: [] }
    : undefined;
}

/** The change that one reference to the variable makes, if it makes one. */
export function partAt(owner: ts.Identifier): Part | undefined {
  const access = accessOn(owner);
  if (!access) return undefined;
  const part = (node: ts.Expression, value: ts.Expression, adds: Part['adds']): Part => ({
    node,
    owner,
    pair: { name: keyIn(access), value },
    adds,
  });
  const [whole, push, inner] = [assignmentTo(access), pushOn(access), accessOn(access)];
  if (whole) return part(whole, whole.right, additionIn(whole.right, access));
  if (push) return part(push, access, { by: 'push', bounds: [], items: [...push.arguments] });
  const node = inner && assignmentTo(inner);
  return node && part(node, node.right, { by: 'key', bounds: [{ name: keyIn(inner), value: node.right }], items: [] });
}

/** The parts in `where = { ...where, age }` or `Object.assign(where, { age })`, and the reference in the spread. */
export function mergeAt(owner: ts.Identifier): { parts: Part[]; spread?: ts.Node } | undefined {
  const { parent } = owner;
  const isAssign =
    ts.isCallExpression(parent) &&
    parent.expression.getText() === 'Object.assign' &&
    ts.isExpressionStatement(parent.parent) &&
    parent.arguments.length === 2 &&
    parent.arguments[0] === owner;
  const literal = isAssign ? parent.arguments[1] : assignmentTo(owner)?.right;
  if (!literal || !ts.isObjectLiteralExpression(literal)) return undefined;
  const own = literal.properties
    .filter(ts.isSpreadAssignment)
    .find(({ expression }) => expression.getText() === owner.text);
  const parts = literal.properties.flatMap((node) => {
    const pair = pairOf(node);
    return pair ? { node, owner, pair } : [];
  });
  const isPlain = parts.length === literal.properties.length - (own ? 1 : 0);
  return isPlain && (isAssign ? !own : own) ? { parts, spread: own?.expression } : undefined;
}

/** The values that a part puts into the filter. */
export const valuesIn = ({ pair, adds }: Part): ts.Expression[] =>
  adds ? [...adds.bounds.map(({ value }) => value), ...adds.items] : [pair.value];

/** Whether a reference only carries over what the key held, as in `where.age = { ...where.age, … }`. */
export const isCarriedOver = (use: ts.Node, part: Part): boolean =>
  isWithin(use, part.node) && !valuesIn(part).some((value) => isWithin(use, value));
