import { setTimeout } from 'node:timers/promises';
import { Long, type Document } from 'bson';
import { Query } from 'mingo/query';
import { isEqual } from 'mingo/util';
import { entry, lookUp, words } from '../../../analysis/collections.js';
import { Collection } from './collection.js';
import { context } from './operators.js';
import { CommandError, View, WRITE_CONFLICT, type Store } from './store.js';

interface Request {
  command: Document;
  collection: Collection;
  store: Store;
  /** The server's own `host:port`. */
  address: string;
}

const cursor = ({ name }: Collection, firstBatch: Document[]): Document => ({
  cursor: { id: Long.ZERO, ns: name, firstBatch },
});

export function describeError(error: unknown): Document {
  const { code = 2, message, details } = error as CommandError;
  return { code, errmsg: message, ...details };
}

/** Runs the statements of a write. Each gives the number of documents that it took. */
function eachStatement(command: Document, list: Document[], run: (item: Document, index: number) => number): Document {
  const writeErrors: Document[] = [];
  let n = 0;
  for (const [index, statement] of list.entries()) {
    try {
      n += run(statement, index);
    } catch (error) {
      if ((error as CommandError).code === WRITE_CONFLICT) throw error;
      writeErrors.push({ index, ...describeError(error) });
      if (command.ordered !== false) break;
    }
  }
  return { n, ...(writeErrors.length > 0 && { writeErrors }) };
}

/** Prisma writes in transactions, so the server says that it is the primary of a replica set. */
const hello = ({ address }: Request): Document => ({
  ...{ helloOk: true, ismaster: true, isWritablePrimary: true, secondary: false },
  ...{ setName: 'rs0', setVersion: 1, hosts: [address], primary: address, me: address },
  ...{ maxBsonObjectSize: 2 ** 24, maxMessageSizeBytes: 48e6, maxWriteBatchSize: 1e5 },
  ...{ localTime: new Date(), logicalSessionTimeoutMinutes: 30, connectionId: 1 },
  ...{ minWireVersion: 0, maxWireVersion: 25 },
});

const namesIn = ({ store, command }: Request): string[] =>
  [...store.indexes.keys()].filter((name) => name.startsWith(`${command.$db}.`));

function drop(store: Store, names: string[]): void {
  for (const name of names) for (const table of [store.collections, store.indexes]) table.delete(name);
}

function update({ command, collection }: Request): Document {
  const upserted: Document[] = [];
  let nModified = 0;
  const result = eachStatement(command, command.updates, ({ q, u, multi, upsert, arrayFilters }, index) => {
    const change = { filter: q, update: u, arrayFilters };
    const matches = collection.find(q).slice(0, multi ? undefined : 1);
    for (const document of matches) if (!isEqual(document, collection.update(document, change))) nModified++;
    if (matches.length > 0 || !upsert) return matches.length;
    upserted.push({ index, _id: collection.upsert(change)._id });
    return 1;
  });
  return { ...result, nModified, ...(upserted.length > 0 && { upserted }) };
}

function findAndModify({ command, collection }: Request): Document {
  const change = { filter: command.query ?? {}, update: command.update, arrayFilters: command.arrayFilters };
  const [before] = collection.find(change.filter, command.sort);
  let after: Document | undefined;
  if (before && command.remove) collection.remove(before);
  else if (before) after = collection.update(before, change);
  else if (command.upsert) after = collection.upsert(change);
  const value = command.new ? after : before;
  return {
    lastErrorObject: {
      n: before || after ? 1 : 0,
      updatedExisting: !!before,
      upserted: before ? undefined : after?._id,
    },
    value: value ? collection.project([value], command.fields)[0] : null,
  };
}

const COMMANDS: Record<string, (request: Request) => Document | void> = {
  hello,
  ismaster: hello,
  buildinfo: () => ({ version: '8.0.0', versionArray: [8, 0, 0, 0] }),
  create: ({ store, collection }) => void store.indexesOf(collection.name),
  drop: ({ store, collection }) => drop(store, [collection.name]),
  dropdatabase: (request) => drop(request.store, namesIn(request)),
  listcollections: (request) => {
    const { $db, filter = {} } = request.command;
    const all = namesIn(request).map((name) => ({ name: name.slice($db.length + 1), type: 'collection', options: {} }));
    return cursor(request.collection, new Query(filter, { context }).find<Document>(all).all());
  },
  createindexes: ({ command, store, collection }) => {
    const indexes = store.indexesOf(collection.name);
    for (const index of command.indexes) if (!indexes.some(({ name }) => name === index.name)) indexes.push(index);
  },
  listindexes: ({ store, collection }) => cursor(collection, store.indexesOf(collection.name)),
  find: ({ command: { filter, sort, skip = 0, limit, projection }, collection }) => {
    const page = collection.find(filter, sort).slice(skip, limit ? skip + Math.abs(limit) : undefined);
    return cursor(collection, collection.project(page, projection));
  },
  count: ({ command, collection }) => ({ n: collection.find(command.query).length }),
  distinct: ({ command, collection }) => ({ values: collection.distinct(command.key, command.query) }),
  aggregate: ({ command, collection }) => cursor(collection, collection.aggregate(command.pipeline)),
  insert: ({ command, collection }) =>
    eachStatement(command, command.documents, (document) => collection.insert(document) && 1),
  delete: ({ command, collection }) =>
    eachStatement(command, command.deletes, ({ q, limit }) => {
      const matches = collection.find(q).slice(0, limit || undefined);
      for (const document of matches) collection.remove(document);
      return matches.length;
    }),
  update,
  findandmodify: findAndModify,
};

const WITHOUT_EFFECT = words('ping endsessions killcursors');
const WRITES = words('insert update delete findandmodify');

/** Runs one command, and gives its reply. */
export async function runCommand(store: Store, address: string, command: Document): Promise<Document> {
  const [given, target] = Object.entries(command)[0]!;
  const name = given.toLowerCase();
  const session = `${command.lsid?.id}:${command.txnNumber}`;
  if (name === 'committransaction') store.transactions.get(session)?.commit();
  if (name === 'committransaction' || name === 'aborttransaction') store.transactions.delete(session);
  if (name.endsWith('transaction') || WITHOUT_EFFECT.has(name)) return {};
  if (command.collation) throw new CommandError(238, 'collation is not implemented');
  const run = lookUp(COMMANDS, name);
  if (!run) throw new CommandError(59, `no such command: '${given}'`);

  const view =
    command.autocommit === false
      ? entry(store.transactions, session, () => new View(store, true))
      : new View(store, false);
  const collection = new Collection(view, command.$db, target);
  while (WRITES.has(name) && view.mustWaitFor(collection.name)) await setTimeout(2);
  return run({ command, collection, store, address }) ?? {};
}
