import { ts } from 'ts-morph';
import { words } from './collections.js';
import { constantValue, isGlobal } from './scope.js';
import { booleanOf, calledName, isAccess, isNull, unwrap, type Access } from './syntax.js';

/** What an expression is sure to be, whatever the input. Type annotations are not believed. */
export interface Known {
  type: 'text' | 'int' | 'float' | 'boolean' | 'date' | 'null';
  nullable?: boolean;
  /** Its value, for a literal. */
  value?: string | number | boolean;
}

const K = ts.SyntaxKind;
const TEXT_METHODS = words('toLowerCase toUpperCase trim toISOString toFixed padStart padEnd');
const TESTS = new Set([
  K.EqualsEqualsEqualsToken,
  K.ExclamationEqualsEqualsToken,
  K.EqualsEqualsToken,
  K.ExclamationEqualsToken,
  K.LessThanToken,
  K.GreaterThanToken,
  K.LessThanEqualsToken,
  K.GreaterThanEqualsToken,
]);

function either(a: Known | undefined, b: Known | undefined): Known | undefined {
  if (!a || !b) return undefined;
  if (a.type === 'null' || b.type === 'null') return { type: a.type === 'null' ? b.type : a.type, nullable: true };
  return a.type === b.type ? { type: a.type, nullable: a.nullable || b.nullable } : undefined;
}

function ofNumber(value: number): Known | undefined {
  if (!Number.isFinite(value)) return undefined;
  return { type: Number.isInteger(value) && Math.abs(value) < 2 ** 31 ? 'int' : 'float', value };
}

/** `ofProperty` answers for `row.field`. */
export function knownValue(
  expression: ts.Expression,
  ofProperty: (node: Access) => Known | undefined,
  depth = 0,
): Known | undefined {
  const node = unwrap(expression);
  const known = (child: ts.Expression | undefined): Known | undefined =>
    child && depth < 8 ? knownValue(child, ofProperty, depth + 1) : undefined;
  if (ts.isStringLiteralLike(node)) return { type: 'text', value: node.text };
  if (ts.isTemplateExpression(node)) return { type: 'text' };
  if (ts.isNumericLiteral(node)) return ofNumber(Number(node.text));
  if (booleanOf(node) !== undefined) return { type: 'boolean', value: booleanOf(node) };
  if (isNull(node)) return { type: 'null', nullable: true };
  if (ts.isIdentifier(node)) return known(constantValue(node));
  if (isAccess(node)) return ts.isOptionalChain(node) ? undefined : ofProperty(node);
  if (ts.isConditionalExpression(node)) return either(known(node.whenTrue), known(node.whenFalse));
  if (ts.isNewExpression(node))
    return isGlobal(node.expression, 'Date') && !node.arguments?.length ? { type: 'date' } : undefined;
  if (ts.isPrefixUnaryExpression(node)) {
    if (node.operator === K.ExclamationToken) return { type: 'boolean' };
    return node.operator === K.MinusToken && ts.isNumericLiteral(node.operand)
      ? ofNumber(-Number(node.operand.text))
      : undefined;
  }
  if (ts.isCallExpression(node) && !ts.isOptionalChain(node)) {
    if (isGlobal(node.expression, 'Boolean')) return { type: 'boolean' };
    return isGlobal(node.expression, 'String') || TEXT_METHODS.has(calledName(node) ?? '')
      ? { type: 'text' }
      : undefined;
  }
  if (!ts.isBinaryExpression(node)) return undefined;
  if (TESTS.has(node.operatorToken.kind)) return { type: 'boolean' };
  const isText = (side: ts.Expression): boolean => known(side)?.type === 'text' && !known(side)!.nullable;
  return node.operatorToken.kind === K.PlusToken && (isText(node.right) || isText(node.left))
    ? { type: 'text' }
    : undefined;
}
