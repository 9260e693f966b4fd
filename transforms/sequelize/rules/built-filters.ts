import { ts } from 'ts-morph';
import { List } from '../../../analysis/flow/objects.js';
import type { Pair } from '../../../analysis/literals.js';
import { awaitOf } from '../../../analysis/promises.js';
import { bindingOf, isVar, isWritten, referencesTo } from '../../../analysis/scope.js';
import { where } from '../../../analysis/source.js';
import { isTypeScriptPath } from '../../../analysis/files.js';
import { enclosingFunction, isAccess, isNull, unwrap, walk } from '../../../analysis/syntax.js';
import { leave } from '../../reasons.js';
import type { Context } from './context.js';

/** `test && { … }`, or `test ? { … } : { … }`. */
interface Choice {
  test: ts.Expression;
  branches: ts.Expression[];
}

type Member = Pair | Choice;

export const isChoice = (member: Member): member is Choice => 'test' in member;

const isNothing = (node: ts.Expression): boolean => isNull(node) || unwrap(node).getText() === 'undefined';

function choiceOf(expression: ts.Expression, mayBeNothing: boolean): Choice | undefined {
  const node = unwrap(expression);
  const isGuard = ts.isBinaryExpression(node) && node.operatorToken.kind === ts.SyntaxKind.AmpersandAmpersandToken;
  const choice = ts.isConditionalExpression(node)
    ? { test: node.condition, branches: [node.whenTrue, node.whenFalse] }
    : isGuard && { test: node.left, branches: [node.right] };
  return choice && choice.branches.every((branch) => membersOf(branch, mayBeNothing)) ? choice : undefined;
}

/** The parts of a filter whose keys are all written out, though some only hold under a condition. `mayBeNothing`: `null` stands for no filter here. */
export function membersOf(expression: ts.Expression, mayBeNothing = false): Member[] | undefined {
  if (mayBeNothing && isNothing(expression)) return [];
  const node = unwrap(expression);
  const members = ts.isConditionalExpression(node)
    ? [choiceOf(node, mayBeNothing)]
    : ts.isObjectLiteralExpression(node) &&
      node.properties.map((property) => {
        if (ts.isSpreadAssignment(property)) return choiceOf(property.expression, true);
        if (ts.isShorthandPropertyAssignment(property)) return { name: property.name, value: property.name };
        return ts.isPropertyAssignment(property) ? { name: property.name, value: property.initializer } : undefined;
      });
  return members && members.every((member) => member !== undefined) ? members : undefined;
}

export const pairsIn = (member: Member): Pair[] =>
  isChoice(member) ? member.branches.flatMap((branch) => membersOf(branch, true)!.flatMap(pairsIn)) : [member];

/** What is done with a variable that holds a filter. */
export interface Pieces {
  variable: ts.Identifier;
  wholes: ts.Expression[];
  parts: { node: ts.BinaryExpression; owner: ts.Expression; pair: Pair }[];
  uses: ts.Identifier[];
}

/** The statement `target = …`. */
function assignmentTo(target: ts.Node): ts.BinaryExpression | undefined {
  const { parent } = target;
  const isPlain =
    ts.isBinaryExpression(parent) && parent.left === target && parent.operatorToken.kind === ts.SyntaxKind.EqualsToken;
  return isPlain && ts.isExpressionStatement(parent.parent) ? parent : undefined;
}

/** The key of `owner.name` or `owner[key]`, as it would stand in an object literal. */
function keyIn(access: ts.PropertyAccessExpression | ts.ElementAccessExpression): ts.PropertyName {
  if (ts.isPropertyAccessExpression(access)) return access.name;
  const expression = access.argumentExpression;
  return Object.assign(Object.create(expression) as ts.PropertyName, {
    kind: ts.SyntaxKind.ComputedPropertyName,
    expression,
  });
}

/** A value is converted where it is put into the filter, so a list must not change after that. */
function requireSettled(value: ts.Expression, context: Context): void {
  walk(value, (node) => {
    const mayChange =
      (ts.isIdentifier(node) || isAccess(node)) && context.thingsAt(node).some((thing) => thing instanceof List);
    const root = mayChange && ts.isIdentifier(node) ? bindingOf(node) : undefined;
    const change = (root ? referencesTo(root) : []).find((use) => {
      const access = ts.findAncestor(use, (each) => !isAccess(each.parent) || each.parent.expression !== each)!;
      const isChanging =
        /\.(push|pop|shift|unshift|splice|fill)$/.test(access.getText()) || (access !== use && isWritten(access));
      return use.pos > value.pos && isChanging;
    });
    if (change) leave('dynamic-filter', `a list in it may change at ${where(change)}`);
  });
}

/** The pieces of a local variable that only ever holds a filter which is written out. */
export function piecesOf(name: ts.Identifier, context: Context, mayBeNothing: boolean): Pieces | undefined {
  const variable = bindingOf(name);
  const declaration = variable?.parent;
  if (!variable || !declaration || !ts.isVariableDeclaration(declaration) || !declaration.initializer) return undefined;
  const isUntyped = isTypeScriptPath(name.getSourceFile().fileName)
    ? /^(any|Record<string, any>)$/.test(declaration.type?.getText() ?? '')
    : true;
  const owner = enclosingFunction(variable);
  const isOnce = !isVar(variable) || (declaration.parent.parent.parent === owner?.body && declaration.end <= name.pos);
  if (!isUntyped || !owner || !isOnce) return undefined;
  const pieces: Pieces = { variable, wholes: [declaration.initializer], parts: [], uses: [] };
  for (const use of referencesTo(variable)) {
    const access = isAccess(use.parent) && use.parent.expression === use ? use.parent : undefined;
    const node = assignmentTo(access ?? use);
    if (node && access) pieces.parts.push({ node, owner: use, pair: { name: keyIn(access), value: node.right } });
    else if (node) pieces.wholes.push(node.right);
    else pieces.uses.push(use);
  }
  if (!pieces.wholes.every((whole) => membersOf(whole, mayBeNothing && pieces.parts.length === 0))) return undefined;
  // Sequelize copies its filter at once. Prisma reads it when the query starts.
  if (
    !awaitOf(context.call) &&
    pieces.parts.some(({ node }) => node.pos > name.pos || isInLoopWith(node, name, variable))
  )
    leave('dynamic-filter', `${name.text} may change before the query starts`);
  for (const value of [...pieces.wholes, ...pieces.parts.map(({ pair }) => pair.value)]) requireSettled(value, context);
  return pieces;
}

/** Whether a loop or a callback inside the variable's scope may run an assignment again after a use. */
function isInLoopWith(assignment: ts.Node, use: ts.Node, variable: ts.Node): boolean {
  const round = ts.findAncestor(
    use,
    (each) => (ts.isIterationStatement(each, false) || ts.isFunctionLike(each)) && each.pos <= assignment.pos,
  );
  return round !== undefined && round.pos > variable.pos;
}
