import { ts } from 'ts-morph';
import { itemsOf, pairsOf } from '../../../analysis/literals.js';
import { bindingOf, constantValue, isReassigned, referencesTo, type Binding } from '../../../analysis/scope.js';
import { calledName, hasModifier, isFunction, keyOf, receiverOf, type FunctionNode } from '../../../analysis/syntax.js';

/** A function such as `(query) => query.populate('author')`. Its calls are written into each query that it is given. */
export interface Extender {
  name: Binding;
  statement: ts.Statement;
  links: ts.CallExpression[];
}

const LINKS = /^(populate|select|lean)$/;

/** Whether it means the same in any place. A model is never written into the new code. */
function isWrittenOut(node: ts.Expression): boolean {
  const isModel = (name: ts.PropertyName, value: ts.Expression): boolean =>
    keyOf(name) === 'model' && ts.isIdentifier(value);
  return (
    pairsOf(node)?.every(({ name, value }) => !!keyOf(name) && (isModel(name, value) || isWrittenOut(value))) ??
    itemsOf(node)?.every(isWrittenOut) ??
    (ts.isStringLiteralLike(node) || /^(\d|true|false)$/.test(node.getText()))
  );
}

function linksOn(node: ts.Expression | undefined, parameter: string): ts.CallExpression[] | undefined {
  if (node && ts.isIdentifier(node)) return node.text === parameter ? [] : undefined;
  if (!node || !ts.isCallExpression(node) || !LINKS.test(calledName(node) ?? '')) return undefined;
  const before = node.arguments.every(isWrittenOut) ? linksOn(receiverOf(node), parameter) : undefined;
  return before && [...before, node];
}

function onlyResultOf({ body }: FunctionNode): ts.Expression | undefined {
  if (!body || !ts.isBlock(body)) return body;
  const [only, ...others] = body.statements;
  return only && others.length === 0 && ts.isReturnStatement(only) ? only.expression : undefined;
}

/** A query that has not been awaited: a call, or a constant that holds one. */
function isGivenQuery({ parent: call }: ts.Node): boolean {
  const [given, ...others] = ts.isCallExpression(call) ? call.arguments : [];
  const value = given && ts.isIdentifier(given) ? constantValue(given) : given;
  return !!value && others.length === 0 && ts.isCallExpression(value);
}

/** The extender that a call is of. It is private to its file, so that all its calls are known. */
export function extenderAt(call: ts.Node): Extender | undefined {
  const name = ts.isCallExpression(call) && ts.isIdentifier(call.expression) ? bindingOf(call.expression) : undefined;
  if (!name) return undefined;
  const { parent } = name;
  const node = ts.isVariableDeclaration(parent) ? parent.initializer : parent;
  const statement = ts.findAncestor(parent, ts.isStatement);
  if (!node || !statement || !isFunction(node) || node.parameters.length !== 1 || node.asteriskToken) return undefined;
  if (hasModifier(node, ts.SyntaxKind.AsyncKeyword) || hasModifier(statement, ts.SyntaxKind.ExportKeyword))
    return undefined;
  const links = linksOn(onlyResultOf(node), node.parameters[0]!.name.getText());
  return links?.length && !isReassigned(name) && referencesTo(name).every(isGivenQuery)
    ? { name, statement, links }
    : undefined;
}
