import { DatabaseError } from 'sequelize';

/**
 * Takes the place of a value that must not reach the database. Prisma calls `toJSON` when the query runs, so the
 * query rejects with this error and nothing is read or written.
 */
export function refuse(error: Error): never {
  return {
    toJSON: () => {
      throw error;
    },
  } as never;
}

/** Refuses a value with the error that the database gives for it. */
export function refuseAsDatabase(code: string, message: string): never {
  return refuse(new DatabaseError(Object.assign(new Error(message), { code, sql: '' })));
}

export function invalid(type: string, value: unknown): never {
  return refuseAsDatabase('22P02', `invalid input syntax for type ${type}: "${asText(value)}"`);
}

export function asText(value: unknown): string {
  return typeof value === 'object' && value && !('toString' in value) ? '[object Object]' : String(value);
}
