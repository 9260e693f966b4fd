export interface Endings {
  readonly finished?: string;
  commit(): Promise<void>;
  rollback(): Promise<void>;
}

/** Starts a transaction that lasts until its `commit` or `rollback`. Queries are made on it as on the client. */
export function beginTransaction<Client extends { $transaction: unknown }>(
  client: Client,
  options?: { isolationLevel: string },
): Promise<Omit<Client, '$transaction'> & Endings> {
  const start = client.$transaction as (body: (inside: object) => Promise<void>, options?: object) => Promise<void>;
  const undone = new Error('rolled back');
  return new Promise((started, failed) => {
    const run = (inside: object): Promise<void> =>
      new Promise((keep, undo) => {
        let state: string | undefined;
        const end = async (how: string, done: string): Promise<void> => {
          if (state) throw new Error(`Transaction cannot be ${done} because it has been finished with state: ${state}`);
          state = how;
          if (how === 'commit') keep();
          else undo(undone);
          await ended.catch((error) => error === undone || Promise.reject(error));
        };
        const commit = { value: () => end('commit', 'committed') };
        const rollback = { value: () => end('rollback', 'rolled back') };
        started(Object.create(inside, { commit, rollback, finished: { get: () => state } }));
      });
    const ended = start.call(client, run, options);
    ended.catch(failed);
  });
}
