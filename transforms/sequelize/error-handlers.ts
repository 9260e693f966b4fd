import { ts } from 'ts-morph';
import { words } from '../../analysis/collections.js';
import { isMigrationPath } from '../../analysis/files.js';
import type { FlowGraph } from '../../analysis/flow/graph.js';
import { bindingOf, referencesTo } from '../../analysis/scope.js';
import { calledName, enclosingFunction, isWithin, rootOf, walk } from '../../analysis/syntax.js';

/** What the client's errors have on `parent` and `original`. */
const KEPT_DRIVER_DETAILS = words('code message constraint name stack');

/** A handler's read of something that only Sequelize's own errors have. */
export interface DetailRead {
  node: ts.Node;
  /** The block whose errors it handles. Absent for a shared handler, which may get any error. */
  guards?: ts.Node;
}

/** MySQL's numbers for a duplicate key and a broken foreign key. Only the server gives these, and the client keeps them. */
const KEPT_NUMBERS = words('1062 1451 1452');

/** `errno === 1062`, or the first test in `if (errno && errno === 1062)`. */
function isComparedWithKept(errno: ts.Node): boolean {
  const { parent } = errno;
  if (!ts.isBinaryExpression(parent) || parent.left !== errno) return false;
  const [operator, { right }] = [parent.operatorToken.getText(), parent];
  if (operator !== '&&') return /^[!=]==?$/.test(operator) && KEPT_NUMBERS.has(right.getText());
  const isEquality = ts.isBinaryExpression(right) && right.operatorToken.getText().startsWith('==');
  return (
    ts.isIfStatement(parent.parent) &&
    isEquality &&
    right.left.getText() === errno.getText() &&
    isComparedWithKept(right.left)
  );
}

function readsDetail(node: ts.PropertyAccessExpression): boolean {
  const { name, expression } = node;
  if (name.text === 'errno' && isComparedWithKept(node)) return false;
  const owner = ts.isPropertyAccessExpression(expression) ? expression.name.text : '';
  if (owner === 'parent' || owner === 'original') return !KEPT_DRIVER_DETAILS.has(name.text);
  return name.text === 'sql' || name.text === 'parameters' || owner === 'instance';
}

export function findDetailReads(graph: FlowGraph): DetailRead[] {
  const reads: DetailRead[] = [];
  for (const { tree, text, path } of graph.sources) {
    if (isMigrationPath(path) || !/\.(parent|original|sql|parameters|instance)\b/.test(text)) continue;
    walk(tree, (node) => {
      const root = ts.isPropertyAccessExpression(node) && readsDetail(node) ? rootOf(node) : undefined;
      if (!root || !ts.isIdentifier(root)) return;
      const clause = bindingOf(root)?.parent.parent;
      if (clause && ts.isCatchClause(clause)) reads.push({ node, guards: clause.parent.tryBlock });
      else if (/^(e|ex|err|error|exception)$|Err(or)?$/.test(root.text)) reads.push({ node });
    });
  }
  return reads;
}

/** The places where a caught error is sent as a whole, as in `res.json(error)`, each with the block that it guards. */
export function findSentErrors(graph: FlowGraph): Required<DetailRead>[] {
  const sent: Required<DetailRead>[] = [];
  for (const { tree } of graph.sources)
    walk(tree, (clause) => {
      const name = ts.isCatchClause(clause) && clause.variableDeclaration?.name;
      if (!name || !ts.isIdentifier(name)) return;
      for (const node of referencesTo(name)) {
        const call = ts.findAncestor(
          node.parent,
          (each) => !ts.isObjectLiteralElementLike(each) && !ts.isObjectLiteralExpression(each),
        );
        if (call && ts.isCallExpression(call) && /^(json|jsonp|send)$/.test(calledName(call) ?? ''))
          sent.push({ node, guards: clause.parent.tryBlock });
      }
    });
  return sent;
}

/** Whether an error that is thrown at a place may come up to a block, through the functions that call each other. */
export function mayReach(graph: FlowGraph, place: ts.Node, block: ts.Node): boolean {
  const places = new Set([place]);
  for (const each of places) {
    if (isWithin(each, block)) return true;
    const owner = enclosingFunction(each);
    for (const caller of owner ? [owner, ...graph.functionAt(owner).callers] : []) places.add(caller);
  }
  return false;
}
