import { ts } from 'ts-morph';
import { unique } from '../../../analysis/collections.js';
import { assignmentTo } from '../../../analysis/filled-objects.js';
import { List } from '../../../analysis/flow/lists.js';
import { itemsOf, pairOf, type Pair } from '../../../analysis/literals.js';
import { awaitOf } from '../../../analysis/promises.js';
import { bindingOf, constantValue, isGlobal, isVar, isWritten, referencesTo } from '../../../analysis/scope.js';
import { excerpt, where } from '../../../analysis/source.js';
import { isTypeScriptPath } from '../../../analysis/files.js';
import {
  accessedName,
  enclosingFunction,
  isAccess,
  isFunction,
  isNull,
  isWithin,
  receiverOf,
  unwrap,
  walk,
} from '../../../analysis/syntax.js';
import { leave } from '../../reasons.js';
import type { Context } from './context.js';
import { accessOn, isCarriedOver, mergeAt, partAt, pushOn, valuesIn, type Part } from './filter-parts.js';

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
  parts: Part[];
  uses: ts.Identifier[];
}

/** Every pair that the variable may come to hold. */
export const pairsHeld = ({ wholes, parts }: Pieces): Pair[] => [
  ...wholes.flatMap((whole) => membersOf(whole, true)!.flatMap(pairsIn)),
  ...parts.map(({ pair }) => pair),
];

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

/** A log may show the filter in its new form. */
const isLogged = ({ parent }: ts.Node): boolean =>
  ts.isCallExpression(parent) && isGlobal(receiverOf(parent) ?? parent, 'console');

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
  const spreads = new Set<ts.Node | undefined>();
  for (const use of referencesTo(variable).filter((each) => !isLogged(each))) {
    const [merge, part, whole] = [mergeAt(use), partAt(use), assignmentTo(use)];
    spreads.add(merge?.spread);
    if (merge) pieces.parts.push(...merge.parts);
    else if (part) pieces.parts.push(part);
    else if (whole) pieces.wholes.push(whole.right);
    else if (!spreads.has(use) && !pieces.parts.some((each) => isCarriedOver(use, each))) pieces.uses.push(use);
  }
  // An `undefined` would give way to a parameter's default.
  const needsFilter = pieces.parts.length > 0 || (ts.isParameter(declaration) && declaration.initializer !== undefined);
  if (!pieces.wholes.every((whole) => membersOf(whole, mayBeNothing && !needsFilter))) return undefined;
  requireReady(
    name,
    pieces.parts.map(({ node }) => node),
    [...pieces.wholes, ...pieces.parts.flatMap(valuesIn)],
    context,
  );
  return pieces;
}

/** Sequelize copies its filter at once. Prisma reads it when the query starts. */
export function requireReady(name: ts.Identifier, changes: ts.Node[], values: ts.Expression[], context: Context): void {
  const variable = bindingOf(name)!;
  if (!awaitOf(context.call) && changes.some((node) => node.pos > name.pos || isInLoopWith(node, name, variable)))
    leave('dynamic-filter', `${name.text} may change before the query starts`);
  for (const value of values) requireSettled(value, enclosingFunction(variable)!, context);
}

/** Whether a use of a list stands under a test of its length. */
function isKnownFilled(name: ts.Identifier): boolean {
  const tests = ['', '>0', '!==0', '!=0', '>=1'].map((rest) => `${name.text}.length${rest}`);
  const guards = (node: ts.Node): boolean => {
    const { parent } = node;
    const test =
      (ts.isIfStatement(parent) && parent.thenStatement === node && parent.expression) ||
      (ts.isConditionalExpression(parent) && parent.whenTrue === node && parent.condition) ||
      (ts.isBinaryExpression(parent) &&
        parent.operatorToken.getText() === '&&' &&
        parent.right === node &&
        parent.left);
    return test && tests.includes(unwrap(test).getText().replace(/\s/g, ''));
  };
  return ts.findAncestor(name, (node) => (isFunction(node) ? 'quit' : guards(node))) !== undefined;
}

/** `list.length`. */
export function isMeasured(list: ts.Node): boolean {
  const access = accessOn(list);
  return access !== undefined && accessedName(access) === 'length' && !isWritten(access);
}

/** The pieces of a local list of filters that is only pushed to. Its `wholes` are the items. */
export function listPiecesOf(name: ts.Identifier, context: Context): (Pieces & { mayBeEmpty: boolean }) | undefined {
  const [variable, value] = [bindingOf(name), constantValue(name)];
  const first = value && itemsOf(value);
  if (!variable || !first || !enclosingFunction(variable) || !isUntyped(variable.parent as ts.VariableDeclaration))
    return undefined;

  const pushes = referencesTo(variable).flatMap((use) => pushOn(use) ?? []);
  const uses = referencesTo(variable).filter((use) => !pushOn(use) && !isMeasured(use));
  const wholes = [...first, ...pushes.flatMap((push) => [...push.arguments])];
  requireReady(name, pushes, wholes, context);
  return { variable, wholes, parts: [], uses, mayBeEmpty: first.length === 0 && !isKnownFilled(name) };
}

/** Whether a loop or a callback inside the variable's scope may run an assignment again after a use. */
export function isInLoopWith(assignment: ts.Node, use: ts.Node, variable: ts.Node): boolean {
  const round = ts.findAncestor(
    use,
    (each) => (ts.isIterationStatement(each, false) || ts.isFunctionLike(each)) && each.pos <= assignment.pos,
  );
  return round !== undefined && round.pos > variable.pos;
}
