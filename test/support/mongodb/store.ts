import { deserialize, EJSON, serialize, type Document } from 'bson';
import { Query } from 'mingo/query';
import { resolve } from 'mingo/util';
import { entry } from '../../../analysis/collections.js';
import { context } from './operators.js';

export class CommandError extends Error {
  constructor(
    readonly code: number,
    message: string,
    readonly details: Document = {},
  ) {
    super(message);
  }
}

export const WRITE_CONFLICT = 112;

const conflict = (): CommandError =>
  new CommandError(WRITE_CONFLICT, 'Write conflict during plan execution', {
    codeName: 'WriteConflict',
    errorLabels: ['TransientTransactionError'],
  });

export const copy = (document: Document): Document => deserialize(serialize(document, { ignoreUndefined: true }));

/** Stored documents by id, in the order they were inserted. A document is replaced, never changed. */
type Documents = Map<string, Document>;

const idOf = (document: Document): string => EJSON.stringify({ id: document._id });

/** A document's values in a unique index, unless the index leaves it out. */
function keyIn(index: Document, document: Document): Document | undefined {
  const values = Object.keys(index.key).map((path) => [path, resolve(document, path)] as const);
  const partial = index.partialFilterExpression;
  if (index.sparse && values.every(([, value]) => value === undefined)) return undefined;
  if (partial && !new Query(partial, { context }).test(document)) return undefined;
  return Object.fromEntries(values.map(([path, value]) => [path, value ?? null]));
}

/** Every collection of every database, by its full name. */
export class Store {
  readonly collections = new Map<string, Documents>();
  readonly indexes = new Map<string, Document[]>();
  readonly transactions = new Map<string, View>();

  indexesOf(name: string): Document[] {
    return entry(this.indexes, name, () => [{ v: 2, key: { _id: 1 }, name: '_id_' }]);
  }
}

/** What one command or transaction sees. A transaction works on a snapshot, and fails if it writes what another has. */
export class View {
  private readonly collections: Map<string, Documents>;
  private readonly written = new Map<string, Map<string, Document | undefined>>();

  constructor(
    readonly store: Store,
    readonly isTransaction: boolean,
  ) {
    this.collections = isTransaction
      ? new Map([...store.collections].map(([name, documents]) => [name, new Map(documents)]))
      : store.collections;
  }

  documents(name: string): Document[] {
    return [...(this.collections.get(name)?.values() ?? [])];
  }

  private othersWrites(name: string): Map<string, Document | undefined>[] {
    return [...this.store.transactions.values()].flatMap((other) => (other !== this && other.written.get(name)) || []);
  }

  /** Whether an open transaction has written to the collection. MongoDB makes a plain write wait for it. */
  mustWaitFor(name: string): boolean {
    return !this.isTransaction && this.othersWrites(name).length > 0;
  }

  private checkUnique(name: string, document: Document, replaced?: Document): void {
    for (const index of this.store.indexesOf(name).filter((each) => each.unique || each.name === '_id_')) {
      const keyValue = keyIn(index, document);
      if (!keyValue) continue;
      const collides = (other: Document | undefined): boolean =>
        other !== undefined &&
        other !== replaced &&
        EJSON.stringify(keyIn(index, other) ?? {}) === EJSON.stringify(keyValue);
      if (this.documents(name).some(collides)) {
        const shown = (value: { _bsontype?: string } | null): string =>
          value?._bsontype === 'ObjectId' ? `ObjectId('${String(value)}')` : JSON.stringify(value);
        const values = Object.entries(keyValue).map(([path, value]) => `${path}: ${shown(value)}`);
        const message = `E11000 duplicate key error collection: ${name} index: ${index.name} dup key: { ${values.join(', ')} }`;
        throw new CommandError(11000, message, { keyPattern: index.key, keyValue });
      }
      const own = this.written.get(name)!;
      const unseen = [this.store.collections.get(name) ?? new Map(), ...this.othersWrites(name)];
      const isRival = ([id, other]: [string, Document | undefined]): boolean => !own.has(id) && collides(other);
      if (unseen.some((documents) => [...documents].some(isRival))) throw conflict();
    }
  }

  /** Inserts, replaces or deletes one document. */
  write(name: string, before: Document | undefined, after: Document | undefined): void {
    const id = idOf((before ?? after)!);
    const own = entry(this.written, name, () => new Map<string, Document | undefined>());
    if (before && !own.has(id) && this.store.collections.get(name)?.get(id) !== before) throw conflict();
    if (this.othersWrites(name).some((writes) => writes.has(id))) throw conflict();
    if (after) this.checkUnique(name, after, before);
    own.set(id, after);
    put(this.collections, name, id, after);
  }

  commit(): void {
    for (const [name, writes] of this.written)
      for (const [id, document] of writes) put(this.store.collections, name, id, document);
  }
}

function put(collections: Map<string, Documents>, name: string, id: string, document: Document | undefined): void {
  const documents = entry(collections, name, (): Documents => new Map());
  if (document) documents.set(id, document);
  else documents.delete(id);
}
