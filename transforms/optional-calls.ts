import { ts } from 'ts-morph';
import { isPath } from '../analysis/effects.js';
import { isResultUsed } from '../analysis/promises.js';
import { isAccess } from '../analysis/syntax.js';
import { source, type Code } from './edits/code.js';
import type { FoundSite } from './findings.js';
import { leave } from './reasons.js';

/** The row of `row?.save()`, where that is the whole chain. Leaves a site that is in any other optional chain. */
export function optionalRowOf({ node, on }: FoundSite): ts.Expression | undefined {
  if (!ts.isOptionalChain(node)) return undefined;
  const { expression: method, parent } = node;
  const row = on === 'row' && isAccess(method) && !node.questionDotToken ? method.expression : undefined;
  const goesOn = ts.isNonNullExpression(parent) || (isAccess(parent) && parent.expression === node);
  if (!row || goesOn || ts.isOptionalChain(row) || !isPath(row))
    return leave('unknown-method', 'it is a part of a longer chain with `?.`');
  // A statement that starts with a parenthesis would continue the one before it, where that has no semicolon.
  const statement = ts.findAncestor(node, ts.isExpressionStatement);
  return statement !== parent && statement?.getStart() === node.getStart()
    ? leave('unknown-method', 'it is called with `?.` at the start of a longer statement')
    : row;
}

/** A site's new code, which only runs if there is a row where the old call asked for one. */
export function ifThereIsRow(site: FoundSite, code: Code): Code {
  const row = optionalRowOf(site);
  if (!row) return code;
  if (ts.isExpressionStatement(site.node.parent)) return [source(row), ' && ', code];
  return isResultUsed(site.node)
    ? ['(', source(row), ' ? ', code, ' : undefined)']
    : ['(', source(row), ' && ', code, ')'];
}
