import { ts } from 'ts-morph';
import { remembering } from '../../../analysis/collections.js';
import { isWritten, referencesTo } from '../../../analysis/scope.js';
import { calledName, isAssignment, receiverOf, withWrappers } from '../../../analysis/syntax.js';
import { QUERY_METHODS } from '../../../schema-converters/mongoose/internals.js';
import { extenderAt, type Extender } from './extenders.js';
import { RUN_AT_ONCE } from './methods.js';

/** An expression with some of a query's chained calls. */
interface Stretch {
  node: ts.Expression;
  extenders: Extender[];
  links: ts.CallExpression[];
}

/** A query that is put in a variable, extended by statements, and then run. */
export interface BuiltQuery {
  declaration: ts.VariableDeclaration;
  start: Stretch;
  steps: Stretch[];
  run: Stretch;
}

/** The call that is chained onto a query, if it is one of the query's own. */
export function chainedCall(node: ts.Node): ts.CallExpression | undefined {
  const { parent } = withWrappers(node);
  const call = ts.isPropertyAccessExpression(parent) ? parent.parent : undefined;
  const isEnd = ts.isCallExpression(node) && calledName(node) === 'exec';
  const isOwn = call && ts.isCallExpression(call) && call.expression === parent && QUERY_METHODS.has(calledName(call)!);
  return !isEnd && isOwn ? call : undefined;
}

/** The extender that a query is given to. */
const extenderOf = ({ parent }: ts.Node): Extender | undefined => extenderAt(parent);

function stretchFrom(node: ts.Expression): Stretch {
  if (ts.isCallExpression(node) && RUN_AT_ONCE.has(calledName(node) ?? '')) return { node, links: [], extenders: [] };
  const isRunning = ts.isCallExpression(node) && calledName(node) === 'exec';
  const extender = isRunning ? undefined : extenderOf(node);
  const next = extender ? (node.parent as ts.CallExpression) : chainedCall(node);
  if (!next) return { node, links: [], extenders: [] };
  const rest = stretchFrom(next);
  const extenders = extender ? [extender, ...rest.extenders] : rest.extenders;
  return { node: rest.node, links: [...(extender?.links ?? [next]), ...rest.links], extenders };
}

/** The expression in which a query's chain ends. */
export const chainEnd = (call: ts.CallExpression): ts.Expression =>
  builtQuery(call)?.run.node ?? stretchFrom(call).node;

const isRun = ({ links }: Stretch): boolean => links.some((link) => calledName(link) === 'exec');

/** `query.sort(…);` or `query = query.sort(…);` */
function asStep(stretch: Stretch, variable: string): Stretch | undefined {
  const { parent } = stretch.node;
  const isPutBack =
    isAssignment(parent) &&
    parent.operatorToken.kind === ts.SyntaxKind.EqualsToken &&
    parent.left.getText() === variable;
  const node = isPutBack ? parent : stretch.node;
  return stretch.links.length > 0 &&
    stretch.extenders.length === 0 &&
    !isRun(stretch) &&
    ts.isExpressionStatement(node.parent)
    ? { ...stretch, node }
    : undefined;
}

function findBuilt(call: ts.CallExpression): BuiltQuery | undefined {
  const start = stretchFrom(call);
  const declaration = start.node.parent;
  if (!ts.isVariableDeclaration(declaration) || !ts.isIdentifier(declaration.name)) return undefined;
  if (isRun(start) || RUN_AT_ONCE.has(calledName(call) ?? '')) return undefined;
  const uses = referencesTo(declaration.name);
  const stretches = uses.filter((use) => !isWritten(use)).map(stretchFrom);
  const run = stretches.pop();
  const steps = stretches.flatMap((each) => asStep(each, declaration.name.getText()) ?? []);
  if (!run || steps.length < stretches.length) return undefined;
  if (!uses.filter(isWritten).every((use) => steps.some(({ node }) => node === use.parent))) return undefined;
  const isExtended = steps.length > 0 || run.links.some((link) => calledName(link) !== 'exec');
  return isExtended ? { declaration, start, steps, run } : undefined;
}

export const builtQuery = remembering(findBuilt);

function stretchesOf(call: ts.CallExpression): Stretch[] {
  const { start = stretchFrom(call), steps = [], run } = builtQuery(call) ?? {};
  return [start, ...steps, ...(run ? [run] : [])];
}

/** The calls that are chained onto a query, in order, those on its variable and in its extenders too. */
export const chainOf = (call: ts.CallExpression): ts.CallExpression[] =>
  stretchesOf(call).flatMap(({ links }) => links);

export const extendersOf = (call: ts.CallExpression): Extender[] =>
  stretchesOf(call).flatMap(({ extenders }) => extenders);

/** A `populate` on a document, with the calls of `populate` and `execPopulate` that follow it. */
export function populateChain(call: ts.CallExpression): ts.CallExpression[] {
  const next = call.parent.parent;
  const goesOn =
    calledName(call) === 'populate' &&
    ts.isCallExpression(next) &&
    receiverOf(next) === call &&
    /^(populate|execPopulate)$/.test(calledName(next)!);
  return goesOn ? [call, ...populateChain(next)] : [call];
}
