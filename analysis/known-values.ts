import { ts } from 'ts-morph';
import { words } from './collections.js';
import { bindingOf, constantValue, isGlobal, isReassigned } from './scope.js';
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

/** Whether it is sure not to be undefined: a literal, the result of arithmetic or of a conversion, or has a default. */
export function isNeverMissing(expression: ts.Expression, depth = 0): boolean {
  const node = unwrap(expression);
  const holds = (child: ts.Expression | undefined): boolean =>
    child !== undefined && depth < 8 && isNeverMissing(child, depth + 1);
  if (ts.isIdentifier(node)) {
    const binding = bindingOf(node);
    return (
      binding !== undefined && !isReassigned(binding) && holds((binding.parent as ts.VariableDeclaration).initializer)
    );
  }
  if (ts.isConditionalExpression(node)) return holds(node.whenTrue) && holds(node.whenFalse);
  if (ts.isCallExpression(node))
    return /^((Number\.)?parse(Int|Float)|Number|Math\.\w+)$/.test(node.expression.getText());
  if (!ts.isBinaryExpression(node)) return ts.isLiteralExpression(node) || ts.isPrefixUnaryExpression(node);
  const operator = node.operatorToken.kind;
  if (operator === K.BarBarToken || operator === K.QuestionQuestionToken) return holds(node.right);
  return [K.PlusToken, K.MinusToken, K.AsteriskToken, K.SlashToken].includes(operator);
}
