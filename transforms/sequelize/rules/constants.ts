import { ts } from 'ts-morph';
import { itemsOf, pairsOf } from '../../../analysis/literals.js';
import { isSameAt } from '../../../analysis/movable.js';
import { bindingOf, constantValue, referencesTo, type Binding } from '../../../analysis/scope.js';
import { booleanOf, hasModifier, isNull, isWrapper, keyOf, unwrap } from '../../../analysis/syntax.js';
import { LibraryThing } from '../flow/library.js';
import { AssociationThing, ModelThing, ScopedModel } from '../flow/model.js';
import type { Context } from './context.js';

/** The literal that an expression is, or that a constant holds, unless it is a list or an object. */
export function scalarOf(expression: ts.Expression): ts.Expression | undefined {
  const node = unwrap(expression);
  const value = ts.isIdentifier(node) ? constantValue(node) : undefined;
  if (value) return ts.isIdentifier(unwrap(value)) ? undefined : scalarOf(value);
  const number = ts.isPrefixUnaryExpression(node) && node.operator === ts.SyntaxKind.MinusToken ? node.operand : node;
  const isScalar =
    ts.isStringLiteralLike(node) || ts.isNumericLiteral(number) || isNull(node) || booleanOf(node) !== undefined;
  return isScalar ? node : undefined;
}

/** Whether options mean the same wherever and whenever they are written out: they hold only literals, models and operators. */
export function isFixed(node: ts.Expression, context: Context): boolean {
  const parts =
    itemsOf(node) ??
    pairsOf(node)?.flatMap(({ name, value }) =>
      keyOf(name) === undefined ? [(name as ts.ComputedPropertyName).expression, value] : value,
    );
  if (parts) return parts.every((part) => isFixed(part, context));
  const [thing, ...others] = context.thingsAt(node);
  const isNamed =
    thing instanceof ModelThing ||
    thing instanceof ScopedModel ||
    thing instanceof AssociationThing ||
    (thing instanceof LibraryThing && thing.operator !== undefined);
  return scalarOf(node) !== undefined || (isNamed && others.length === 0);
}

/** The site whose arguments hold an expression, in lists and objects or on its own. */
export function siteGiven(use: ts.Node, isSite: (node: ts.Node) => boolean): ts.Node | undefined {
  const holder = ts.findAncestor(
    use.parent,
    (each) =>
      !ts.isArrayLiteralExpression(each) &&
      !ts.isObjectLiteralExpression(each) &&
      !ts.isPropertyAssignment(each) &&
      !ts.isShorthandPropertyAssignment(each) &&
      !isWrapper(each),
  );
  return holder && isSite(holder) ? holder : undefined;
}

/** A constant of a literal that is given to queries and nothing else, so that nothing can change it. */
function privateConstant(
  expression: ts.Expression,
  context: Context,
): { binding: Binding; value: ts.Expression } | undefined {
  const node = unwrap(expression);
  const value = ts.isIdentifier(node) ? constantValue(node) : undefined;
  if (!value || !(ts.isArrayLiteralExpression(unwrap(value)) || ts.isObjectLiteralExpression(unwrap(value))))
    return undefined;
  const binding = bindingOf(node as ts.Identifier)!;
  const isPrivate =
    !hasModifier(binding.parent.parent.parent, ts.SyntaxKind.ExportKeyword) &&
    referencesTo(binding).every((use) => siteGiven(use, context.isSite));
  return isPrivate ? { binding, value } : undefined;
}

/** The options that such a constant holds, if they are made of literals. */
export function writtenOut(expression: ts.Expression, context: Context): ts.Expression {
  const constant = privateConstant(expression, context);
  if (!constant || !isFixed(constant.value, context)) return expression;
  context.copies(constant.binding);
  return constant.value;
}

/** The same for any other options that would come to the same if the call had them. */
export function movedIn(expression: ts.Expression, context: Context): ts.Expression {
  const fixed = writtenOut(expression, context);
  const constant = fixed === expression && privateConstant(expression, context);
  if (!constant || /\s\/[/*]/.test(constant.value.getText()) || !isSameAt(constant.value, context.call)) return fixed;
  context.copies(constant.binding, constant.value);
  return constant.value;
}
