import { ts } from 'ts-morph';
import { reachable } from '../../../analysis/collections.js';
import { FunctionThing } from '../../../analysis/flow/functions.js';
import { PlainObject } from '../../../analysis/flow/objects.js';
import { pairOf } from '../../../analysis/literals.js';
import { bindingOf, isGlobal, isWritten, referencesTo } from '../../../analysis/scope.js';
import {
  accessedName,
  assignmentOf,
  calledName,
  isAccess,
  isAssignment,
  keyOf,
  receiverOf,
  returnedBy,
  stringOf,
  unwrap,
} from '../../../analysis/syntax.js';
import type { Context } from './context.js';

const K = ts.SyntaxKind;
const CHOICES = new Set([K.BarBarToken, K.QuestionQuestionToken, K.AmpersandAmpersandToken]);

function usesOf(node: ts.Expression): ts.Identifier[] {
  const binding = ts.isIdentifier(node) ? bindingOf(node) : undefined;
  return binding ? referencesTo(binding) : [];
}

/** What a variable is given, or what is added to its list. */
function givenTo(name: ts.Identifier, context: Context): (ts.Expression | undefined)[] {
  const declaration = bindingOf(name)?.parent;
  const later = usesOf(name).flatMap((use) => {
    const { parent } = use;
    if (isAssignment(parent) && parent.left === use) return parent.right;
    const call = parent.parent;
    const adds =
      ts.isCallExpression(call) && receiverOf(call) === use && /^(push|unshift)$/.test(calledName(call) ?? '');
    return adds ? call.arguments : [];
  });
  const passed = declaration && ts.isParameter(declaration) ? context.argumentsFor(declaration) : undefined;
  return [(declaration as ts.VariableDeclaration | undefined)?.initializer, ...(passed ?? []), ...later];
}

function resultsOf(call: ts.CallExpression, context: Context): ts.Expression[] {
  const name = calledName(call) ?? '';
  if (/^(filter|slice|concat)$/.test(name)) return [receiverOf(call)!, ...(name === 'concat' ? call.arguments : [])];
  const callee = /^(map|flatMap|reduce)$/.test(name) ? call.arguments[0] : call.expression;
  const things = callee ? context.thingsAt(callee) : [];
  return things.flatMap((thing) => (thing instanceof FunctionThing ? returnedBy(thing.node) : []));
}

/** What a property is given in the literals that its owner may be, and by assignments to the owner's variable. */
function heldBy(
  access: ts.PropertyAccessExpression | ts.ElementAccessExpression,
  context: Context,
): (ts.Expression | undefined)[] {
  const name = accessedName(access);
  const isIt = (other: string | undefined): boolean => name === undefined || other === undefined || other === name;
  const written = context.thingsAt(access.expression).flatMap((thing) => {
    const made = thing instanceof PlainObject ? thing.madeAt : undefined;
    if (made && ts.isArrayLiteralExpression(made)) return name === undefined || /^\d/.test(name) ? made : [];
    const pairs = made && ts.isObjectLiteralExpression(made) ? made.properties.map(pairOf) : [];
    return pairs.flatMap((pair) => (pair && isIt(keyOf(pair.name)) ? pair.value : []));
  });
  const assigned = usesOf(access.expression).map(({ parent }) =>
    isAccess(parent) && isIt(accessedName(parent)) ? assignmentOf(parent)?.right : undefined,
  );
  return [...written, ...assigned];
}

function stepBack(node: ts.Expression, context: Context): readonly (ts.Expression | undefined)[] {
  if (ts.isIdentifier(node)) return givenTo(node, context);
  if (isAccess(node)) return heldBy(node, context);
  if (ts.isCallExpression(node)) return resultsOf(node, context);
  if (ts.isConditionalExpression(node)) return [node.whenTrue, node.whenFalse];
  if (ts.isBinaryExpression(node)) return CHOICES.has(node.operatorToken.kind) ? [node.left, node.right] : [];
  if (ts.isArrayLiteralExpression(node)) return node.elements;
  if (ts.isObjectLiteralExpression(node))
    return node.properties.filter(ts.isSpreadAssignment).map((each) => each.expression);
  return ts.isAwaitExpression(node) || ts.isSpreadElement(node) ? [node.expression] : [];
}

/**
 * The expressions that a value, its items or its properties are seen to come from. The flow graph takes all texts and
 * patterns for one thing, so it cannot tell.
 */
function sourcesOf(node: ts.Expression, context: Context): ts.Expression[] {
  const before = (each: ts.Expression): ts.Expression[] =>
    stepBack(each, context).flatMap((part) => (part ? unwrap(part) : []));
  return [...reachable([unwrap(node)], before)];
}

export const isRegExpCall = (node: ts.Node): node is ts.NewExpression | ts.CallExpression =>
  (ts.isNewExpression(node) || ts.isCallExpression(node)) && isGlobal(node.expression, 'RegExp');

/** Whether a value, or an item of it, is seen to be a regular expression. */
export const mayBePattern = (node: ts.Expression, context: Context): boolean =>
  sourcesOf(node, context).some((each) => ts.isRegularExpressionLiteral(each) || isRegExpCall(each));

/** A text that is put together, with `*` for each part that is not written out. */
function outlineOf(given: ts.Expression): string {
  const node = unwrap(given);
  if (ts.isTemplateExpression(node))
    return [node.head, ...node.templateSpans.map((span) => span.literal)].map(({ text }) => text).join('*');
  const isJoined = ts.isBinaryExpression(node) && node.operatorToken.kind === K.PlusToken;
  return isJoined ? outlineOf(node.left) + outlineOf(node.right) : (stringOf(node) ?? '*');
}

/** The outlines of the texts that a value may be. */
export const textsIn = (node: ts.Expression, context: Context): string[] => sourcesOf(node, context).map(outlineOf);

/** The outlines of the keys that an object is seen to be given, such as `items.*.count`. */
export function keysGiven(node: ts.Expression, context: Context): string[] {
  const ofName = (name: ts.PropertyName): string[] =>
    ts.isComputedPropertyName(name) ? textsIn(name.expression, context) : [name.text];
  return sourcesOf(node, context).flatMap((each) => {
    if (ts.isObjectLiteralExpression(each)) return each.properties.flatMap(({ name }) => (name ? ofName(name) : []));
    if (ts.isCallExpression(each) && calledName(each) === 'fromEntries')
      return each.arguments.flatMap((pairs) => textsIn(pairs, context));
    return usesOf(each).flatMap(({ parent }) =>
      ts.isElementAccessExpression(parent) && isWritten(parent) ? textsIn(parent.argumentExpression, context) : [],
    );
  });
}
