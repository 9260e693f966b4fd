import { ts } from 'ts-morph';
import { hasModifier, isFunction, keyOf } from '../syntax.js';
import { applyDecorators } from './decorators.js';
import type { Evaluator } from './evaluator.js';
import { evaluate } from './expressions.js';
import { propertyKey } from './patterns.js';
import { executeAll } from './statements.js';
import { Class, Closure, Frame, Getter, Obj, UNKNOWN, type Value } from './values.js';

export function evaluateClass(evaluator: Evaluator, node: ts.ClassLikeDeclaration, outer: Frame): Class {
  const heritage = node.heritageClauses?.find(({ token }) => token === ts.SyntaxKind.ExtendsKeyword)?.types[0];
  const parent = heritage && evaluate(evaluator, heritage.expression, outer);
  const base = parent instanceof Obj ? parent : undefined;
  const name = ts.getNameOfDeclaration(node);
  const result = new Class(name && ts.isIdentifier(name) ? name.text : '', node, base);
  result.open = result.prototype.open = heritage !== undefined && !base;
  result.prototype.properties.set('constructor', result);
  const frame = new Frame(outer.source, outer, { self: result, base });
  if (node.name) evaluator.declare(node.name, result, frame);

  const fields: ts.PropertyDeclaration[] = [];
  let constructor: Closure | undefined;
  for (const member of node.members) {
    const isStatic = hasModifier(member, ts.SyntaxKind.StaticKeyword);
    const [owner, above] = isStatic ? [result, base] : [result.prototype, result.prototype.parent];
    if (ts.isClassStaticBlockDeclaration(member)) {
      executeAll(evaluator, member.body.statements, frame);
    } else if (ts.isConstructorDeclaration(member)) {
      if (member.body) constructor = new Closure(member, frame, above);
      result.constructs ||= member.body?.statements.some(hasEffect) ?? false;
    } else if (ts.isPropertyDeclaration(member)) {
      if (isStatic) defineField(evaluator, member, result, frame);
      else if (member.initializer) fields.push(member);
    } else if (isFunction(member) && member.name) {
      const key = propertyKey(evaluator, member.name, frame);
      if (typeof key !== 'string' || (ts.isSetAccessor(member) && owner.properties.has(key))) continue;
      owner.properties.set(key, new (ts.isGetAccessor(member) ? Getter : Closure)(member, frame, above));
    }
  }

  for (const { name, initializer } of fields) {
    const [key, value] = [keyOf(name), initializer!];
    if (key !== undefined)
      result.fields.set(
        key,
        ts.isArrowFunction(value) ? new Closure(value, frame, result.prototype.parent) : undefined,
      );
  }
  result.initialise = (self, args) => {
    if (!constructor && base instanceof Class) base.initialise?.(self, args);
    for (const field of fields) defineField(evaluator, field, self, new Frame(frame.source, frame, { self }));
    constructor?.node.parameters.forEach((parameter, index) => {
      if (ts.isParameterPropertyDeclaration(parameter, parameter.parent))
        self.properties.set(parameter.name.text, args[index]);
    });
    evaluator.call(constructor, { self, args, node });
  };
  applyDecorators(evaluator, node, result, frame);
  return result;
}

/** Anything but `super(…)` and a bare `this.name`, which only documents a type. */
function hasEffect(statement: ts.Statement): boolean {
  if (!ts.isExpressionStatement(statement)) return true;
  const { expression } = statement;
  const callsSuper = ts.isCallExpression(expression) && expression.expression.kind === ts.SyntaxKind.SuperKeyword;
  return !callsSuper && !ts.isPropertyAccessExpression(expression);
}

function defineField(evaluator: Evaluator, field: ts.PropertyDeclaration, owner: Obj, frame: Frame): void {
  const key = propertyKey(evaluator, field.name, frame);
  if (field.initializer && typeof key === 'string')
    owner.properties.set(key, evaluate(evaluator, field.initializer, frame));
}

export function evaluateEnum(evaluator: Evaluator, node: ts.EnumDeclaration, frame: Frame): Obj {
  const result = new Obj();
  let next: Value = 0;
  for (const member of node.members) {
    const value: Value = member.initializer ? evaluate(evaluator, member.initializer, frame) : next;
    const key = String(propertyKey(evaluator, member.name, frame));
    result.properties.set(key, value);
    if (typeof value === 'number') result.properties.set(String(value), key);
    next = typeof value === 'number' ? value + 1 : UNKNOWN;
  }
  return result;
}
