import { ts } from 'ts-morph';
import { followsOnce } from '../../../analysis/branches.js';
import { Data } from '../../../analysis/flow/lists.js';
import { PlainObject } from '../../../analysis/flow/objects.js';
import { bindingOf, isWritten, referencesTo } from '../../../analysis/scope.js';
import { contains, hasModifier, isAccess, isAssignment } from '../../../analysis/syntax.js';
import { isLoose } from '../filter-sources.js';
import { isArray } from '../flow/lists.js';
import type { Context } from './context.js';

/** What the statement `name = …;` assigns. */
function assignedTo({ parent }: ts.Node): ts.Expression | undefined {
  const isSet = isAssignment(parent) && parent.operatorToken.kind === ts.SyntaxKind.EqualsToken;
  return isSet && ts.isExpressionStatement(parent.parent) ? parent.right : undefined;
}

/** Whether a statement, if it ends, has assigned to one of these. */
function assigns(statement: ts.Node | undefined, targets: ts.Node[]): boolean {
  if (!statement) return false;
  if (ts.isBlock(statement)) return statement.statements.some((each) => assigns(each, targets));
  if (ts.isIfStatement(statement))
    return assigns(statement.thenStatement, targets) && assigns(statement.elseStatement, targets);
  return targets.some(({ parent }) => parent.parent === statement);
}

/**
 * The object literals that a variable may hold, if one call is all that reads it. Each can then be rewritten where it
 * stands, unless it has an object of the project's in it, which may still change before the call.
 */
export function heldUpdates(name: ts.Identifier, context: Context): ts.Expression[] | undefined {
  const declaration = bindingOf(name)?.parent;
  if (!declaration || !ts.isVariableDeclaration(declaration) || !isLoose(declaration.type)) return undefined;
  const statement = declaration.parent.parent;
  if (!ts.isVariableStatement(statement) || hasModifier(statement, ts.SyntaxKind.ExportKeyword)) return undefined;
  const others = referencesTo(bindingOf(name)!).filter((use) => use !== name);
  const values = [
    ...(declaration.initializer ? [declaration.initializer] : []),
    ...others.map((use) => (isWritten(use) ? assignedTo(use) : undefined)),
  ];
  const between = name.getSourceFile().text.slice(declaration.pos, name.pos);
  // Input may be an object too, but cannot change unless something reaches into it.
  const isReachedInto = (part: ts.Node): boolean => ['.', '['].some((mark) => between.includes(part.getText() + mark));
  const mayChange = (part: ts.Node): boolean =>
    (ts.isIdentifier(part) || isAccess(part)) &&
    !isAccess(part.parent) &&
    !ts.isSpreadAssignment(part.parent) &&
    context
      .thingsAt(part)
      .some(
        (thing) =>
          thing.constructor === PlainObject || isArray(thing) || (thing instanceof Data && isReachedInto(part)),
      );
  const isFixed = (value: ts.Expression | undefined): value is ts.Expression =>
    !!value && ts.isObjectLiteralExpression(value) && !contains(value, mayChange);
  const before = ts.isBlock(statement.parent) ? statement.parent.statements.filter(({ end }) => end <= name.pos) : [];
  const isSet = !!declaration.initializer || before.some((each) => assigns(each, others));
  return isSet && followsOnce(name, declaration) && values.every(isFixed) ? values : undefined;
}
