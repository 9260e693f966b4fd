import { ts } from 'ts-morph';
import { grouped, remembering } from '../../analysis/collections.js';
import { isPath } from '../../analysis/effects.js';
import { pairsOf } from '../../analysis/literals.js';
import type { FlowGraph } from '../../analysis/flow/graph.js';
import { awaitOf, declarationOf } from '../../analysis/promises.js';
import { bindingOf, constantValue, isReassigned } from '../../analysis/scope.js';
import { excerpt, where } from '../../analysis/source.js';
import { isFunction, keyOf, ownerOf, receiverOf, unwrap } from '../../analysis/syntax.js';
import type { Model } from '../../schema-converters/data-model.js';
import { argumentsOf } from '../arguments.js';
import { call, helper, helperType, record, source, string, type Code, type Replacement } from '../edits/code.js';
import { findSpies } from '../mocks.js';
import { CLIENT } from '../prisma/client-call.js';
import { leave } from '../reasons.js';
import { isInDecoratedSignature } from './annotations.js';
import { LibraryThing, type ConnectionThing } from './flow/library.js';
import { TransactionThing } from './flow/transaction.js';
import type { SiteReader } from './reader.js';

/** A serializable transaction may fail as it commits, and that error would not be Sequelize's. */
const LEVELS: [RegExp, string][] = [
  [/ISOLATION_LEVELS\.READ_COMMITTED$|^.READ COMMITTED.$/, 'ReadCommitted'],
  [/ISOLATION_LEVELS\.REPEATABLE_READ$|^.REPEATABLE READ.$/, 'RepeatableRead'],
];

/** The transactions that an option may hold. Leaves the site if it may hold any other. */
export function transactionsAt(node: ts.Expression, reader: SiteReader): TransactionThing[] {
  const things = reader.graph.thingsAt(node);
  if (!isPath(node) || !things.every((thing) => thing instanceof TransactionThing))
    leave('transaction', `${excerpt(node)} may be a transaction that could not be followed`);
  return things;
}

/** Leaves a site that would not do the same inside Prisma's transaction. `models` are those that it may write. */
export function requireJoinable(
  site: ts.CallExpression,
  method: string,
  models: Model[],
  { provider }: SiteReader,
): void {
  if (method === 'findOrCreate' && provider === 'postgresql')
    leave('transaction', 'a collision in findOrCreate would abort the transaction');
  if (ts.isExpressionStatement(site.parent)) leave('transaction', 'nothing waits for it before the transaction ends');
  const hooked = models.find(({ code }) => code.followed.some(({ role }) => role === 'hook'));
  if (hooked) leave('transaction', `the queries in ${hooked.originalName}'s hooks may be part of its transaction`);
}

/** What a query in a transaction is called on. Where there may be none, the client takes its place. */
export function clientIn(node: ts.Expression, site: ts.Node, reader: SiteReader): Code {
  const { transactions } = reader.findings;
  const binding = ts.isIdentifier(node) ? bindingOf(node) : undefined;
  const value = binding && constantValue(node as ts.Identifier);
  const isStarted = value && ts.isAwaitExpression(value) && transactions.has(value.expression);
  const isGiven =
    binding &&
    ts.isParameter(binding.parent) &&
    !isReassigned(binding) &&
    transactions.has(binding.parent.parent.parent);
  if (isStarted || isGiven) return source(node);
  // Without a semicolon before it, the parenthesis would call the line above.
  if (ts.findAncestor(site, ts.isExpressionStatement)?.getStart() === site.getStart())
    leave('transaction', 'nothing waits for it before the transaction ends');
  return ['(', source(node), ' ?? ', CLIENT, ')'];
}

/** A file that may give the connection a default for its transactions. */
const fileWithDefaults = remembering(({ graph, findings }: SiteReader): string | undefined => {
  const { project } = graph;
  const starts = grouped(
    [...findings.transactions.values()].map(({ origin }) => origin),
    (start) => project.sourceOf(start).path,
  );
  const count = (text: string): number => text.match(/\b(isolationLevel|transactionType)\b/g)?.length ?? 0;
  const inCalls = (file: string): string =>
    (starts.get(file) ?? [])
      .flatMap(({ arguments: [options] }) => (options && pairsOf(options) ? options.getText() : []))
      .join();
  const files = [
    ...[...graph.sources].map(({ path }) => path),
    ...project.paths.filter((file) => /config.*\.(json|ya?ml)$/.test(file)),
  ];
  // Prisma's own levels are those of an earlier run.
  const own = (file: string): string =>
    (project.read(file) ?? '').replace(/isolationLevel: .(ReadCommitted|RepeatableRead)/g, '');
  return files.find((file) => count(own(file)) > count(inCalls(file)));
});

const fileWithNamespace = remembering(({ sources }: FlowGraph) =>
  [...sources].find(({ text }) => /\b(useCLS|_cls)\b/.test(text)),
);

/** With a namespace, a call is in the transaction without saying so. */
function requireOrdinaryConnection({ graph }: SiteReader): void {
  const implicit = fileWithNamespace(graph);
  if (implicit) leave('transaction', `${implicit.path} passes transactions on through a namespace`);
  const spy = findSpies(graph).find(({ method }) => method === 'transaction');
  if (spy) leave('model-handed-over', `transaction is spied on at ${where(spy.node)}`);
}

function optionsCode(node: ts.Expression | undefined, reader: SiteReader): Code[] {
  const pairs = node
    ? (pairsOf(node) ?? leave('dynamic-options', `${excerpt(node)} is not a plain object literal`))
    : [];
  return pairs.map(({ name, value }) => {
    const [, level] = LEVELS.find(([pattern]) => pattern.test(value.getText())) ?? [];
    if (keyOf(name) !== 'isolationLevel' || !level || reader.provider === 'sqlite')
      leave('transaction', `no rule covers ${excerpt(name.parent)}`);
    return record({ isolationLevel: string(level) });
  });
}

/** The new form of `sequelize.transaction(…)`. Its plan ties it to the calls in it. */
export function startCode(
  thing: TransactionThing,
  connection: ConnectionThing,
  models: Model[],
  reader: SiteReader,
): Replacement[] {
  const { origin: node, otherUse, endings, calls } = thing;
  const given = argumentsOf({ call: node }, 2);
  const body = given.length > 0 && isFunction(unwrap(given.at(-1)!)) ? given.pop() : undefined;
  const receiver = receiverOf(node)!;
  if (!isPath(receiver) || ts.isOptionalChain(node) || reader.thingsAt(receiver).some((each) => each !== connection))
    leave('mixed-receiver', `${excerpt(receiver)} is not always the models' connection`);
  if (reader.findings.followedAround(node)) leave('transaction', 'it is in a function of a model');
  for (const { code, detail } of models[0]!.obstacles)
    if (models.every(({ obstacles }) => obstacles.some((each) => each.detail === detail))) reader.differs(code, detail);
  if (given.length > 1) leave('dynamic-options', 'its function is not written out');
  if (otherUse) leave('transaction', `${otherUse.what} at ${where(otherUse.node)}`);
  const [ending] = endings;
  if (body && ending) leave('transaction', `it is ended by hand, or asked whether it has ended, at ${where(ending)}`);
  const isOnStarted = (each: ts.Node): boolean => {
    const owner = ownerOf(each);
    return !!owner && ts.isIdentifier(owner) && bindingOf(owner)?.parent === declarationOf(node);
  };
  if (thing.types.size > 0 && ![...endings].every(isOnStarted))
    leave('transaction', 'it is ended where it has a named type');
  if (!body && !awaitOf(node)) leave('transaction', 'its start is not awaited');
  const stranger = [...calls].find((each) => {
    const site = reader.findings.sites.get(each);
    return site?.on !== 'model' && site?.on !== 'row' && site?.method !== 'query';
  });
  if (calls.size === 0) leave('transaction', 'no call that could be followed is given it');
  if (stranger) leave('transaction', `it is given to a call without a rule at ${where(stranger)}`);
  requireOrdinaryConnection(reader);
  const configured = fileWithDefaults(reader);
  if (configured) leave('transaction', `${configured} may set an isolation level for the connection`);
  const options = optionsCode(given[0], reader);
  if (!body) return [{ node, code: call(helper('beginTransaction'), CLIENT, ...options) }];
  const callee: Code = [CLIENT, '.$transaction'];
  return given[0]
    ? [{ node, code: call(callee, source(body), ...options) }]
    : [{ node: node.expression, code: callee }];
}

/** The type of Prisma's transaction, in the place of Sequelize's. */
export function transactionType(node: ts.TypeReferenceNode, { graph }: SiteReader): Replacement[] {
  const [thing] = graph.value(node.typeName as ts.Identifier).things;
  if (!(thing instanceof LibraryThing) || isInDecoratedSignature(node))
    leave('transaction', `its type at ${where(node)} cannot be changed`);
  return [{ node, code: helperType('TransactionClient') }];
}
