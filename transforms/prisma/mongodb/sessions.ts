import type { SessionUse } from '../../document-query.js';
import { call, helper, member, source, type Code } from '../../edits/code.js';
import { CLIENT } from '../client-call.js';

export const sessionCode = ({ node, holder }: SessionUse & { kind: 'given' }): Code =>
  holder ? member(source(holder), 'session') : source(node);

/** What a query in a session is called on. Where there may be none, the client takes its place. */
export function clientIn(session: SessionUse): Code {
  if (session.kind === 'own') return call(helper('clientOf'), source(session.row), CLIENT);
  return session.isSure ? sessionCode(session) : ['(', sessionCode(session), ' ?? ', CLIENT, ')'];
}
