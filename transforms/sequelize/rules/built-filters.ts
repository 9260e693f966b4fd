import { ts } from 'ts-morph';
import { unique } from '../../../analysis/collections.js';
import { List } from '../../../analysis/flow/objects.js';
import { pairOf, type Pair } from '../../../analysis/literals.js';
import { awaitOf } from '../../../analysis/promises.js';
import { bindingOf, isVar, isWritten, referencesTo } from '../../../analysis/scope.js';
import { excerpt, where } from '../../../analysis/source.js';
import { isTypeScriptPath } from '../../../analysis/files.js';
import { assignmentOf, enclosingFunction, isAccess, isNull, isWithin, unwrap, walk } from '../../../analysis/syntax.js';
import { leave } from '../../reasons.js';
import type { Context } from './context.js';

/** `test && { … }`, or `test ? { … } : { … }`. */
interface Choice {
  test: ts.Expression;
  branches: ts.Expression[];
}

export type Member = Pair | Choice;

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

const memberOf = (property: ts.ObjectLiteralElementLike): Member | undefined =>
  ts.isSpreadAssignment(property) ? choiceOf(property.expression, true) : pairOf(property);

/** The parts of a filter whose keys are all written out, though some only hold under a condition. `mayBeNothing`: `null` stands for no filter here. */
export function membersOf(expression: ts.Expression, mayBeNothing = false): Member[] | undefined {
  if (mayBeNothing && isNothing(expression)) return [];
  const node = unwrap(expression);
  const members = ts.isConditionalExpression(node)
    ? [choiceOf(node, mayBeNothing)]
    : ts.isObjectLiteralExpression(node) && node.properties.map(memberOf);
  return members && members.every((member) => member !== undefined) ? members : undefined;
}

/** The variables that an object literal spreads, and its other members; if it spreads any, and the rest is written out. */
export function spreadsOf(expression: ts.Expression): { variables: ts.Identifier[]; members: Member[] } | undefined {
  const node = unwrap(expression);
  const [variables, members] = [[] as ts.Identifier[], [] as (Member | undefined)[]];
  for (const property of ts.isObjectLiteralExpression(node) ? node.properties : [])
    if (ts.isSpreadAssignment(property) && ts.isIdentifier(property.expression)) variables.push(property.expression);
    else members.push(memberOf(property));
  return variables.length > 0 && members.every((member) => member !== undefined) ? { variables, members } : undefined;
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

/** Every pair that the variable may come to hold. */
export const pairsHeld = ({ wholes, parts }: Pieces): Pair[] => [
  ...wholes.flatMap((whole) => membersOf(whole, true)!.flatMap(pairsIn)),
  ...parts.map(({ pair }) => pair),
];

/** The statement `target = …`. */
export function assignmentTo(target: ts.Node): ts.BinaryExpression | undefined {
  const assignment = assignmentOf(target);
  return assignment && ts.isExpressionStatement(assignment.parent) ? assignment : undefined;
}

/** The key of `owner.name` or `owner[key]`, as it would stand in an object literal. */
export function keyIn(access: ts.PropertyAccessExpression | ts.ElementAccessExpression): ts.PropertyName {
  if (ts.isPropertyAccessExpression(access)) return access.name;
  const expression = access.argumentExpression;
  return Object.assign(Object.create(expression) as ts.PropertyName, {
    kind: ts.SyntaxKind.ComputedPropertyName,
    expression,
  });
}

const CHANGES_LIST = /\.(push|pop|shift|unshift|splice|fill)\b/;

/** A value is converted where it is put into the filter, so a list must not change after that. */
export function requireSettled(value: ts.Expression, owner: ts.Node, context: Context): void {
  walk(value, (node) => {
    const mayChange =
      (ts.isIdentifier(node) || isAccess(node)) && context.thingsAt(node).some((thing) => thing instanceof List);
    const root = mayChange && ts.isIdentifier(node) ? bindingOf(node) : undefined;
    if (mayChange && !isWithin(value, owner) && CHANGES_LIST.test(owner.getText()))
      leave('dynamic-filter', `a list in ${excerpt(value)} may change before the query`);
    const change = (root ? referencesTo(root) : []).find((use) => {
      const access = ts.findAncestor(use, (each) => !isAccess(each.parent) || each.parent.expression !== each)!;
      const isChanging = CHANGES_LIST.test(access.getText()) || (access !== use && isWritten(access));
      return use.pos > value.pos && isChanging;
    });
    if (change) leave('dynamic-filter', `a list in it may change at ${where(change)}`);
  });
}

/** Whether it may come to hold a value of another form. */
export const isUntyped = (declaration: ts.VariableDeclaration | ts.ParameterDeclaration): boolean =>
  !isTypeScriptPath(declaration.getSourceFile().fileName) ||
  /^(any|Record<string, any>)$/.test(declaration.type?.getText() ?? '');

/** The values that a variable starts with: its own, or those that the callers give to a parameter. */
function firstValues({ parent }: ts.Identifier, context: Context, mayBeNothing: boolean): ts.Expression[] | undefined {
  if (ts.isVariableDeclaration(parent)) return parent.initializer && [parent.initializer];
  if (!ts.isParameter(parent)) return undefined;
  const given = context.argumentsFor(parent)?.map((argument) => argument ?? parent.initializer);
  const values = unique([...(given ?? []), parent.initializer].flatMap((value) => value ?? []));
  return given && (mayBeNothing || !given.includes(undefined)) ? values : undefined;
}

/** The pieces of a local variable or a parameter that only ever holds a filter which is written out. */
export function piecesOf(name: ts.Identifier, context: Context, mayBeNothing: boolean): Pieces | undefined {
  const variable = bindingOf(name);
  const wholes = variable && firstValues(variable, context, mayBeNothing);
  if (!variable || !wholes) return undefined;
  const declaration = variable.parent as ts.VariableDeclaration | ts.ParameterDeclaration;
  const owner = enclosingFunction(variable);
  const isOnce =
    ts.isParameter(declaration) ||
    !isVar(variable) ||
    (declaration.parent.parent.parent === owner?.body && declaration.end <= name.pos);
  if (!isUntyped(declaration) || !owner || !isOnce) return undefined;
  const pieces: Pieces = { variable, wholes, parts: [], uses: [] };
  for (const use of referencesTo(variable)) {
    const access = isAccess(use.parent) && use.parent.expression === use ? use.parent : undefined;
    const node = assignmentTo(access ?? use);
    if (node && access) pieces.parts.push({ node, owner: use, pair: { name: keyIn(access), value: node.right } });
    else if (node) pieces.wholes.push(node.right);
    else pieces.uses.push(use);
  }
  // An `undefined` would give way to a parameter's default.
  const needsFilter = pieces.parts.length > 0 || (ts.isParameter(declaration) && declaration.initializer !== undefined);
  if (!pieces.wholes.every((whole) => membersOf(whole, mayBeNothing && !needsFilter))) return undefined;
  // Sequelize copies its filter at once. Prisma reads it when the query starts.
  if (
    !awaitOf(context.call) &&
    pieces.parts.some(({ node }) => node.pos > name.pos || isInLoopWith(node, name, variable))
  )
    leave('dynamic-filter', `${name.text} may change before the query starts`);
  for (const value of [...pieces.wholes, ...pieces.parts.map(({ pair }) => pair.value)])
    requireSettled(value, owner, context);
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
