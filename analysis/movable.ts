import { ts } from 'ts-morph';
import { hasEffect } from './effects.js';
import { bindingOf, bindingsIn, isReassigned, isReference } from './scope.js';
import { contains, enclosingFunction, isAccess, isWithin, walk } from './syntax.js';

/** It may throw, or see a change that is made in between. */
const looksInside = (node: ts.Node): boolean =>
  ts.isCallExpression(node) ||
  ts.isSpreadElement(node) ||
  ts.isSpreadAssignment(node) ||
  (isAccess(node) && !/^(Sequelize\.)?Op\.\w+$/.test(node.getText()));

/** Whether a place is sure to be reached from a statement, with no effect on the way. */
function comesNext(statement: ts.Statement, place: ts.Node): boolean {
  const isStraight = (node: ts.Node): boolean =>
    !ts.isStatement(node) &&
    !ts.isBinaryExpression(node) &&
    !ts.isConditionalExpression(node) &&
    !ts.isOptionalChain(node);
  const own = ts.findAncestor(place, (node) => !isStraight(node))!;
  if (own.parent !== statement.parent || !ts.isBlock(own.parent)) return false;
  const between = own.parent.statements.filter((each) => each.pos >= statement.end && each.end <= own.pos);
  const isPlain = ts.isVariableStatement(own) || ts.isReturnStatement(own) || ts.isExpressionStatement(own);
  return (
    isPlain &&
    between.every((each) => ts.isVariableStatement(each) && !hasEffect(each)) &&
    !contains(own, (node) => node.end <= place.pos && hasEffect(node))
  );
}

/** Whether the value of a local constant would be the same if it were written at a later place in its function. */
export function isSameAt(value: ts.Expression, place: ts.Node): boolean {
  const statement = ts.findAncestor(value, ts.isStatement)!;
  const owner = enclosingFunction(statement);
  const isAlone = ts.isVariableStatement(statement) && statement.declarationList.declarations.length === 1;
  if (!isAlone || !owner || owner !== enclosingFunction(place) || place.pos < statement.end || hasEffect(value))
    return false;
  const names: ts.Identifier[] = [];
  walk(value, (node) => void (ts.isIdentifier(node) && isReference(node) && names.push(node)));
  const isHidden = (name: ts.Identifier): boolean =>
    bindingsIn(name.getSourceFile()).some(
      (other) => other.text === name.text && other !== bindingOf(name) && isWithin(other, statement.parent),
    );
  const mayChange = (name: ts.Identifier): boolean => {
    const binding = bindingOf(name);
    return binding ? isReassigned(binding) || binding.pos > name.pos : name.text !== 'undefined';
  };
  return (
    !names.some(isHidden) && (comesNext(statement, place) || !(names.some(mayChange) || contains(value, looksInside)))
  );
}
