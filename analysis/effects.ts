import { ts } from 'ts-morph';
import { areExclusive, followsOnce } from './branches.js';
import { words } from './collections.js';
import { bindingOf, isReassigned, isReference, isVar, isWritten, referencesTo } from './scope.js';
import { settingReadAt } from './settings.js';
import {
  calledName,
  contains,
  enclosingFunction,
  isAccess,
  isAssignment,
  isFunction,
  isIncrement,
  isWithin,
  receiverOf,
  unwrap,
  walk,
} from './syntax.js';

const PURE_FUNCTIONS = words('Number String Boolean BigInt parseInt parseFloat decodeURIComponent encodeURIComponent');
const PURE_METHODS = words(`toLowerCase toUpperCase trim toString toISOString getTime slice split join replace includes
  parseInt parseFloat floor ceil round min max abs keys values getDataValue`);

function hasOwnEffect(node: ts.Node): boolean {
  if (ts.isCallExpression(node)) {
    const callee = unwrap(node.expression);
    if (ts.isIdentifier(callee)) return !PURE_FUNCTIONS.has(callee.text) || bindingOf(callee) !== undefined;
    const [first] = node.arguments;
    const isPureMap =
      calledName(node) === 'map' && first !== undefined && (ts.isArrowFunction(first) || first.getText() === 'Number');
    return !isPureMap && !PURE_METHODS.has(calledName(node) ?? '') && settingReadAt(node) === undefined;
  }
  // The current time differs from one evaluation to the next.
  if (ts.isNewExpression(node)) return node.expression.getText() !== 'Date' || !node.arguments?.length;
  return (
    isAssignment(node) ||
    isIncrement(node) ||
    ts.isAwaitExpression(node) ||
    ts.isYieldExpression(node) ||
    ts.isDeleteExpression(node) ||
    ts.isTaggedTemplateExpression(node)
  );
}

/** Whether evaluating it twice, or not at all, could change anything. The parts in `except` are not looked at. */
export function hasEffect(node: ts.Node, except: ReadonlySet<ts.Node> = new Set()): boolean {
  return !except.has(node) && (hasOwnEffect(node) || (node.forEachChild((child) => hasEffect(child, except)) ?? false));
}

/** Whether its variables mean the same if it is evaluated later. */
export function isStable(node: ts.Node): boolean {
  const cannotFollow = (write: ts.Node, binding: ts.Identifier): boolean =>
    enclosingFunction(write) === enclosingFunction(binding) &&
    !isVar(binding) &&
    followsOnce(node, binding) &&
    (write.end <= node.pos ? !isWithin(node, write.parent) : areExclusive(write, node));
  return !contains(node, (part) => {
    const binding = ts.isIdentifier(part) && isReference(part) && bindingOf(part);
    if (!binding || !isReassigned(binding)) return false;
    return !referencesTo(binding)
      .filter(isWritten)
      .every((write) => cannotFollow(write, binding));
  });
}

/** A variable, `this`, or a path of properties and settings from one. */
export function isPath(node: ts.Expression): boolean {
  const inner = unwrap(node);
  if (settingReadAt(inner) !== undefined) return isPath(receiverOf(inner as ts.CallExpression)!);
  if (isAccess(inner)) return isPath(inner.expression) && !hasEffect(inner) && !contains(inner, isFunction);
  return ts.isIdentifier(inner) || inner.kind === ts.SyntaxKind.ThisKeyword;
}

/** The places in some code that only read the present time. */
export function clockReadsIn(node: ts.Node): Set<ts.Node> {
  const reads = new Set<ts.Node>();
  walk(
    node,
    (part) => void (ts.isExpression(part) && /^(new Date|Date\.now)\(\)$/.test(part.getText()) && reads.add(part)),
  );
  return reads;
}
