import { asMongooseError } from './errors.js';
import { models } from './models.js';
import { toDocument } from './rows.js';
import { isPlainObject, type Values } from './shapes.js';
import { variantIn } from './variants.js';
import { filterOf, throwIfRefused, toWhere } from './where.js';
import { delegateOf, keyOf, needsStoredValues, requireFound, writeEach, writeFirst, type Client } from './writes.js';
import { inTurn } from './turns.js';

export interface Request {
  model: string;
  operation: string;
  args: Values;
  query(args: Values): Promise<unknown>;
  __internalParams: { transaction?: { kind: string } };
}

/** Whether Prisma alone would do something else than MongoDB did, so that the matches must be read first. */
export function mustLookFirst({ model, operation, args }: Request, where: Values, data: Values): boolean {
  const shape = models[model]!;
  if (!/^(update|upsert|delete)/.test(operation)) return false;
  if (where.$first || where.$each || args.$defaults || (operation.startsWith('delete') && shape.isReferredTo))
    return true;
  return keyOf(shape) in data || needsStoredValues(shape, data) || (!operation.endsWith('Many') && !isUnique(where));
}

/** `toId` and the like give null for a missing value and a condition for a list. Prisma takes neither as a key. */
export const isUnique = (where: Values): boolean =>
  Object.values(where).every((value) => value !== null && !(isPlainObject(value) && 'in' in value));

export async function send(base: Client, request: Request): Promise<unknown> {
  const { model, operation, args, query } = request;
  if (operation.endsWith('Raw')) return query(args);
  const shape = models[model]!;
  const { transaction } = request.__internalParams;
  const client = transaction?.kind === 'itx' ? base._createItxClient(transaction) : base;
  const given = (args.where ?? {}) as Values;
  const variant = variantIn(shape, filterOf(args));
  const where = toWhere(variant, filterOf(args));
  throwIfRefused(args);
  const data = (args.data ?? args.update ?? {}) as Values;
  const documents = (result: unknown): unknown =>
    Array.isArray(result) ? result.map(documents) : result && toDocument(shape, result as Values, data);
  const target = args.where ? model + JSON.stringify(where) : undefined;
  const write = <T>(run: () => Promise<T>): Promise<T> => (transaction ? run() : inTurn(target, run));

  if (mustLookFirst(request, given, data)) {
    if (transaction?.kind === 'batch')
      throw new Error(`This ${operation} reads first, so it needs an interactive transaction.`);
    const run = (tx: Client): Promise<unknown> =>
      (operation.endsWith('Many') ? writeEach : writeFirst)(tx, model, operation, {
        ...args,
        where,
        orderBy: given.$orderBy,
      });
    const limits = { maxWait: 60_000, timeout: 60_000 };
    return requireFound(
      await write(() => (transaction ? run(client) : base.$transaction(run, limits))),
      variant,
      given,
    );
  }
  if (operation === 'createMany' && Array.isArray(data) && data.length === 0) return { count: 0 };
  if (operation.startsWith('findUnique') && !isUnique(given))
    return delegateOf(client, model)[operation.replace('Unique', 'First')]!({ ...args, where }).then(documents);
  const takesFilter = args.where && !/^(findUnique.*|update|upsert|delete)$/.test(operation);
  const run = (): Promise<unknown> => query(takesFilter ? { ...args, where } : args);
  const result = await (/^(create|update|upsert|delete)/.test(operation) ? write(run) : run());
  return /^(find(Unique|First|Many).*|create|update|upsert|delete)$/.test(operation) ? documents(result) : result;
}

/** Data that needs work before and after it is written, such as validation and hooks. */
export interface Staged {
  $around(write: (data: unknown) => Promise<unknown>): Promise<unknown>;
}

/** Runs a request. Its filter, its result and its errors mean what they did with Mongoose. */
export async function runRequest(client: Client, request: Request): Promise<unknown> {
  const key = request.operation === 'upsert' ? 'update' : 'data';
  const given = request.args[key] as (Partial<Staged> & Values) | undefined;
  if (typeof given?.$around === 'function')
    return given.$around((data) => runRequest(client, { ...request, args: { ...request.args, [key]: data } }));
  const { $defaults, ...data } = given ?? {};
  const args = $defaults ? { ...request.args, data, $defaults } : request.args;
  try {
    return await send(client, { ...request, args });
  } catch (error) {
    const shape = models[request.model]!;
    // A duplicate key may have fields that the update does not write.
    const isCollision = (error as Values).code === 'P2002' && args.where;
    const row =
      isCollision && (await delegateOf(client, request.model).findFirst!({ where: toWhere(shape, filterOf(args)) }));
    throw asMongooseError(error, shape, args, (row || undefined) as Values | undefined);
  }
}

/** Stands for an object that is only made when something is first read from it. */
export function lazily(make: () => object): object {
  let made: Values | undefined;
  const get = (_: object, name: string): unknown => {
    const value = (made ??= make() as Values)[name];
    return typeof value === 'function' ? value.bind(made) : value;
  };
  return new Proxy({}, { get });
}
