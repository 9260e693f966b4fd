import type { Queryable, Statement } from '../adapter.js';

export function withStoredDates(statement: Statement): Statement {
  const isDate = (arg: unknown, index: number): boolean =>
    arg != null && statement.argTypes[index]?.scalarType === 'datetime';
  const stored = (arg: unknown): string =>
    new Date(arg as string)
      .toISOString()
      .replace('T', ' ')
      .replace('Z', ' +00:00')
      .replace(/^0001-01-01 00:00:00\.001.*/, 'Invalid date');
  return {
    ...statement,
    args: statement.args.map((arg, index) => (isDate(arg, index) ? stored(arg) : arg)),
    argTypes: statement.argTypes.map((type) =>
      type.scalarType === 'datetime' ? { ...type, scalarType: 'string' } : type,
    ),
  };
}

/** SQLite keeps dates as text. Both ORMs must spell them alike, or each misses the rows that the other wrote. */
export function withSequelizeDates<T extends Queryable>(connection: T): T {
  const { queryRaw, executeRaw, startTransaction } = connection;
  connection.executeRaw = (statement) => executeRaw.call(connection, withStoredDates(statement));
  connection.queryRaw = async (statement) => {
    const result = await queryRaw.call(connection, withStoredDates(statement));
    const DATE_TIME = 10;
    const read = (value: unknown, column: number): unknown =>
      result.columnTypes[column] === DATE_TIME && typeof value === 'string'
        ? value.replace(/^(\d\S+) (\S+) ?/, '$1T$2')
        : value;
    return { ...result, rows: result.rows.map((row) => row.map(read)) };
  };
  if (startTransaction)
    connection.startTransaction = async (...options) =>
      withSequelizeDates(await startTransaction.apply(connection, options));
  return connection;
}

/** Tries again while another connection holds the lock. Waiting in the driver would keep that one from finishing. */
export function waitingForLocks<T extends Queryable>(connection: T): T {
  for (const name of ['queryRaw', 'executeRaw'] as const) {
    const run = connection[name].bind(connection);
    connection[name] = async (statement: Statement): Promise<never> => {
      for (const deadline = Date.now() + 5000; ; await new Promise((resolve) => setTimeout(resolve, 10))) {
        try {
          return (await run(statement)) as never;
        } catch (error) {
          const { cause } = error as { cause?: { originalCode?: string } };
          if (cause?.originalCode !== 'SQLITE_BUSY' || Date.now() > deadline) throw error;
        }
      }
    };
  }
  return connection;
}

/** Gives each transaction a connection of its own. On a shared one, other queries would be rolled back with it. */
export async function withOwnTransactions<T extends Queryable & { dispose(): Promise<void> }>(
  connect: () => Promise<T>,
): Promise<T> {
  const shared = waitingForLocks(await connect());
  shared.startTransaction = async (...options) => {
    const own = await connect();
    const transaction = waitingForLocks(await own.startTransaction!(...options));
    // Prisma calls one of these after it has sent COMMIT or ROLLBACK itself.
    return Object.assign(transaction, { commit: () => own.dispose(), rollback: () => own.dispose() });
  };
  return shared;
}
