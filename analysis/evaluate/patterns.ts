import { ts } from 'ts-morph';
import { keyOf } from '../syntax.js';
import type { Evaluator } from './evaluator.js';
import { evaluate } from './expressions.js';
import { Obj, oneOf, UNKNOWN, Unknown, type Frame, type Value } from './values.js';

type Declaration = ts.ParameterDeclaration | ts.BindingElement;

export function propertyKey(evaluator: Evaluator, name: ts.PropertyName, frame: Frame): Value {
  return ts.isComputedPropertyName(name) ? evaluate(evaluator, name.expression, frame) : keyOf(name);
}

/** Binds a parameter or an element of a pattern, with its default. */
export function bindPattern(evaluator: Evaluator, node: Declaration, given: Value, frame: Frame): void {
  let value = given;
  if (node.initializer && (given === undefined || (given instanceof Unknown && given.open))) {
    const fallback = evaluate(evaluator, node.initializer, frame);
    value = given === undefined ? fallback : oneOf([given, fallback]);
  }
  bindName(evaluator, node.name, value, frame);
}

export function bindName(evaluator: Evaluator, name: ts.BindingName, value: Value, frame: Frame): void {
  if (ts.isIdentifier(name)) return evaluator.declare(name, value, frame);
  const taken = new Set<Value>();
  name.elements.forEach((element: ts.ArrayBindingElement, index: number) => {
    if (ts.isOmittedExpression(element)) return;
    let part: Value;
    if (!element.dotDotDotToken) {
      const key = ts.isArrayBindingPattern(name)
        ? index
        : propertyKey(evaluator, element.propertyName ?? (element.name as ts.Identifier), frame);
      taken.add(key);
      part = evaluator.get(value, key);
    } else if (ts.isArrayBindingPattern(name)) {
      part = Array.isArray(value) ? value.slice(index) : UNKNOWN;
    } else {
      const rest = (part = new Obj());
      evaluator.copy(value, (key, item) => taken.has(key) || rest.properties.set(key, item), rest);
    }
    bindPattern(evaluator, element, part, frame);
  });
}
