import { ts } from 'ts-morph';
import { candidatesOf, Class, Closure, isPrimitive, Native, UNKNOWN_PRIMITIVE, Unknown, type Value } from './values.js';

const K = ts.SyntaxKind;
const LONGEST_STRING = 100_000;

// The operands are primitives of any type; `number` only satisfies the compiler.
const ARITHMETIC: Partial<Record<ts.SyntaxKind, (left: number, right: number) => Value>> = {
  [K.MinusToken]: (a, b) => a - b,
  [K.AsteriskToken]: (a, b) => a * b,
  [K.AsteriskAsteriskToken]: (a, b) => a ** b,
  [K.SlashToken]: (a, b) => a / b,
  [K.PercentToken]: (a, b) => a % b,
  [K.LessThanToken]: (a, b) => a < b,
  [K.LessThanEqualsToken]: (a, b) => a <= b,
  [K.GreaterThanToken]: (a, b) => a > b,
  [K.GreaterThanEqualsToken]: (a, b) => a >= b,
  [K.LessThanLessThanToken]: (a, b) => a << b,
  [K.BarToken]: (a, b) => a | b,
  [K.AmpersandToken]: (a, b) => a & b,
  [K.EqualsEqualsToken]: (a, b) => a == b,
  [K.ExclamationEqualsToken]: (a, b) => a != b,
};

/** Joins text. With unknown parts, the known text is kept as a hint, such as the scheme of a URL. */
export function concatenate(parts: Value[]): Value {
  const textOf = (part: Value): string =>
    isPrimitive(part) ? String(part) : (candidatesOf(part).find((each) => typeof each === 'string') ?? '');
  const joined = parts.map(textOf).join('');
  if (joined.length > LONGEST_STRING) return UNKNOWN_PRIMITIVE;
  return parts.every(isPrimitive) ? joined : new Unknown([joined], true, true);
}

export function applyOperator(operator: ts.SyntaxKind, left: Value, right: Value): Value {
  const isUnknown = left instanceof Unknown || right instanceof Unknown;
  if (operator === K.EqualsEqualsEqualsToken) return isUnknown ? UNKNOWN_PRIMITIVE : left === right;
  if (operator === K.ExclamationEqualsEqualsToken) return isUnknown ? UNKNOWN_PRIMITIVE : left !== right;
  if (operator === K.PlusToken || operator === K.PlusEqualsToken)
    return typeof left === 'number' && typeof right === 'number' ? left + right : concatenate([left, right]);
  const comparesWithNull = !isUnknown && (left == null || right == null);
  if (!comparesWithNull && (!isPrimitive(left) || !isPrimitive(right))) return UNKNOWN_PRIMITIVE;
  const operand = (value: Value): number => (isPrimitive(value) ? value : NaN) as number;
  return ARITHMETIC[operator]?.(operand(left), operand(right)) ?? UNKNOWN_PRIMITIVE;
}

export function typeOf(value: Value): Value {
  if (value instanceof Unknown) return UNKNOWN_PRIMITIVE;
  return value instanceof Closure || value instanceof Class || value instanceof Native ? 'function' : typeof value;
}
