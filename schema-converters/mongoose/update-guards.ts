import { ts } from 'ts-morph';
import { constantValue } from '../../analysis/scope.js';
import { unwrap } from '../../analysis/syntax.js';

const K = ts.SyntaxKind;

/** `this.getUpdate()` or `this._update`, or a constant that holds it. */
function isUpdate(expression: ts.Expression): boolean {
  const node = unwrap(expression);
  const value = ts.isIdentifier(node) ? constantValue(node) : undefined;
  return value ? value.end < node.pos && isUpdate(value) : /^this\.(getUpdate\(\)|_update)$/.test(node.getText());
}

function isSet(expression: ts.Expression): boolean {
  const node = unwrap(expression);
  return ts.isPropertyAccessExpression(node) && node.name.text === '$set' && isUpdate(node.expression);
}

/** The keys of which an update must have one for a condition to hold. Without them it is false, and does not throw. */
function keysTested(condition: ts.Expression, hasSet = false): string[] | undefined {
  const node = unwrap(condition);
  if (ts.isPropertyAccessExpression(node)) {
    const isSafe = isUpdate(node.expression) || (isSet(node.expression) && (hasSet || !!node.questionDotToken));
    return isSafe && !node.name.text.startsWith('$') ? [node.name.text] : undefined;
  }
  if (!ts.isBinaryExpression(node)) return undefined;
  const { left, right, operatorToken } = node;
  if (operatorToken.kind === K.AmpersandAmpersandToken)
    return isUpdate(left) || isSet(left) ? keysTested(right, hasSet || isSet(left)) : keysTested(left, hasSet);
  const both =
    operatorToken.kind === K.BarBarToken ? [keysTested(left, hasSet), keysTested(right, hasSet)] : [undefined];
  return both.every((each) => each !== undefined) ? both.flat() : undefined;
}

/** For the statements of a hook such as `if (this.getUpdate().password) …`: the keys without which it does nothing. */
export function guardedKeys(statements: ts.Statement[]): string[] | undefined {
  const keys = statements.map((statement) => {
    if (ts.isIfStatement(statement)) return statement.elseStatement ? undefined : keysTested(statement.expression);
    const declarations = ts.isVariableStatement(statement) ? statement.declarationList.declarations : undefined;
    const isAlias = ({ name, initializer }: ts.VariableDeclaration): boolean =>
      ts.isIdentifier(name) && !!initializer && isUpdate(initializer);
    return declarations?.every(isAlias) ? [] : undefined;
  });
  return keys.every((each) => each !== undefined) ? keys.flat() : undefined;
}
