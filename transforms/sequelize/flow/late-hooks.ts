import { ts } from 'ts-morph';
import { itemsOf } from '../../../analysis/literals.js';
import { bindingOf, isReassigned, referencesTo } from '../../../analysis/scope.js';
import { calledName, receiverOf, stringOf } from '../../../analysis/syntax.js';

/** No read fires these. */
const OF_WRITES =
  /^(before|after)(Bulk)?(Validate|Create|Update|Save|Destroy|Delete|Restore|Upsert)$|^validationFailed$/;

/** The list that a variable goes through, in `for … of` or in `forEach`. */
function listBehind(name: ts.Expression): ts.Expression | undefined {
  const binding = ts.isIdentifier(name) ? bindingOf(name) : undefined;
  if (!binding || isReassigned(binding)) return undefined;
  const { parent } = binding;
  const outer = parent.parent.parent;
  if (ts.isVariableDeclaration(parent)) return ts.isForOfStatement(outer) ? outer.expression : undefined;
  const isItem = ts.isParameter(parent) && parent.parent.parameters[0] === parent;
  return isItem && ts.isCallExpression(outer) && calledName(outer) === 'forEach' ? receiverOf(outer) : undefined;
}

/** The texts in a list that is written out, in place or in a variable with no other use. */
function textsIn(list: ts.Expression): (string | undefined)[] | undefined {
  const binding = ts.isIdentifier(list) ? bindingOf(list) : undefined;
  const declared =
    binding &&
    referencesTo(binding).length === 1 &&
    ts.isVariableDeclaration(binding.parent) &&
    binding.parent.initializer;
  return itemsOf(declared || list)?.map(stringOf);
}

/** Whether a call adds hooks, and only writes fire them. */
export function addsWriteHooks(method: string, node: ts.Node): boolean {
  if (method !== 'addHook') return OF_WRITES.test(method);
  const [name] = ts.isCallExpression(node) ? node.arguments : [];
  const list = name && listBehind(name);
  return (list ? textsIn(list) : [stringOf(name)])?.every((each) => OF_WRITES.test(each ?? '')) ?? false;
}
