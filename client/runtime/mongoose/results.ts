import { toList } from './lists.js';
import { toPlain } from './plain.js';
import { remember, states } from './states.js';
import { isObjectId, type Values } from './shapes.js';

/** Plain objects with only what is stored: no defaults and no virtuals. */
export function lean<Result>(result: Result): Result {
  return toPlain(result, 'lean') as Result;
}

export function nullIfMissing(error: Error): null {
  if (error.name === 'DocumentNotFoundError') return null;
  throw error;
}

export function orFail<Result>(error: unknown): (result: Result) => NonNullable<Result> {
  return (result) => {
    if (Array.isArray(result) ? result.length > 0 : result !== null) return result!;
    throw typeof error === 'function' ? error() : error;
  };
}

/** The document as it was before an update on `first(…)`. */
export function previous<Document extends object>(document: Document): Document {
  return states.get(document)!.write!.before as Document;
}

export interface UpdateResult {
  acknowledged: boolean;
  matchedCount: number;
  modifiedCount: number;
  upsertedCount: number;
  upsertedId: unknown;
}

export function updateResult(result: object | null): UpdateResult {
  const { count = 0, modified = count, _id } = (result ?? {}) as { count?: number; modified?: number; _id?: unknown };
  const write = (result && states.get(result)?.write) ?? { matched: count, modified };
  const upsertedId = _id !== undefined && write.matched === 0 ? _id : null;
  return {
    acknowledged: true,
    modifiedCount: write.modified,
    upsertedId,
    upsertedCount: Number(upsertedId !== null),
    matchedCount: write.matched,
  };
}

export function deleteResult(result: object | null): { acknowledged: boolean; deletedCount: number } {
  return {
    acknowledged: true,
    deletedCount: result === null ? 0 : states.has(result) ? 1 : (result as { count: number }).count,
  };
}

/** The numbers of an update, under their names in Mongoose 5. */
export function updateCounts(result: object | null): { n: number; nModified: number; ok: number } {
  const { matchedCount, modifiedCount, upsertedCount } = updateResult(result);
  return { n: matchedCount + upsertedCount, nModified: modifiedCount, ok: 1 };
}

/** The numbers of a deletion, under their names in Mongoose 5. */
export function deleteCounts(result: object | null): { n: number; deletedCount: number; ok: number } {
  const { deletedCount } = deleteResult(result);
  return { n: deletedCount, deletedCount, ok: 1 };
}

/** The objects that a dotted path leads to, through any lists. */
export function objectsAt(value: unknown, keys: string[]): Values[] {
  if (Array.isArray(value)) return value.flatMap((item) => objectsAt(item, keys));
  if (value == null) return [];
  return keys.length === 0 ? [value as Values] : objectsAt((value as Values)[keys[0]!], keys.slice(1));
}

export type ValueAt<T, Path> = T extends (infer Item)[]
  ? ValueAt<Item, Path>
  : Path extends `${infer Head}.${infer Rest}`
    ? ValueAt<T[Head & keyof T], Rest>
    : Path extends keyof T
      ? ValueAt<NonNullable<T[Path]>, undefined>
      : T;

/** The different values at a path of the rows, in the server's order. It compares text by its bytes. */
export function distinctValues<Path extends string>(path: Path) {
  return <Row>(rows: Row[]): ValueAt<Row, Path>[] => {
    const values = objectsAt(lean(rows), path.split('.'));
    const isText = typeof values[0] === 'string' || isObjectId(values[0]);
    return Array.from(new Map(values.map((value) => [JSON.stringify(value), value])).values()).sort((a, b) =>
      isText ? Buffer.compare(Buffer.from(String(a)), Buffer.from(String(b))) : Number(a) - Number(b),
    ) as never;
  };
}

export type Replaced<T, Path, Target> = T extends (infer Item)[]
  ? Replaced<Item, Path, Target>[]
  : T extends null | undefined
    ? T
    : Path extends `${infer Head}.${infer Rest}`
      ? { [Key in keyof T]: Key extends Head ? Replaced<T[Key], Rest, Target> : T[Key] }
      : { [Key in keyof T]: Key extends Path ? (NonNullable<T[Key]> extends unknown[] ? Target[] : Target) : T[Key] };

/** Puts documents in the place of the ids at a path. A list keeps its order unless `sorted`, and loses the ids that lead nowhere. */
export function populate<Path extends string, Target>(
  path: Path,
  load: (ids: never[]) => PromiseLike<Target[]>,
  { sorted = false } = {},
) {
  return async <Result>(result: Result): Promise<Replaced<Result, Path, Target>> => {
    const keys = path.split('.');
    const key = keys.pop()!;
    const all = objectsAt(result, keys);
    const join = all[0] && states.get(all[0])!.shape.joins?.[key];
    const idsIn = (owner: Values, name: string): unknown[] =>
      [owner[name] ?? []]
        .flat()
        .map((each) => (typeof each === 'object' ? String((each as Values)._id ?? each) : each));
    const owners = all.filter((owner) => join ?? owner[key] != null);
    const ids = Array.from(new Set(owners.flatMap((owner) => idsIn(owner, join?.local ?? key))));
    const found = new Map<unknown, Target[]>();
    const rows = ids.length > 0 ? await load(ids as never[]) : [];
    for (const target of rows)
      for (const id of Array.from(new Set(idsIn(target as Values, join?.foreign ?? '_id'))))
        (found.get(id) ?? found.set(id, []).get(id)!).push(target);
    for (const owner of owners) {
      const state = states.get(owner)!;
      const { values } = state;
      const own = idsIn(owner, join?.local ?? key).flatMap((id) => found.get(id) ?? []);
      const targets = sorted ? rows.filter((row) => own.includes(row)) : own;
      const isList = join ? join.list : Array.isArray(values[key]);
      values[key] = isList ? targets : (targets[0] ?? null);
      // Only with lists.
      if (isList && !join) toList(targets, state.shape.fields[key]!, key);
      if (!join) remember(owner, [key]);
    }
    return result as never;
  };
}

/** Starts a chain of `populate` on a document that is already loaded. */
export function loaded<Document extends object>(document: Document): Promise<Document> {
  if (!states.has(document)) throw new TypeError(`Cannot populate ${document}: it was not made by Prisma`);
  return Promise.resolve(document);
}
