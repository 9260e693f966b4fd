import { ts } from 'ts-morph';
import { grouped } from '../../analysis/collections.js';
import type { Diagnostic } from '../../analysis/diagnostics.js';
import { isIgnored } from '../../analysis/ignore-comments.js';
import type { Project } from '../../analysis/project.js';
import { isGlobal, isReference, isWritten } from '../../analysis/scope.js';
import { excerpt, once, where } from '../../analysis/source.js';
import { accessedName, calledName, isWithin, receiverOf, stringOf } from '../../analysis/syntax.js';
import { attempt, leave, Leave } from '../reasons.js';
import { settle, type Step } from '../units.js';
import { isClientType, readChain, readLink, type Chain, type Link } from './chain.js';
import { clientAt, isGlobalProperty, isSubclassInstance, type Client } from './clients.js';
import { nodesIn } from './search.js';

export interface MiddlewarePlan {
  /** One for each `$use`. */
  steps: Step[];
  /** Those that move. */
  chains: Chain[];
  diagnostics: Diagnostic[];
}

const EVENTS = ['query', 'info', 'warn', 'error', 'beforeExit'];

const callsTo = (project: Project, name: string): ts.CallExpression[] =>
  nodesIn(project, name, (node): node is ts.CallExpression => ts.isCallExpression(node) && calledName(node) === name);

/** Whether a call may be on any of the project's clients. */
const isOnUnknownClient = (call: ts.CallExpression): boolean =>
  !clientAt(receiverOf(call)!) && !isSubclassInstance(receiverOf(call)!);

/** The cache goes on holding the plain client, so nothing else may take the client from there. */
function requirePrivateCache(project: Project, { cache, declaration }: Client): void {
  const name = cache && accessedName(cache);
  if (name === undefined) return;
  const isCache = (node: ts.Node): boolean =>
    isGlobalProperty(node) ? accessedName(node) === name : isGlobal(node, name) && isReference(node as ts.Identifier);
  const isTest = ({ parent }: ts.Node): boolean => ts.isPrefixUnaryExpression(parent) || ts.isIfStatement(parent);
  const [reader] = nodesIn(
    project,
    name,
    (node): node is ts.Node => isCache(node) && !isWritten(node) && !isTest(node) && !isWithin(node, declaration),
  );
  if (reader) leave('middleware-client', `${where(reader)} takes the client from ${excerpt(reader)}`);
}

/** An extension knows a raw query by its method's name, such as `$queryRawUnsafe`. */
function requireNoRawActions(project: Project, { callback, statement }: Link): void {
  if (!callback.reads('operation')) return;
  const files = [...project.withDependencies([project.sourceOf(statement)])];
  const naming = files.find(({ text }) => /['"`/|(](query|execute|runCommand)Raw['"`/|)]/.test(text));
  if (naming)
    leave(
      'middleware-params',
      `${naming.path} names the action of a raw query, which an extension gets under another name`,
    );
}

function planClient(project: Project, client: Client, steps: Step[], stray: ts.CallExpression | undefined): Chain[] {
  const links = steps.flatMap((step) => {
    if (step.outcome instanceof Leave) return [];
    const link = attempt(() => {
      const read = readLink(step.node as ts.CallExpression, client);
      requireNoRawActions(project, read);
      return read;
    });
    if (link instanceof Leave) step.outcome = link;
    return link instanceof Leave ? [] : link;
  });
  for (const step of steps) step.needs = steps.map((other) => ({ step: other, reason: 'middleware-chain' }));
  if (links.length < steps.length) return [];
  const chain = attempt(() => {
    if (stray)
      leave(
        'middleware-chain',
        `${where(stray)} may call ${calledName(stray)} on this client, and an extended client has none`,
      );
    requirePrivateCache(project, client);
    return readChain(client, links);
  });
  if (chain instanceof Leave) for (const step of steps) step.outcome = chain;
  return chain instanceof Leave ? [] : [chain];
}

function notesOn(project: Project, chains: Chain[]): Diagnostic[] {
  if (chains.length === 0) return [];
  const own = new Set(chains.map(({ statement }) => statement.getSourceFile()));
  const isRawCall = (node: ts.Node): node is ts.Node =>
    ts.isPropertyAccessExpression(node) && /^\$\w+Raw/.test(node.name.text);
  const looksAtCalls = chains.some(({ links }) => links.some(({ callback }) => callback.reads('operation')));
  const typed = nodesIn(project, 'Client', (node): node is ts.Node => isClientType(node)).filter(
    (node) => !own.has(node.getSourceFile()) || ts.isParameter(node.parent),
  );
  return [
    ...once(
      'client-type',
      typed,
      'an extended client does not have this type. If it arrives here, derive the type from `typeof` the client',
    ),
    ...once(
      'raw-operation',
      looksAtCalls ? nodesIn(project, 'Raw', isRawCall) : [],
      'the extension sees this query under the name of its method, with the $, and its args in another shape',
    ),
  ];
}

/** Decides on every `$use` of the project. The middleware of one client moves whole or not at all. */
export function planMiddleware(project: Project): MiddlewarePlan {
  const calls = callsTo(project, '$use');
  const listeners = callsTo(project, '$on').filter((call) => EVENTS.includes(stringOf(call.arguments[0]) ?? ''));
  const stray = [...calls, ...listeners].find(isOnUnknownClient);
  const steps = calls.map((node): Step => {
    const receiver = receiverOf(node)!;
    const outcome = isIgnored(node)
      ? new Leave('ignored', 'an ignore comment covers it')
      : clientAt(receiver)
        ? [{ node, code: '' }]
        : new Leave(
            'middleware-client',
            `${excerpt(receiver)} is not a variable that this file fills with a new PrismaClient`,
          );
    return { node, site: { method: '$use' }, outcome, needs: [], file: node.getSourceFile().fileName };
  });
  const clientOf = ({ node }: Step): Client | undefined => clientAt(receiverOf(node as ts.CallExpression)!);
  const chains = [...grouped(steps, (step) => clientOf(step)?.binding)].flatMap(([binding, own]) =>
    binding ? planClient(project, clientOf(own[0]!)!, own, stray) : [],
  );
  settle(steps);
  return { steps, chains, diagnostics: notesOn(project, chains) };
}
