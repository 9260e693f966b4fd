import { ts } from 'ts-morph';
import { awaitOf, isResultUsed } from '../../../analysis/promises.js';
import { isAssignment, isIncrement } from '../../../analysis/syntax.js';
import { fieldOf, keyFields, updateTimeOf, type Field } from '../../../schema-converters/data-model.js';
import type { Entry } from '../../query.js';
import type { RowUse } from '../flow/findings.js';
import type { Context } from './context.js';
import type { Receiver } from './rows.js';
import { fits } from './values.js';

interface Change {
  target: ts.PropertyAccessExpression;
  /** Absent for `+= 1` and the like. */
  value?: ts.Expression;
  /** The field cannot have had that value before. */
  isSure: boolean;
}

/** An assignment to a property of the row, of a value that is not `undefined`. */
function changeIn(statement: ts.Statement, row: string, context: Context): Change | undefined {
  const node = ts.isExpressionStatement(statement) ? statement.expression : statement;
  const target = isAssignment(node) ? node.left : isIncrement(node) ? node.operand : undefined;
  if (!target || !ts.isPropertyAccessExpression(target) || target.expression.getText() !== row) return undefined;
  if (!isAssignment(node)) return { target, isSure: true };
  const [operator, known] = [node.operatorToken.getText(), context.known(node.right)];
  if (operator === '=') return known && { target, value: node.right, isSure: node.right.getText() === 'new Date()' };
  return /^[+-]=$/.test(operator) ? { target, isSure: known?.type === 'int' && Boolean(known.value) } : undefined;
}

/** The assignments to the row that stand right before a statement. */
function changesBefore(statement: ts.Node, row: string, context: Context): Change[] {
  const siblings = ts.isBlock(statement.parent) ? statement.parent.statements : [];
  const changes = siblings.slice(0, siblings.indexOf(statement as never)).map((each) => changeIn(each, row, context));
  return changes.slice(changes.lastIndexOf(undefined) + 1) as Change[];
}

/**
 * What a save writes, where the statements before it show all of that and a plain update does the same. With an update
 * time, something must be sure to have changed, and nothing may look at the row's time afterwards.
 */
export function visibleChanges({ model, node, uses }: Receiver, context: Context): Entry[] | undefined {
  const { call } = context;
  if (!uses || !ts.isIdentifier(node) || !awaitOf(call) || isResultUsed(call)) return undefined;
  const changes = changesBefore(awaitOf(call)!.parent, node.text, context);
  const stamp = updateTimeOf(model);
  const isHarmless = ({ kind, name, node: place }: RowUse): boolean => {
    if (kind === 'write') return changes.some(({ target }) => target === place);
    if (kind === 'operation') return place === call || /^(get|count|has)[A-Z]/.test(name!);
    if (kind === 'read') return !stamp || (name !== undefined && name !== stamp.name);
    return kind === 'argument' || (!stamp && (kind === 'serialised' || kind === 'view'));
  };
  const isSettable = (field: Field | undefined): boolean =>
    field !== undefined &&
    !field.timestamp &&
    field !== model.behaviour.deletedAt &&
    !keyFields(model).includes(field) &&
    !model.behaviour.getters.has(field.name);
  const byName = new Map(changes.map((change) => [change.target.name.text, change]));
  if (changes.length === 0 || byName.size < changes.length || !uses.every(isHarmless)) return undefined;
  if (![...byName.keys()].every((name) => isSettable(fieldOf(model, name)))) return undefined;
  if (stamp && !changes.some(({ isSure }) => isSure)) return undefined;
  return [...byName].map(([name, { value }]) => {
    const field = fieldOf(model, name)!;
    const isFit = value !== undefined && fits(context.known(value), field, true);
    return { name, field, value: { kind: 'property', object: node, name, fits: isFit } };
  });
}
