import { ts } from 'ts-morph';
import type { FlowGraph } from '../../analysis/flow/graph.js';
import { isOnlyWaitedFor } from '../../analysis/promises.js';
import { bindingOf, isWritten, referencesTo } from '../../analysis/scope.js';
import { where } from '../../analysis/source.js';
import { calledName, contains, isAssignment, isWithin, receiverOf, unwrap } from '../../analysis/syntax.js';
import type { Deferred } from '../../schema-converters/mongoose/carrier.js';
import { call, source, string, type Replacement } from '../edits/code.js';
import { leave } from '../reasons.js';
import type { Context } from './rules/context.js';
import { entriesOf } from './rules/entries.js';

/** Whether a variable only ever holds a query that one of these sites has started. */
export function isQueryVariable(name: ts.Expression, sites: ReadonlyMap<ts.Node, unknown>): boolean {
  const binding = ts.isIdentifier(name) ? bindingOf(name) : undefined;
  if (!binding || !ts.isVariableDeclaration(binding.parent)) return false;
  const isQuery = (value: ts.Expression | undefined): boolean => {
    const node = value && unwrap(value);
    if (!node || !ts.isCallExpression(node)) return !!node && ts.isIdentifier(node) && bindingOf(node) === binding;
    return sites.has(node) || isQuery(receiverOf(node));
  };
  const writes = referencesTo(binding).filter(isWritten);
  const values = writes.map(({ parent }) => (isAssignment(parent) ? parent.right : undefined));
  const all = binding.parent.initializer ? [binding.parent.initializer, ...values] : values;
  return all.length > 0 && all.every(isQuery);
}

/** The `if (options.name) { … }` in a static that a use of the query is in. */
function optionalPart(use: ts.Node, copy: Deferred | undefined): ts.IfStatement | undefined {
  const isOptional = (node: ts.Node): node is ts.IfStatement => {
    if (!ts.isIfStatement(node) || node.elseStatement || !isWithin(use, node.thenStatement)) return false;
    const owner = ts.isPropertyAccessExpression(node.expression) ? node.expression.expression : undefined;
    return !!owner && ts.isIdentifier(owner) && bindingOf(owner)?.parent.parent === copy!.node;
  };
  return copy?.role === 'static' ? ts.findAncestor(use, isOptional) : undefined;
}

/** The copy of a static throws for an option that would extend its query. No converted call may give that option. */
function refusal(part: ts.IfStatement, copy: Deferred, context: Context): Replacement {
  const { expression, name } = part.expression as ts.PropertyAccessExpression;
  const isAbsent = entriesOf(expression, context)?.every(({ key }) => key !== name.text);
  if (!isAbsent || contains(part, context.isSite))
    leave('query-kept', `a caller may give the option ${name.text}, which extends the query at ${where(part)}`);
  const message = string(`${copy.name} does not take the option ${name.text} on Prisma`);
  return { node: part.thenStatement, code: ['{ throw ', call('new Error', message), '; }'] };
}

/** The further edits for a query that is put in a variable, and then only run and awaited. Leaves any other. */
export function keptQueryEdits(
  graph: FlowGraph,
  last: ts.Node,
  copy: Deferred | undefined,
  context: Context,
): Replacement[] {
  const { parent } = last;
  const stay = (): never =>
    leave(
      'query-kept',
      ts.isExpressionStatement(parent) ? 'nothing runs this query' : 'the query is not awaited where it is made',
    );
  if (!ts.isVariableDeclaration(parent) || !ts.isIdentifier(parent.name) || parent.type) return stay();
  const edits = new Map<ts.Node, Replacement>();
  let waits = 0;
  for (const use of referencesTo(parent.name)) {
    const [part, outer] = [optionalPart(use, copy), use.parent.parent];
    const isExec = ts.isCallExpression(outer) && calledName(outer) === 'exec' && outer.arguments.length === 0;
    if (part && part.pos > parent.pos) edits.set(part, refusal(part, copy!, context));
    else if (isExec && receiverOf(outer) === use) {
      edits.set(outer, { node: outer, code: call([source(use), '.then']) });
      if (!isAssignment(outer.parent) || outer.parent.left.getText() !== use.text) waits++;
    } else if (isAssignment(use.parent) && use.parent.left === use) {
      if (use.parent.right.getText() !== `${use.text}.exec()`) stay();
    } else if (isOnlyWaitedFor(graph, use)) waits++;
    else stay();
  }
  return waits === 1 ? [...edits.values()] : stay();
}
