import { serverError } from './errors.js';
import { models } from './models.js';
import { isPlainObject, type Shape, type Values } from './shapes.js';
import { fieldNamed } from './variants.js';
import { delegateOf, keyOf, type Client } from './writes.js';

/** Prisma reads null and an absent field alike. Gives the filter that tells, for a change to which that matters. */
export type Doubt = (change: unknown, stored: unknown) => unknown;

export const turnsUnseen: Doubt = (change) =>
  change === null || (change as Values | undefined)?.unset ? { isSet: change !== null } : undefined;

export const addsToNull: Doubt = (change, stored) =>
  isPlainObject(change) && 'increment' in change && stored == null ? { equals: null } : undefined;

export function doubtfulFields(shape: Shape, data: Values, row: Values | undefined, doubt: Doubt): Values[] {
  return Object.entries(data).flatMap(([name, change]): Values[] => {
    const field = fieldNamed(shape, name)?.[1];
    if (!field || field.type === 'Mixed' || field.type === 'Map') return [];
    const inner = ((change as Values | null)?.upsert as Values | undefined)?.update as Values | undefined;
    if (inner)
      return doubtfulFields(models[field.of!]!, inner, row?.[name] as Values, doubt).map((is) => ({ [name]: { is } }));
    const filter = doubt(change, row?.[name]);
    return filter ? [{ [name]: filter }] : [];
  });
}

/** Looks at some rows before data is written to them. Gives the keys of those whose change a read would not show. */
export async function keysChangedUnseen(
  client: Client,
  model: string,
  rows: Values[],
  data: Values,
): Promise<Set<unknown>> {
  const [shape, key] = [models[model]!, keyOf(models[model]!)];
  const keysWhere = async (doubt: Doubt): Promise<unknown[]> => {
    const OR = doubtfulFields(shape, data, rows.length === 1 ? rows[0] : undefined, doubt);
    if (rows.length === 0 || OR.length === 0) return [];
    const where = { [key]: { in: rows.map((row) => row[key]) }, OR };
    const found: Values[] = await delegateOf(client, model).findMany!({ where, select: { [key]: true } });
    return found.map((row) => row[key]);
  };
  if ((await keysWhere(addsToNull)).length > 0)
    throw serverError({ code: 14, errmsg: 'Cannot apply $inc to a value of non-numeric type null' });
  return new Set(await keysWhere(turnsUnseen));
}
