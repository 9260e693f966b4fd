import { ts } from 'ts-morph';
import { words } from './collections.js';
import { itemsOf, pairsOf } from './literals.js';
import { isWritten, referencesTo, type Binding } from './scope.js';
import { accessedName, booleanOf, hasModifier, isAccess, keyOf, unwrap, withWrappers } from './syntax.js';

const CHANGING_METHODS = words('push pop shift unshift splice sort reverse fill copyWithin');

/** A literal, or arithmetic on literals. */
export function isArithmetic(expression: ts.Expression): boolean {
  const node = unwrap(expression);
  if (ts.isBinaryExpression(node)) return isArithmetic(node.left) && isArithmetic(node.right);
  if (ts.isPrefixUnaryExpression(node)) return isArithmetic(node.operand);
  return ts.isLiteralExpression(node) || booleanOf(node) !== undefined;
}

function isOnlyRead(use: ts.Node): boolean {
  const node = withWrappers(use);
  const { parent } = node;
  if (isAccess(parent) && parent.expression === node)
    return (
      !isWritten(parent) && !ts.isDeleteExpression(parent.parent) && !CHANGING_METHODS.has(accessedName(parent) ?? '')
    );
  if (ts.isCallExpression(parent)) return /^Object\.(keys|values|entries)$/.test(parent.expression.getText());
  if (ts.isPropertyAssignment(parent)) return /^(enum|values)$/.test(keyOf(parent.name) ?? '');
  return ts.isSpreadElement(parent) || ts.isSpreadAssignment(parent) || ts.isForOfStatement(parent);
}

/** Whether a constant holds an object or an array of literals, which its file only reads and does not export. */
export function isFixedTable(binding: Binding, value: ts.Expression): boolean {
  const parts = itemsOf(value) ?? pairsOf(value)?.map((pair) => pair.value);
  const isExported = hasModifier(binding.parent.parent.parent, ts.SyntaxKind.ExportKeyword);
  return !!parts?.every(isArithmetic) && !isExported && referencesTo(binding).every(isOnlyRead);
}
