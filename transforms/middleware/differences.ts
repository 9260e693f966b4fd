import { ts } from 'ts-morph';
import {
  accessedName,
  contains,
  enclosingFunction,
  isAccess,
  isWithin,
  isWrapper,
  PROMISE_METHODS,
  withWrappers,
  type FunctionNode,
} from '../../analysis/syntax.js';

/** `next` starts the query at once, and `query` only when its result is asked for. */
export function isTakenUp(call: ts.Expression): boolean {
  const { parent } = withWrappers(call);
  if (ts.isConditionalExpression(parent)) return isTakenUp(parent);
  if (isAccess(parent)) return PROMISE_METHODS.has(accessedName(parent) ?? '');
  return ts.isAwaitExpression(parent) || ts.isReturnStatement(parent) || ts.isArrowFunction(parent);
}

/** A second `next` skipped the middleware that the first had run, and a second `query` runs it again. */
export function mayRepeat(call: ts.CallExpression, owner: FunctionNode): boolean {
  if (enclosingFunction(call) !== owner) return true;
  const isRepeating = (node: ts.Node): boolean => ts.isCatchClause(node) || ts.isIterationStatement(node, false);
  if (ts.findAncestor(call, (node) => (node === owner ? 'quit' : isRepeating(node)))) return true;
  // What follows an awaited call in its block may call again, unless the block has returned by then.
  const statement = ts.findAncestor(call, ts.isStatement);
  const callsAgain = (node: ts.Node): boolean =>
    contains(node, (part) => ts.isCallExpression(part) && part.expression.getText() === call.expression.getText());
  for (let node: ts.Node | undefined = statement; node && isWithin(node, owner.body!); node = node.parent) {
    if (ts.isReturnStatement(node)) return false;
    const later = ts.isBlock(node.parent) ? node.parent.statements.filter(({ pos }) => pos >= node.end) : [];
    if (later.some(callsAgain)) return true;
    if (later.some(ts.isReturnStatement)) return false;
  }
  return false;
}

/** Whether nothing of the function runs after this call. */
export function isLastStep(call: ts.CallExpression, owner: FunctionNode): boolean {
  const result = ts.findAncestor(
    call.parent,
    (node) => !ts.isAwaitExpression(node) && !ts.isConditionalExpression(node) && !isWrapper(node),
  );
  const isGuarded = ts.findAncestor(call, (node) => (node === owner ? 'quit' : ts.isTryStatement(node)));
  return enclosingFunction(call) === owner && (result === owner || ts.isReturnStatement(result!)) && !isGuarded;
}

const fillsIn = (statement: ts.Statement, subject: ts.Node): boolean =>
  statement
    .getText()
    .replace(/[\s;]/g, '')
    .replace(/^\{(.*)\}$/, '$1') === `${subject.getText()}={}`;

/** Whether a branch is chosen by `params.args` being undefined, other than to put `{}` there. */
export function dependsOnMissingArguments(subject: ts.Node, node = subject): boolean {
  const outer = withWrappers(node);
  const { parent } = outer;
  if (ts.isIfStatement(parent)) return Boolean(parent.elseStatement) || !fillsIn(parent.thenStatement, subject);
  if (ts.isConditionalExpression(parent)) return parent.condition === outer;
  if (ts.isPrefixUnaryExpression(parent) || ts.isTypeOfExpression(parent))
    return dependsOnMissingArguments(subject, parent);
  if (!ts.isBinaryExpression(parent)) return false;
  const [operator, right] = [parent.operatorToken.getText(), parent.right.getText()];
  if (/^[!=]==?$/.test(operator)) return dependsOnMissingArguments(subject, parent);
  if (parent.left !== outer) return ['&&', '||'].includes(operator) && dependsOnMissingArguments(subject, parent);
  // `args && args.where` is as false for {} as for nothing.
  if (operator === '&&') return !right.includes(`${subject.getText()}.`);
  return (
    /^(\|\||\?\?)=?$/.test(operator) &&
    right.replace(/\s/g, '') !== '{}' &&
    !(node !== subject && right.startsWith(`!${subject.getText()}.`))
  );
}
