import { ts } from 'ts-morph';
import { unique } from '../../analysis/collections.js';
import { isPath } from '../../analysis/effects.js';
import { directCallsOf } from '../../analysis/flow/callers.js';
import { declaredParameters } from '../../analysis/flow/functions.js';
import { bindingOf, constantValue, isReassigned } from '../../analysis/scope.js';
import { excerpt, where } from '../../analysis/source.js';
import { isFunction, isNull, isWithin, receiverOf, unwrap } from '../../analysis/syntax.js';
import { withVariants } from '../../schema-converters/document-model.js';
import { populatedModels, type DocumentQuery, type SessionUse } from '../document-query.js';
import type { FoundSite } from '../findings.js';
import { leave } from '../reasons.js';
import { builtQuery } from './flow/chains.js';
import { DocumentThing } from './flow/document.js';
import { SessionThing } from './flow/session.js';
import type { SiteReader } from './reader.js';
import type { GivenSession } from './rules/context.js';

const DEEPEST = 6;

/** The calls that may have given the documents that an operation is called on. */
export function originsAt({ node, on }: FoundSite, { graph }: SiteReader): ts.Node[] {
  const things = on === 'row' ? graph.thingsAt(receiverOf(node)!) : [];
  return unique(things.flatMap((thing) => (thing instanceof DocumentThing ? thing.origin : [])));
}

export function operationsOn(origin: ts.Node, { domain }: SiteReader): ts.Node[] {
  return domain.findings.usesOf(origin).flatMap(({ kind, node }) => (kind === 'operation' ? node : []));
}

/** The sessions that a site may run in. A document keeps the session that it was read or last saved with. */
export function sessionsAt(site: FoundSite, reader: SiteReader): SessionThing[] {
  const all = [...reader.domain.sessions.values()];
  const origins = all.length > 0 ? originsAt(site, reader) : [];
  const nodes = [site.node, ...origins, ...origins.flatMap((origin) => operationsOn(origin, reader))];
  return all.filter(({ calls }) => nodes.some((node) => calls.has(node)));
}

/** Whether an expression is a session wherever it is evaluated, and never missing. */
function isSure(expression: ts.Expression | undefined, reader: SiteReader, depth = 0): boolean {
  const node = expression && unwrap(expression);
  const binding = node && ts.isIdentifier(node) ? bindingOf(node) : undefined;
  if (!binding || isReassigned(binding) || depth > DEEPEST) return false;
  const { sessions } = reader.domain;
  const value = constantValue(node as ts.Identifier);
  if (value) return ts.isAwaitExpression(value) && sessions.has(value.expression);
  const { parent: parameter } = binding;
  if (!ts.isParameter(parameter) || !isFunction(parameter.parent)) return false;
  const at = declaredParameters(parameter.parent).indexOf(parameter);
  const caller = parameter.parent.parent as ts.CallExpression;
  if ([...sessions.values()].some(({ managed }) => managed.has(caller))) return at === 0;
  const calls = directCallsOf(reader.graph, parameter.parent) ?? [];
  return calls.length > 0 && calls.every((call) => isSure(call.arguments[at], reader, depth + 1));
}

function explicitUse({ node, holder }: GivenSession, reader: SiteReader): SessionUse | undefined {
  if (isNull(node) || node.getText() === 'undefined') return undefined;
  const things = reader.graph.thingsAt(node);
  if (!isPath(node) || !things.every((thing) => thing instanceof SessionThing))
    leave('transaction', `${excerpt(node)} may be a session that could not be followed`);
  return things.length > 0 ? { kind: 'given', node, holder, isSure: isSure(node, reader) } : undefined;
}

/** The copies of a model's functions know of no session, where the originals have that of their document. */
function requireNoInnerQueries(query: DocumentQuery, { domain }: SiteReader): void {
  const models = [query.model, ...populatedModels(query)].flatMap(withVariants);
  const copies = domain.followed.filter(
    ({ model, role }) => role !== 'static' && models.some((each) => each === model),
  );
  const inner = [...domain.findings.sites.values()].find(
    ({ node, on }) => on === 'row' && copies.some((copy) => isWithin(node, copy.node)),
  );
  if (inner) leave('transaction', `${inner.method} at ${where(inner.node)} may run in the session of its document`);
}

/** The session that a site's query runs in, if it may have one. `given` is what its options and its chain name. */
export function readSession(
  site: FoundSite,
  query: DocumentQuery,
  given: GivenSession[],
  reader: SiteReader,
): SessionUse | undefined {
  const { node, method } = site;
  if (given.length > 1) leave('transaction', 'it is given a session twice');
  const explicit = given[0] && explicitUse(given[0], reader);
  const sessions = sessionsAt(site, reader);
  const named = given[0] ? reader.graph.thingsAt(given[0].node) : [];
  if (sessions.some((each) => each.calls.has(node) && !named.includes(each)))
    leave('transaction', 'it is given a session other than as its option');
  if (sessions.length === 0 && !explicit) return undefined;
  if (reader.domain.isInFollowed(node)) leave('transaction', 'it may have a session, and is in a function of a model');
  if (builtQuery(node)) leave('transaction', 'it has a session, and is extended in a variable');
  if (query.kind === 'createMany' && operationsOn(node, reader).length > 0)
    leave('transaction', `the documents of ${method} keep its session`);
  const others = originsAt(site, reader).flatMap((origin) => operationsOn(origin, reader));
  if (query.kind === 'deleteRow' && given[0] && others.some((each) => /opulate\(/.test(each.getText())))
    leave('transaction', 'the document keeps this session, and may be populated in it');
  requireNoInnerQueries(query, reader);
  if (given[0]) return explicit ?? leave('transaction', 'it takes the session off a document');
  const row = receiverOf(node)!;
  return isPath(row) ? { kind: 'own', row } : leave('side-effect', `${excerpt(row)} is not a variable`);
}
