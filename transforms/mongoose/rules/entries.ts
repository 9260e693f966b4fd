import { ts } from 'ts-morph';
import { itemsOf } from '../../../analysis/literals.js';
import { bindingOf, isReassigned, isWritten, referencesTo } from '../../../analysis/scope.js';
import { accessedName, isAccess, isAssignment, isNull, keyOf, stringOf, unwrap } from '../../../analysis/syntax.js';
import type { Context } from './context.js';

/** A property that an object may have. One without a `value` is taken from a request. */
export interface Entry {
  key: string;
  value?: ts.Expression;
}

type Entries = Entry[] | undefined;

const K = ts.SyntaxKind;
const DEEPEST = 12;

const joined = (lists: Entries[]): Entries => (lists.includes(undefined) ? undefined : (lists as Entry[][]).flat());

function ofProperty(property: ts.ObjectLiteralElementLike, follow: (node: ts.Expression) => Entries): Entries {
  if (ts.isSpreadAssignment(property)) return follow(property.expression);
  const key = keyOf(property.name);
  if (key !== undefined && ts.isShorthandPropertyAssignment(property)) return [{ key, value: property.name }];
  return key !== undefined && ts.isPropertyAssignment(property) ? [{ key, value: property.initializer }] : undefined;
}

/** What one use of a variable adds to its object. Handing it to other code may add anything. */
function addedBy(use: ts.Node, context: Context): Entries {
  const { parent } = use;
  if (isAccess(parent) && parent.expression === use) {
    const [key, outer] = [accessedName(parent), parent.parent];
    if (!isWritten(parent)) return isAccess(outer) && isWritten(outer) ? undefined : [];
    return key !== undefined && isAssignment(outer) ? [{ key, value: outer.right }] : undefined;
  }
  const isRead =
    ts.isSpreadAssignment(parent) ||
    (ts.isVariableDeclaration(parent) && ts.isObjectBindingPattern(parent.name)) ||
    context.isSite(parent);
  return isRead ? [] : undefined;
}

function ofVariable(name: ts.Identifier, context: Context, follow: (node: ts.Expression) => Entries): Entries {
  const binding = bindingOf(name);
  if (!binding) return name.text === 'undefined' ? [] : undefined;
  const { parent } = binding;
  if (isReassigned(binding) || !(ts.isParameter(parent) || ts.isVariableDeclaration(parent))) return undefined;
  const given = ts.isParameter(parent) ? context.argumentsFor(parent) : parent.initializer && [];
  const added = referencesTo(binding).map((use) => (use === name ? [] : addedBy(use, context)));
  return given && joined([...[...given, ...(parent.initializer ? [parent.initializer] : [])].map(follow), ...added]);
}

/** `pick(req.query, ['name', 'role'])`. */
function ofPick(call: ts.CallExpression, context: Context): Entries {
  const [, ...rest] = call.arguments;
  const keys = rest.flatMap((each) => itemsOf(each) ?? each).map(stringOf);
  const isKnown = keys.length > 0 && keys.every((key) => key !== undefined);
  return isKnown && context.picks(call, keys) ? keys.map((key) => ({ key })) : undefined;
}

/** All the properties that an object may have, if that can be told. It is followed back through variables and calls. */
export function entriesOf(expression: ts.Expression, context: Context, depth = 0): Entries {
  const node = unwrap(expression);
  const follow = (part: ts.Expression): Entries => (depth < DEEPEST ? entriesOf(part, context, depth + 1) : undefined);
  if (isNull(node)) return [];
  if (ts.isObjectLiteralExpression(node)) return joined(node.properties.map((each) => ofProperty(each, follow)));
  if (ts.isConditionalExpression(node)) return joined([node.whenTrue, node.whenFalse].map(follow));
  if (ts.isIdentifier(node)) return ofVariable(node, context, follow);
  if (ts.isCallExpression(node)) return ofPick(node, context);
  const operator = ts.isBinaryExpression(node) && node.operatorToken.kind;
  if (operator === K.BarBarToken || operator === K.QuestionQuestionToken)
    return joined([(node as ts.BinaryExpression).left, (node as ts.BinaryExpression).right].map(follow));
  return undefined;
}
