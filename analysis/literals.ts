import { ts } from 'ts-morph';
import { keyOf, unwrap } from './syntax.js';

/** A property of an object literal. */
export interface Pair {
  name: ts.PropertyName;
  value: ts.Expression;
}

/** `name: value` or `name`, as opposed to a spread, a method or an accessor. */
export function pairOf(property: ts.ObjectLiteralElementLike): Pair | undefined {
  if (ts.isShorthandPropertyAssignment(property)) return { name: property.name, value: property.name };
  return ts.isPropertyAssignment(property) ? { name: property.name, value: property.initializer } : undefined;
}

/** The properties of an object literal that has nothing but plain properties. */
export function pairsOf(node: ts.Expression): Pair[] | undefined {
  const object = unwrap(node);
  if (!ts.isObjectLiteralExpression(object)) return undefined;
  const pairs = object.properties.flatMap((property) => pairOf(property) ?? []);
  const keys = pairs.map(({ name }) => keyOf(name) ?? name.getText());
  return pairs.length === object.properties.length && new Set(keys).size === keys.length ? pairs : undefined;
}

/** The items of an array literal that has no spread and no hole. */
export function itemsOf(node: ts.Expression): ts.Expression[] | undefined {
  const list = unwrap(node);
  const isPlain =
    ts.isArrayLiteralExpression(list) &&
    !list.elements.some((item) => ts.isSpreadElement(item) || ts.isOmittedExpression(item));
  return isPlain ? [...list.elements] : undefined;
}
