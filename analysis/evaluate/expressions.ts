import { ts } from 'ts-morph';
import { isImportCall } from '../imports.js';
import { isAccess, isAssignment, isIncrement, isWrapper, unwrap, type Access } from '../syntax.js';
import { callUnknown } from './builtins.js';
import { evaluateClass } from './classes.js';
import type { Evaluator } from './evaluator.js';
import { applyOperator, concatenate, typeOf } from './operators.js';
import { propertyKey } from './patterns.js';
import {
  Class,
  Closure,
  Getter,
  Obj,
  oneOf,
  truthOf,
  UNKNOWN,
  UNKNOWN_PRIMITIVE,
  Unknown,
  type Frame,
  type Value,
} from './values.js';

const K = ts.SyntaxKind;

const KEYWORDS = new Map<ts.SyntaxKind, Value>([
  [K.TrueKeyword, true],
  [K.FalseKeyword, false],
  [K.NullKeyword, null],
]);

export function evaluate(evaluator: Evaluator, node: ts.Expression, frame: Frame): Value {
  evaluator.step();
  const value = (child: ts.Expression): Value => evaluate(evaluator, child, frame);
  if (ts.isIdentifier(node)) return evaluator.variable(node, frame);
  if (ts.isStringLiteralLike(node)) return node.text;
  if (ts.isNumericLiteral(node)) return Number(node.text);
  if (KEYWORDS.has(node.kind)) return KEYWORDS.get(node.kind);
  if (node.kind === K.ThisKeyword) return frame.context?.self;
  if (node.kind === K.SuperKeyword) return frame.context?.base ?? UNKNOWN;
  if (isWrapper(node) || ts.isAwaitExpression(node)) return value(node.expression);
  if (isAccess(node)) {
    const object = value(node.expression);
    return object == null && ts.isOptionalChain(node)
      ? undefined
      : evaluator.get(object, keyOf(evaluator, node, frame));
  }
  if (ts.isCallExpression(node)) return evaluateCall(evaluator, node, frame);
  if (ts.isNewExpression(node))
    return evaluator.construct(value(node.expression), evaluateList(evaluator, node.arguments ?? [], frame), node);
  if (ts.isObjectLiteralExpression(node)) return evaluateObject(evaluator, node, frame);
  if (ts.isArrayLiteralExpression(node)) return evaluateList(evaluator, node.elements, frame);
  if (ts.isArrowFunction(node) || ts.isFunctionExpression(node)) return new Closure(node, frame);
  if (ts.isClassExpression(node)) return evaluateClass(evaluator, node, frame);
  if (ts.isTemplateExpression(node))
    return concatenate([
      node.head.text,
      ...node.templateSpans.flatMap((span) => [value(span.expression), span.literal.text]),
    ]);
  if (ts.isBinaryExpression(node)) return evaluateBinary(evaluator, node, frame);
  if (ts.isConditionalExpression(node)) {
    const truth = truthOf(value(node.condition));
    if (truth !== undefined) return value(truth ? node.whenTrue : node.whenFalse);
    return oneOf(
      evaluator.journal.either(
        () => value(node.whenTrue),
        () => value(node.whenFalse),
      ),
    );
  }
  if (isIncrement(node)) {
    const before = value(node.operand);
    const after = applyOperator(K.MinusToken, before, node.operator === K.PlusPlusToken ? -1 : 1);
    assignTo(evaluator, node.operand, after, frame);
    return ts.isPrefixUnaryExpression(node) ? after : before;
  }
  return evaluateUnary(evaluator, node, frame);
}

function evaluateUnary(evaluator: Evaluator, node: ts.Node, frame: Frame): Value {
  const value = (child: ts.Expression): Value => evaluate(evaluator, child, frame);
  if (ts.isPrefixUnaryExpression(node)) {
    const operand = value(node.operand);
    if (node.operator === K.ExclamationToken)
      return truthOf(operand) === undefined ? UNKNOWN_PRIMITIVE : !truthOf(operand);
    if (node.operator === K.TildeToken) return applyOperator(K.MinusToken, -1, operand);
    return applyOperator(K.AsteriskToken, operand, node.operator === K.MinusToken ? -1 : 1);
  }
  if (ts.isTypeOfExpression(node)) return typeOf(value(node.expression));
  if (ts.isVoidExpression(node)) return void value(node.expression);
  if (ts.isDeleteExpression(node) && isAccess(node.expression)) {
    const [object, key] = [value(node.expression.expression), keyOf(evaluator, node.expression, frame)];
    const certain = object instanceof Obj && typeof key === 'string' && !evaluator.journal.uncertain;
    evaluator.set(object, key, undefined);
    if (certain) return object.properties.delete(key);
  }
  if (ts.isRegularExpressionLiteral(node)) return regularExpression(node.text);
  return ts.isMetaProperty(node) ? evaluator.modules.meta(frame.source) : UNKNOWN;
}

function regularExpression(text: string): Value {
  const end = text.lastIndexOf('/');
  try {
    return new RegExp(text.slice(1, end), text.slice(end + 1));
  } catch {
    // Syntax that is newer than this version of Node.
    return UNKNOWN;
  }
}

function keyOf(evaluator: Evaluator, node: Access, frame: Frame): Value {
  return ts.isPropertyAccessExpression(node) ? node.name.text : evaluate(evaluator, node.argumentExpression, frame);
}

/** A spread of something unknown leaves one unknown item in its place. */
function evaluateList(evaluator: Evaluator, nodes: readonly ts.Expression[], frame: Frame): Value[] {
  return nodes.flatMap((node): Value[] => {
    if (!ts.isSpreadElement(node)) return [evaluate(evaluator, node, frame)];
    const items = evaluate(evaluator, node.expression, frame);
    if (!Array.isArray(items)) return [UNKNOWN];
    items.forEach(() => evaluator.step());
    return items;
  });
}

function evaluateObject(evaluator: Evaluator, node: ts.ObjectLiteralExpression, frame: Frame): Obj {
  const object = new Obj();
  object.literal = node;
  const unnamed: Value[] = [];
  const written = (object.written = new Map<string, ts.Node>());
  for (const property of node.properties) {
    if (ts.isSpreadAssignment(property)) {
      const spread = evaluate(evaluator, property.expression, frame);
      const take = (key: string, value: Value): void => {
        object.properties.set(key, value);
        written.delete(key);
      };
      evaluator.copy(spread, take, object);
      continue;
    }
    const key = propertyKey(evaluator, property.name, frame);
    const value = ts.isPropertyAssignment(property)
      ? evaluate(evaluator, property.initializer, frame)
      : ts.isShorthandPropertyAssignment(property)
        ? evaluator.variable(property.name, frame)
        : new (ts.isGetAccessor(property) ? Getter : Closure)(property, frame);
    if (ts.isComputedPropertyName(property.name)) evaluator.noteComputedWrite(property, key, value);
    if (typeof key === 'string' || typeof key === 'number') object.properties.set(String(key), value);
    else unnamed.push(value);
    if (typeof key === 'string') written.set(key, property);
  }
  if (unnamed.length > 0 && !object.open) object.unnamed = unnamed;
  object.open ||= unnamed.length > 0;
  return object;
}

function evaluateCall(evaluator: Evaluator, node: ts.CallExpression, frame: Frame): Value {
  const args = (): Value[] => evaluateList(evaluator, node.arguments, frame);
  if (isImportCall(node)) return evaluator.modules.load(node, args()[0], frame.source);
  const target = unwrap(node.expression);
  if (target.kind === K.SuperKeyword) {
    const { self, base } = frame.context ?? {};
    const owner = base?.get('constructor');
    if (owner instanceof Class && self instanceof Obj) owner.initialise?.(self, args());
    return undefined;
  }
  const object = isAccess(target) ? evaluate(evaluator, target.expression, frame) : undefined;
  const key = isAccess(target) ? keyOf(evaluator, target, frame) : undefined;
  if (isAccess(target) && object == null && ts.isOptionalChain(target)) return undefined;
  const callee = isAccess(target) ? evaluator.get(object, key) : evaluate(evaluator, target, frame);
  if (callee == null && ts.isOptionalChain(node)) return undefined;
  const self = isAccess(target) && target.expression.kind === K.SuperKeyword ? frame.context?.self : object;
  const invocation = { self, args: args(), node };
  if (callee instanceof Obj) return evaluator.call(callee, invocation);
  return callUnknown(evaluator, ts.isIdentifier(target) ? target.text : key, invocation);
}

function evaluateBinary(evaluator: Evaluator, node: ts.BinaryExpression, frame: Frame): Value {
  const operator = node.operatorToken.kind;
  const right = (): Value => evaluate(evaluator, node.right, frame);
  const store = (value: Value): Value => {
    if (isAssignment(node)) assignTo(evaluator, node.left, value, frame);
    return value;
  };
  if (operator === K.EqualsToken) return store(right());
  const left = evaluate(evaluator, node.left, frame);
  const shortCircuit = (keepsLeft: boolean | undefined, kept: Value): Value => {
    if (keepsLeft !== undefined) return keepsLeft ? left : store(right());
    return oneOf(
      evaluator.journal.either(
        () => kept,
        () => store(right()),
      ),
    );
  };
  const truth = truthOf(left);
  switch (operator) {
    case K.CommaToken:
      return right();
    case K.AmpersandAmpersandToken:
    case K.AmpersandAmpersandEqualsToken:
      return shortCircuit(truth === undefined ? undefined : !truth, UNKNOWN_PRIMITIVE);
    case K.BarBarToken:
    case K.BarBarEqualsToken:
      return shortCircuit(truth, left);
    case K.QuestionQuestionToken:
    case K.QuestionQuestionEqualsToken:
      return shortCircuit(left instanceof Unknown ? truth || undefined : left != null, left);
    case K.InKeyword: {
      const object = right();
      const found = object instanceof Obj && typeof left === 'string' ? evaluator.get(object, left) : UNKNOWN;
      return found instanceof Unknown ? UNKNOWN_PRIMITIVE : found !== undefined;
    }
    default:
      return store(applyOperator(operator, left, right()));
  }
}

export function assignTo(evaluator: Evaluator, node: ts.Expression, value: Value, frame: Frame): void {
  const target = unwrap(node);
  if (ts.isIdentifier(target)) {
    evaluator.assign(target, value, frame);
  } else if (isAccess(target)) {
    const object = evaluate(evaluator, target.expression, frame);
    const key = keyOf(evaluator, target, frame);
    if (ts.isElementAccessExpression(target)) evaluator.noteComputedWrite(target, key, value);
    evaluator.set(object, key, value);
  } else {
    // A destructuring assignment: whatever it names is no longer known.
    const forget = (child: ts.Node): void =>
      ts.isIdentifier(child) ? evaluator.assign(child, UNKNOWN, frame) : child.forEachChild(forget);
    forget(target);
  }
}
