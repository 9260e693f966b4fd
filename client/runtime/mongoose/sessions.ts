import mongoose from 'mongoose';
import { serverError, TRANSIENT } from './errors.js';
import { models, type Documents } from './models.js';
import { states } from './states.js';
import { delegateOf, type Client } from './writes.js';

export interface Transactions<Session> {
  readonly hasEnded: boolean;
  inTransaction(): boolean;
  startTransaction(): void;
  commitTransaction(): Promise<void>;
  abortTransaction(): Promise<void>;
  withTransaction<Result>(body: (session: Session) => PromiseLike<Result>): Promise<Result>;
  endSession(): Promise<void>;
}

export type Models<Of> = Pick<Of, keyof Documents<unknown> & keyof Of>;

/** A session has the client's models. Their queries are part of its transaction, while it has one. */
export type SessionOn<Of> = Models<Of> & Transactions<SessionOn<Of>>;

/** An error of the driver's. Before Mongoose 6 all of them had one class. */
export function driverError(name: string, message: string): Error {
  const classes = mongoose.mongo as unknown as Record<string, new (message: string) => Error>;
  return new (classes[name] ?? classes.MongoError!)(message);
}

/** A conflict, and a transaction that the server has ended, are reported as it did, so that code which tries again still does. */
export function throwAsConflict(error: Error & { code?: unknown }): never {
  const errorLabels = [TRANSIENT];
  if (error.code === 'P2028')
    throw serverError({
      code: 251,
      codeName: 'NoSuchTransaction',
      errmsg: 'Transaction has been aborted.',
      errorLabels,
    });
  if (error.code !== 'P2034' && !(error.name.startsWith('Prisma') && error.message.includes(TRANSIENT))) throw error;
  throw serverError({ code: 112, codeName: 'WriteConflict', errmsg: 'Write conflict', errorLabels });
}

export interface OpenTransaction {
  inside: Client;
  end(keeps: boolean): Promise<void>;
}

/** Starts a transaction that lasts until it is ended. Only the server limits its time. */
export function openTransaction(client: Client): Promise<OpenTransaction> {
  const undone = new Error('aborted');
  return new Promise((opened, failed) => {
    const hold = (inside: Client): Promise<void> =>
      new Promise((keep, undo) => {
        const end = (keeps: boolean): Promise<void> => {
          if (keeps) keep();
          else undo(undone);
          return ended.catch((error) => (keeps ? throwAsConflict(error) : undefined));
        };
        opened({ inside, end });
      });
    const ended = client.$transaction(hold, { maxWait: 2 ** 31 - 1, timeout: 2 ** 31 - 1 });
    ended.catch(failed);
  });
}

/** Gives a session to the documents in a result, the populated ones too. */
export function giveSession<Result>(result: Result, session: object): Result {
  const state = states.get(result as object);
  if (Array.isArray(result)) for (const item of result) giveSession(item, session);
  if (!state || state.session === session) return result;
  state.session = session;
  giveSession([state.write?.before, ...Object.values(state.values)], session);
  return result;
}

/** Starts when something waits for it, as Prisma's own queries do. */
export function whenAwaited(start: () => Promise<unknown>): object {
  let started: Promise<unknown> | undefined;
  const promise = (): Promise<unknown> => (started ??= start());
  return {
    then: (...handlers: []) => promise().then(...handlers),
    catch: (handler: never) => promise().catch(handler),
    finally: (handler: never) => promise().finally(handler),
  };
}

export class Session implements Transactions<Session> {
  hasEnded = false;
  private open?: Promise<OpenTransaction>;
  private lastEnding?: 'commitTransaction' | 'abortTransaction';
  /** Its queries run one at a time, since some of them read before they write. */
  private queue: Promise<unknown> = Promise.resolve();

  constructor(private readonly client: Client) {
    for (const model of Object.keys(models).filter((name) => models[name]!.collection)) {
      const get = (_: object, operation: string) => (args: never) =>
        whenAwaited(() => this.run((inside) => delegateOf(inside, model)[operation]!(args)));
      Object.defineProperty(this, model[0]!.toLowerCase() + model.slice(1), { value: new Proxy({}, { get }) });
    }
  }

  private enqueue<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.queue.then(work);
    this.queue = result.catch(() => {});
    return result;
  }

  private async run(query: (client: Client) => Promise<unknown>): Promise<unknown> {
    if (this.hasEnded) throw driverError('MongoExpiredSessionError', 'Use of expired sessions is not permitted');
    const { open, client } = this;
    if (!open) this.lastEnding = undefined;
    const result = this.enqueue(async () => query(open ? (await open).inside : client));
    return giveSession(await result.catch(throwAsConflict), this);
  }

  private async end(how: 'commitTransaction' | 'abortTransaction'): Promise<void> {
    const { open, lastEnding } = this;
    if (!open && lastEnding === 'commitTransaction' && how === lastEnding) return;
    const misuse = how === lastEnding ? `Cannot call ${how} twice` : `Cannot call ${how} after calling ${lastEnding}`;
    if (!open) throw driverError('MongoTransactionError', lastEnding ? misuse : 'No transaction started');
    [this.open, this.lastEnding] = [undefined, how];
    await this.enqueue(async () => (await open).end(how === 'commitTransaction'));
  }

  inTransaction(): boolean {
    return this.open !== undefined;
  }

  startTransaction(): void {
    if (this.open) throw driverError('MongoTransactionError', 'Transaction already in progress');
    this.open = openTransaction(this.client);
    // The first query reports it.
    this.open.catch(() => {});
  }

  commitTransaction(): Promise<void> {
    return this.end('commitTransaction');
  }

  abortTransaction(): Promise<void> {
    return this.end('abortTransaction');
  }

  /** After a conflict it runs the function again, for up to two minutes, as the driver does. */
  async withTransaction<Result>(body: (session: Session) => PromiseLike<Result>): Promise<Result> {
    for (const deadline = Date.now() + 120_000; ;) {
      this.startTransaction();
      try {
        const result = await body(this);
        if (this.open) await this.commitTransaction();
        return result;
      } catch (error) {
        if (this.open) await this.abortTransaction();
        const isTransient = (error as { hasErrorLabel?(label: string): boolean } | null)?.hasErrorLabel?.(TRANSIENT);
        if (!isTransient || Date.now() > deadline) throw error;
      }
    }
  }

  async endSession(): Promise<void> {
    this.hasEnded = true;
    if (this.open) await this.abortTransaction().catch(() => {});
  }
}

export async function startSession<Of>(client: Of): Promise<SessionOn<Of>> {
  return new Session(client as Client) as never;
}

/** Runs a function in the transaction of a new session. */
export async function inTransaction<Of, Result>(
  client: Of,
  body: (session: SessionOn<Of>) => PromiseLike<Result>,
): Promise<Result> {
  const session = await startSession(client);
  return session.withTransaction(body).finally(() => session.endSession());
}

/** The session that a document was read or last saved with, or the client once that has ended. */
export function clientOf<Of>(document: object, client: Of): Models<Of> {
  const session = states.get(document)?.session as Session | undefined;
  return (session && !session.hasEnded ? session : client) as Models<Of>;
}
