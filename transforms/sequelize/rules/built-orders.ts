import { ts } from 'ts-morph';
import { assignmentTo } from '../../../analysis/filled-objects.js';
import { itemsOf } from '../../../analysis/literals.js';
import { bindingOf, isVar, referencesTo } from '../../../analysis/scope.js';
import { enclosingFunction, isWithin, unwrap } from '../../../analysis/syntax.js';
import { isMeasured, isUntyped, requireReady } from './built-filters.js';
import type { Context } from './context.js';
import { pushOn } from './filter-parts.js';

/** What an order that is not one written-out list may hold. */
export interface OrderPieces {
  variable: ts.Expression;
  items: ts.Expression[];
  uses: ts.Identifier[];
  mayBeEmpty: boolean;
}

/** The lists that an expression chooses among. `undefined` is an empty one. */
function listsIn(expression: ts.Expression | undefined): ts.Expression[][] | undefined {
  const node = expression && unwrap(expression);
  if (!node || node.getText() === 'undefined') return [[]];
  if (!ts.isConditionalExpression(node)) {
    const items = itemsOf(node);
    return items && [items];
  }
  const [first, second] = [listsIn(node.whenTrue), listsIn(node.whenFalse)];
  return first && second && [...first, ...second];
}

const piecesFrom = (
  variable: ts.Expression,
  lists: ts.Expression[][],
  pushed: ts.Expression[],
  uses: ts.Identifier[],
): OrderPieces => ({
  variable,
  items: [...lists.flat(), ...pushed],
  uses,
  mayBeEmpty: lists.some((list) => list.length === 0),
});

/** The pieces of a choice among lists, or of a local variable that is only given lists and pushed to. */
export function orderPiecesOf(node: ts.Expression, context: Context): OrderPieces | undefined {
  if (ts.isConditionalExpression(node)) {
    const lists = isWithin(node, context.call) ? listsIn(node) : undefined;
    return lists && piecesFrom(node, lists, [], []);
  }
  const variable = ts.isIdentifier(node) ? bindingOf(node) : undefined;
  const declaration = variable?.parent;
  if (!variable || !declaration || !ts.isVariableDeclaration(declaration)) return undefined;
  if (!ts.isVariableStatement(declaration.parent.parent) || isVar(variable)) return undefined;
  if (!enclosingFunction(variable) || !isUntyped(declaration)) return undefined;
  const references = referencesTo(variable);
  const [assignments, pushes] = [
    references.flatMap((use) => assignmentTo(use) ?? []),
    references.flatMap((use) => pushOn(use) ?? []),
  ];
  const lists = [declaration.initializer, ...assignments.map(({ right }) => right)].map(listsIn);
  if (!lists.every((each) => each !== undefined)) return undefined;
  const uses = references.filter((use) => !assignmentTo(use) && !pushOn(use) && !isMeasured(use));
  const pieces = piecesFrom(
    variable,
    lists.flat(),
    pushes.flatMap((push) => [...push.arguments]),
    uses,
  );
  requireReady(node as ts.Identifier, pushes, [], context);
  return pieces;
}
