import { DatabaseError } from 'sequelize';
import type { Operation } from '../errors.js';
import { isPlainObject } from '../filters.js';
import { asText } from '../refusals.js';
import { NUMBER } from '../values.js';

/** Marks a filter that compares a number with a text such as '12abc'. Prisma passes over a key without a value. */
export function markingText<Given, Filter extends object>(
  make: (given: Given) => Filter,
  { takesOperators = false, isDecimal = false } = {},
): (given: Given) => Filter {
  const isNoNumber = (value: unknown): boolean =>
    (typeof value === 'string' || isPlainObject(value)) && !NUMBER.test(asText(value)) && (isDecimal || value !== '');
  return (given) => {
    const [filter, values] = [make(given), takesOperators ? Object.values(given as object) : [given]];
    const isRefused = Object.values(filter).flat().some(isPlainObject);
    return !isRefused && values.flat().some(isNoNumber) ? { ...filter, hasText: undefined } : filter;
  };
}

export function isMarked(filter: unknown): boolean {
  if (!Array.isArray(filter) && !isPlainObject(filter)) return false;
  return Object.entries(filter as object).some(([key, part]) =>
    part === undefined ? key === 'hasText' : isMarked(part),
  );
}

export interface RawClient {
  $queryRaw(sql: TemplateStringsArray): PromiseLike<unknown>;
}

/** In strict mode MySQL refuses such a filter in a write, where MariaDB takes the number that the text starts with. */
export async function refuseMarked(client: RawClient, operation: string, { where }: Operation['args']): Promise<void> {
  if (!/^(update|delete)Many$/.test(operation) || !isMarked(where)) return;
  const strict =
    await client.$queryRaw`SELECT 1 FROM DUAL WHERE @@sql_mode LIKE '%STRICT%' AND VERSION() NOT LIKE '%MariaDB%'`;
  const details = { errno: 1292, code: 'ER_TRUNCATED_WRONG_VALUE', sql: '' };
  if ((strict as unknown[]).length > 0)
    throw new DatabaseError(Object.assign(new Error('Truncated incorrect DOUBLE value'), details));
}
