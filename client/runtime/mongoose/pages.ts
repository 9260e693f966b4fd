import { toSkip } from './filters.js';
import type { Values } from './shapes.js';
import { states } from './states.js';
import { toPlain } from './plain.js';

export interface Page<Row> {
  docs: Row[];
  totalDocs: number;
  offset?: number;
  limit: number;
  totalPages: number;
  page: number;
  pagingCounter: number;
  hasPrevPage: boolean;
  hasNextPage: boolean;
  prevPage: number | null;
  nextPage: number | null;
}

/** One page of documents and the numbers around it, in the form that mongoose-paginate-v2 gave. */
export async function paginate<Row>(
  options: { page?: unknown; limit?: unknown; offset?: unknown; sort?: unknown },
  load: (range: { skip: number; take: number }) => PromiseLike<Row[]>,
  count: () => PromiseLike<number>,
): Promise<Page<Row>> {
  const whole = (value: unknown): number => parseInt(value as string, 10);
  const limit = Number.isNaN(Number(options.limit)) ? 10 : Math.max(whole(options.limit) || 0, 0);
  const offset = 'offset' in options ? whole(options.offset) : 'page' in options ? undefined : 0;
  const given = offset === undefined ? Math.max(whole(options.page) || 1, 1) : Math.ceil((offset + 1) / limit);
  const skip = offset ?? (given - 1) * limit;
  const [totalDocs, docs] = await Promise.all([count(), limit ? load({ skip: toSkip(skip) ?? 0, take: limit }) : []]);
  const [page, totalPages] = limit ? [given, Math.ceil(totalDocs / limit) || 1] : [1, 1];
  const prevPage = page > 1 ? page - 1 : limit && page === 1 && offset ? 1 : null;
  const nextPage = page < totalPages ? page + 1 : null;
  return {
    ...{ docs, totalDocs, ...(offset !== undefined && { offset }), limit, totalPages, page },
    pagingCounter: (page - 1) * limit + 1,
    ...{ hasPrevPage: prevPage !== null, hasNextPage: nextPage !== null, prevPage, nextPage },
  };
}

/** The lean documents of a page also have their id as text. */
export function leanWithIds<Row>(rows: Row[]): Row[] {
  return rows.map((row) => {
    const { _id } = states.get(row as object)!.values;
    return { ...(toPlain(row, 'lean') as Values), ...(!!_id && { id: String(_id) }) } as Row;
  });
}
