import { ts } from 'ts-morph';
import { words } from '../../analysis/collections.js';
import { bindingOf, isWritten, referencesTo } from '../../analysis/scope.js';
import { where } from '../../analysis/source.js';
import {
  accessedName,
  calledName,
  enclosingFunction,
  isAccess,
  isIncrement,
  isWithin,
  rootOf,
} from '../../analysis/syntax.js';
import { fieldAt, isCollection, type Collection, type DocumentField } from '../../schema-converters/document-model.js';
import { DOCUMENT_MEMBERS } from '../../schema-converters/mongoose/internals.js';
import { leave } from '../reasons.js';
import type { DocumentUse } from './flow/document.js';
import type { SiteReader } from './reader.js';
import { innerFields, requireKnownDefaults, requireSettable } from './rules/behaviour.js';
import { fits } from './rules/values.js';

const ONLY_MOVE_ITEMS = words('pop shift sort reverse');
const ARITHMETIC = new Set([
  ts.SyntaxKind.MinusEqualsToken,
  ts.SyntaxKind.AsteriskEqualsToken,
  ts.SyntaxKind.SlashEqualsToken,
]);

/** Whether Mongoose would have kept the new value as it is. */
function needsNoConversion({ node, to: method }: DocumentUse, field: DocumentField, reader: SiteReader): boolean {
  const isOwnType = (value: ts.Expression): boolean => field.setters.length === 0 && fits(reader.known(value), field);
  if (ts.isCallExpression(node) && method)
    return ONLY_MOVE_ITEMS.has(method) || node.arguments.slice(method === 'splice' ? 2 : 0).every(isOwnType);
  const { parent } = node;
  if (isIncrement(parent)) return field.type === 'Number';
  if (!ts.isBinaryExpression(parent)) return false;
  const { right, operatorToken } = parent;
  if (ARITHMETIC.has(operatorToken.kind)) return field.type === 'Number';
  const isEmpty = right.getText() === 'undefined' || reader.known(right)?.type === 'null';
  return (isEmpty && field.shape?.kind !== 'nested') || (!field.list && (field.type === 'Mixed' || isOwnType(right)));
}

/** Whether a save is sure to follow a change, with nothing in between that could see the value before it is converted. */
function isSavedAtOnce(change: ts.Node, name: string, save: ts.Node): boolean {
  const statement = ts.findAncestor(change, ts.isStatement)!;
  const isTransparent = (node: ts.Node): boolean =>
    ts.isTryStatement(node) || (ts.isBlock(node) && ts.isTryStatement(node.parent) && node.parent.tryBlock === node);
  const block = ts.findAncestor(
    ts.findAncestor(save, ts.isStatement)!.parent,
    (node) => !isTransparent(node) || isWithin(change, node),
  )!;
  const root = ts.isExpression(change) ? rootOf(change) : undefined;
  const binding = root && ts.isIdentifier(root) && bindingOf(root);
  if (
    !binding ||
    save.pos < statement.end ||
    !isWithin(change, block) ||
    enclosingFunction(change) !== enclosingFunction(save)
  )
    return false;
  const seesValue = ({ parent }: ts.Identifier): boolean => {
    if (!isAccess(parent)) return true;
    let top: ts.Node = parent;
    while (isAccess(top.parent)) top = top.parent;
    const isChange = isWritten(top) || (ts.isCallExpression(top.parent) && calledName(top.parent) === 'push');
    return (
      !isChange &&
      (top.getText().split(/\??\./).includes(name) || !accessedName(parent) || ts.isCallExpression(parent.parent))
    );
  };
  return !referencesTo(binding).some((use) => use.pos >= statement.end && use.end <= save.pos && seesValue(use));
}

/** Mongoose converts a value as it is assigned. A converted document does that when it is saved. */
export function checkAssignment(use: DocumentUse, all: DocumentUse[], model: Collection, reader: SiteReader): void {
  const { row, name, node } = use;
  const { shape, path } = row;
  const field = fieldAt(shape, name);
  const at = `at ${where(node)}`;
  const needsInstance = (): never =>
    leave('row-needs-instance', `${name ?? 'a computed property'} is assigned on a document ${at}`);
  if (name === undefined) return needsInstance();
  if (shape.behaviour.setters.has(name))
    leave('model-setters', `${shape.name}.${name} has a setter, and is assigned ${at}`);
  // Any other name is neither saved nor sent as JSON, before or after.
  if (!field)
    return shape.virtuals.has(name) || DOCUMENT_MEMBERS.has(name) || name === 'id' ? needsInstance() : undefined;
  if (
    field.immutable ||
    field.timestamp ||
    (isCollection(shape) && field === shape.key && !reader.domain.builds.has(row.origin))
  )
    needsInstance();
  requireSettable(model, [field]);
  requireKnownDefaults(model, innerFields([field]));

  const saves = all.filter(({ kind, name: method }) => kind === 'operation' && method === 'save');
  const lastRef = path.findLastIndex((each) => !each.shape);
  if (saves.length > 0 && !reader.domain.builds.has(row.origin) && path.slice(lastRef + 1).some(({ list }) => list))
    leave('row-needs-instance', `a subdocument in a list is changed ${at}`);
  if (!needsNoConversion(use, field, reader) && !saves.some((save) => isSavedAtOnce(node, name, save.node)))
    leave(
      'row-needs-instance',
      `Mongoose converts what is given to ${name} ${at}, and it may be read before it is saved`,
    );
}
