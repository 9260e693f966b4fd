import { ts } from 'ts-morph';
import { isPath } from '../../analysis/effects.js';
import { excerpt } from '../../analysis/source.js';
import { booleanOf, isAccess, keyOf, ownerOf, stringOf } from '../../analysis/syntax.js';
import { call, helper, member, source, type Code } from '../edits/code.js';
import { visibleIncludes } from '../query.js';
import { leave } from '../reasons.js';
import type { SiteReader } from './reader.js';
import { pairsOf } from '../../analysis/literals.js';

/** Whether the code around a node throws when the node is null, as reading `.dataValues` from null did. */
function isReadAtOnce(node: ts.Node): boolean {
  const { parent } = node;
  return (
    (isAccess(parent) && parent.expression === node && !parent.questionDotToken) ||
    (ts.isVariableDeclaration(parent) && ts.isObjectBindingPattern(parent.name))
  );
}

/** The plain form of `row.dataValues`, `row.get(…)` and `row.toJSON()`. */
export function viewCode(node: ts.Node, name: string, reader: SiteReader): Code {
  const owner = ownerOf(node);
  if (!owner) return leave('row-needs-instance', `${name} is taken from a row in a pattern`);
  const rows = reader.rowsAt(owner);
  const row = source(owner);
  const argument =
    ts.isParenthesizedExpression(owner) && ts.isAwaitExpression(owner.expression) ? source(owner.expression) : row;
  if (ts.isOptionalChain(node)) {
    // `row?.dataValues.id` keeps its question mark.
    if (name === 'dataValues' && ts.isPropertyAccessExpression(node.parent) && isReadAtOnce(node))
      return [row, (node as ts.PropertyAccessChain).questionDotToken ? '?' : ''];
    const isInner = ts.isOptionalChain(node.parent) || ts.isExpressionStatement(node.parent);
    const endsChain = ts.isCallExpression(node) && node.arguments.length === 0 && !isInner;
    if (name === 'toJSON' && endsChain && isPath(owner))
      return ['(', row, ' ? ', call(helper('toPlain'), row), ' : undefined)'];
    leave('row-needs-instance', `${name} is used with \`?.\``);
  }
  const values = isReadAtOnce(node) ? row : call(helper('valuesOf'), argument);
  if (!ts.isCallExpression(node)) return values;

  const [first, ...rest] = node.arguments;
  const key = stringOf(first);
  const options = first && pairsOf(first);
  const isPlain = options?.length === 1 && keyOf(options[0]!.name) === 'plain' && booleanOf(options[0]!.value) === true;
  if (rest.length > 0 || (first && (name === 'toJSON' || (key === undefined && !isPlain))))
    leave('row-needs-instance', `${excerpt(node)} has no plain form`);
  if (name === 'toJSON') return call(helper('toPlain'), argument);
  if (key !== undefined) return member(row, key);
  if (!isPlain) return values;
  // With includes, `get({ plain: true })` is a copy. Without, it is `dataValues` itself.
  const copies = new Set(
    rows.map((each) => visibleIncludes(reader.selectionAt(each) ?? { model: each.model, includes: [] }).length > 0),
  );
  if (copies.size > 1) leave('mixed-receiver', `${excerpt(owner)} is loaded both with and without includes`);
  return copies.has(true) ? call(helper('toPlain'), argument) : values;
}
