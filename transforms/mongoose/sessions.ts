import { ts } from 'ts-morph';
import { words } from '../../analysis/collections.js';
import { isPath } from '../../analysis/effects.js';
import { PlainObject } from '../../analysis/flow/objects.js';
import { isResultEverUsed } from '../../analysis/promises.js';
import { excerpt, where } from '../../analysis/source.js';
import { calledName, enclosingFunction, isWithin, receiverOf } from '../../analysis/syntax.js';
import { argumentsOf } from '../arguments.js';
import { call, helper, source, type Replacement } from '../edits/code.js';
import { findSpies } from '../mocks.js';
import { CLIENT } from '../prisma/client-call.js';
import { leave } from '../reasons.js';
import type { Typing } from '../types/row-types.js';
import { LibraryThing } from './flow/library.js';
import { ModelThing } from './flow/model.js';
import { SessionThing } from './flow/session.js';
import type { SiteReader } from './reader.js';
import { operationsOn, originsAt, sessionsAt } from './session-uses.js';

/** Mongoose's own types for options, which take no other session than its own. */
const OPTION_TYPES = /\b(Query|Save|Create|InsertMany|Aggregate|Update|Delete|Mongoose\w+|Session)Options?\b/;

/** What the rewriting of types needs to know about sessions. */
export const sessionTyping = (documents: Typing): Typing => ({
  ...documents,
  rowNames: words('ClientSession'),
  declarations: new Set(),
  rowOf: (thing) => (thing instanceof SessionThing ? { origin: thing.origin, typeName: 'PrismaSession' } : undefined),
});

/** The sites that move with a session, or stay with it. */
export function sitesIn(session: SessionThing, reader: SiteReader): ts.Node[] {
  const sites = [...reader.domain.findings.sites.values()];
  return sites.flatMap((site) => (sessionsAt(site, reader).includes(session) ? site.node : []));
}

/**
 * When `connection.transaction` fails, Mongoose marks what was saved in it as changed again. That only shows in a
 * document that outlives one try.
 */
function requireOwnDocuments(session: SessionThing, reader: SiteReader): void {
  const { sites } = reader.domain.findings;
  const saves = sitesIn(session, reader).filter((node) => sites.get(node)!.method === 'save');
  for (const origin of saves.flatMap((node) => originsAt(sites.get(node)!, reader))) {
    const isInside = (node: ts.Node): boolean => isWithin(node, session.origin) || session.calls.has(node);
    const operations = operationsOn(origin, reader);
    const isLocal = operations.every((node) => enclosingFunction(node) === enclosingFunction(origin));
    if (!isLocal && ![origin, ...operations].every(isInside))
      leave('transaction', `the document from ${where(origin)} is reset if the transaction fails`);
  }
}

function requireOrdinary(session: SessionThing, { graph, domain }: SiteReader): void {
  const implicit = [...graph.sources].find(({ text }) => text.includes('transactionAsyncLocalStorage'));
  if (implicit) leave('transaction', `${implicit.path} passes sessions on without naming them`);
  const spy = findSpies(graph).find(({ method }) => method === calledName(session.origin));
  if (spy) leave('model-handed-over', `${spy.method} is spied on at ${where(spy.node)}`);
  const typed = graph.annotations.find(
    ({ type, value }) =>
      OPTION_TYPES.test(type.getText()) &&
      [...value.things].some((thing) => thing instanceof PlainObject && thing.contents.includes(session)),
  );
  if (typed) leave('transaction', `it is in options typed as ${excerpt(typed.type)} at ${where(typed.type)}`);
  // Before Mongoose 8, these gave the server's reply.
  const used = domain.origins.version < 8 && [...session.managed].find((each) => isResultEverUsed(graph, each));
  if (used)
    leave('transaction', `the result of the transaction at ${where(used)} differs between versions of Mongoose`);
}

/** The new form of `startSession()` or `transaction(…)`. Its plan ties it to the sites in it. */
export function startCode(session: SessionThing, reader: SiteReader): Replacement[] {
  const { origin: node, otherUse, calls } = session;
  const isManaged = session.managed.has(node);
  const [body] = argumentsOf({ call: node }, Number(isManaged));
  const receiver = receiverOf(node) ?? node.expression;
  const isOwn = reader.thingsAt(receiver).every((each) => each instanceof LibraryThing || each instanceof ModelThing);
  if (!isOwn || !isPath(receiver) || ts.isOptionalChain(node))
    leave('mixed-receiver', `${excerpt(receiver)} is not always Mongoose or a part of it`);
  if (otherUse) leave('transaction', `${otherUse.what} at ${where(otherUse.node)}`);
  if (calls.size === 0) leave('transaction', 'no call that could be followed is given it');
  const stranger = [...calls].find((each) => !reader.domain.findings.sites.has(each));
  if (stranger) leave('transaction', `it is given to a call without a rule at ${where(stranger)}`);
  requireOrdinary(session, reader);
  if (!body) return [{ node, code: call(helper('startSession'), CLIENT) }];
  requireOwnDocuments(session, reader);
  return [{ node, code: call(helper('inTransaction'), CLIENT, source(body)) }];
}
