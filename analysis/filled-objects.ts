import { ts } from 'ts-morph';
import { assignmentOf, isAccess, isAssignment, unwrap } from './syntax.js';

/** The statement `target = …`. */
export function assignmentTo(target: ts.Node): ts.BinaryExpression | undefined {
  const assignment = assignmentOf(target);
  return assignment && ts.isExpressionStatement(assignment.parent) ? assignment : undefined;
}

function alternatives(condition: ts.Expression): string[] {
  const node = unwrap(condition);
  const isEither = ts.isBinaryExpression(node) && node.operatorToken.kind === ts.SyntaxKind.BarBarToken;
  return isEither ? [node.left, node.right].flatMap(alternatives) : [node.getText()];
}

/** In `if (a || b) { filter.x = {}; if (a) filter.x.min = a; if (b) filter.x.max = b; }` the object never stays empty. */
export function isAlwaysFilled({ left, parent: statement }: ts.BinaryExpression): boolean {
  const { parent: block } = statement;
  const fills = (node: ts.Statement): boolean => {
    if (ts.isBlock(node)) return node.statements.some(fills);
    const target = ts.isExpressionStatement(node) && isAssignment(node.expression) && node.expression.left;
    return target && isAccess(target) && target.expression.getText() === left.getText();
  };
  const later = ts.isBlock(block) ? block.statements.filter(({ pos }) => pos > statement.pos) : [];
  const tested = later.flatMap((each) =>
    ts.isIfStatement(each) && fills(each.thenStatement) ? each.expression.getText() : [],
  );
  const guard =
    ts.isIfStatement(block.parent) && block.parent.thenStatement === block ? block.parent.expression : undefined;
  return later.some(fills) || (!!guard && alternatives(guard).every((each) => tested.includes(each)));
}
