import { cast, CastError, toPrismaValue } from './casts.js';
import { sentFlags } from './data.js';
import { serverError } from './errors.js';
import { models } from './models.js';
import { fieldOf, type Scalar, type Shape } from './shapes.js';
import { storedFields } from './variants.js';
import { refuse } from './where.js';
import { keyOf } from './writes.js';

export function refuseInFilter(error: (path: string) => unknown): never {
  return refuse((path) => Object.assign(error(path) as Error, { inFilter: true }));
}

/** Converts a value for a filter. A missing one is null, a list stands for any of its items, and an object is refused. */
export function operand<T>(type: Scalar): (value: unknown) => T {
  const one = (value: unknown): unknown => {
    try {
      if (type === 'String' && value instanceof RegExp) throw new CastError('string', value, '');
      return toPrismaValue(cast(type, value) ?? null);
    } catch (error) {
      const { kind, reason } = error as { kind: string; reason: unknown };
      return refuseInFilter((path) => new CastError(kind, value, path, reason));
    }
  };
  return (value) => {
    if (type === 'String' && value instanceof RegExp) return toPattern(value) as T;
    return (Array.isArray(value) ? { in: value.map(one) } : one(value)) as T;
  };
}

export function operands<T>(type: Scalar): (values: unknown) => T[] {
  return (values) => (operand(type)(Array.isArray(values) ? values : [values]) as { in: T[] }).in;
}

export const toId = operand<string>('ObjectId');

export const toIds = operands<string>('ObjectId');

export const toText = operand<string>('String');

export const toTexts = operands<string>('String');

export const toNumber = operand<number>('Number');

export const toNumbers = operands<number>('Number');

export const toDate = operand<Date>('Date');

export const toDates = operands<Date>('Date');

export const toBoolean = operand<boolean>('Boolean');

export const toBooleans = operands<boolean>('Boolean');

/** The filter that asks for these values in these fields. */
export function equalities<Where>(shape: Shape, values: unknown): Where {
  const entries = Object.entries(values ?? {}).map(([path, value]) => {
    const field = fieldOf(shape, path);
    const isPlain = field && !field.list && !/Composite|Mixed|Map|Buffer/.test(field.type);
    return isPlain
      ? [field.as ?? path, operand(field.type as Scalar)(value)]
      : ['AND', [{ [keyOf(shape)]: refuse(() => new CastError('field', path, path)) }]];
  });
  return Object.fromEntries(entries);
}

/** The order for a text such as `-age name`, or for an object of directions. A field that the model lacks changes no order. */
export function toOrder<Order>(shape: Shape, sort: unknown): Order[] {
  const words = typeof sort === 'string' ? sort.split(/\s+/).filter(Boolean) : undefined;
  const given = words?.map((word) => [word.replace(/^-/, ''), word.startsWith('-') ? -1 : 1]);
  const pairs = given ?? (Array.isArray(sort) ? sort : Object.entries(sort ?? {}));
  return Array.from(new Map<string, unknown>(pairs as [])).flatMap(([path, direction]): Order[] => {
    const text = String(direction || 1).toLowerCase();
    if (!/^(-?1|(asc|desc)(ending)?)$/.test(text))
      return [refuse(() => new TypeError(`Invalid sort value: { ${path}: ${direction} }`))];
    const orderIn = (owner: Shape, [head, ...rest]: string[]): unknown => {
      const field = fieldOf({ fields: storedFields(owner) }, head!);
      const isPlain = field && !field.list && !/Mixed|Map|Buffer/.test(field.type) && (!!field.of || rest.length === 0);
      if (!field && /^[^$]/.test(head!)) return undefined;
      if (!isPlain || (field.of && rest.length === 0)) return refuse(() => new CastError('sort', path, path));
      const inner = field.of ? orderIn(models[field.of]!, rest) : /^(-|d)/.test(text) ? 'desc' : 'asc';
      return inner && { [field.as ?? head!]: inner };
    };
    return [orderIn(shape, path.split('.')) ?? []].flat() as Order[];
  });
}

/** On MongoDB, Prisma reads the text of `contains` as a regular expression. */
export function toPattern(value: unknown): string {
  if (value instanceof RegExp) {
    const flags = sentFlags(value).replace('i', '');
    const contains = (flags && `(?${flags})`) + value.source;
    return { contains, ...(value.ignoreCase && { mode: 'insensitive' }) } as never;
  }
  if (value == null) return refuse(() => serverError({ code: 2, errmsg: '$regex has to be a string' }));
  return typeof value === 'object'
    ? refuseInFilter((path) => new CastError('string', value, path, null))
    : String(value);
}

export function toCount(name: string, value: unknown): number | undefined {
  const count = Number(value ?? 0);
  return Number.isNaN(count) || Array.isArray(value)
    ? refuse(() => new CastError('Number', value, name))
    : Math.trunc(count) || undefined;
}

/** A limit of 0 is none, and a negative one counts as positive. */
export function toLimit(value: unknown): number | undefined {
  const count = toCount('limit', value);
  return typeof count === 'number' ? Math.abs(count) : count;
}

export function toSkip(value: unknown): number | undefined {
  const count = toCount('skip', value);
  return count! < 0
    ? refuse(() =>
        serverError({ code: 51024, errmsg: `BSON field 'skip' value must be >= 0, actual value '${count}'` }),
      )
    : count;
}

/** Lets `update`, `upsert` and `delete` take any filter. They write to its first match, and note what that held. */
export function first<Where>(where: Where, orderBy?: object): never {
  return { $first: where, $orderBy: orderBy } as never;
}

/** Makes `updateMany` also count the documents that really change. */
export function counted<Where>(where: Where): never {
  return { $each: where } as never;
}
