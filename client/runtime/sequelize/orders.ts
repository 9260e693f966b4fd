import { refuse, refuseAsDatabase } from './refusals.js';

export const sortsNulls: boolean = true;

/** For `orderBy`, from a name and a direction of any type. `fields` has the field of each name, with `?` if it may be null. */
export function orderOf<T>(fields: Record<string, string>, given: unknown[]): T {
  if (given.some((part) => part == null)) return refuse(new TypeError('An order has a part that is missing'));
  if (typeof given[0] !== 'string') return refuseAsDatabase('42601', 'the name in an order is no text');
  if (typeof given.at(-1) !== 'string') return refuse(new Error('The direction of an order is no text'));
  const [name, direction = 'ASC'] = given as [string, string?];
  const [known, sort = 'asc', nulls] =
    /^(asc|desc)?(?:(?:^|(?<=c) )nulls (first|last))?$/.exec(direction.toLowerCase()) ?? [];
  if (!known || (nulls && !sortsNulls) || !Object.hasOwn(fields, name))
    return refuseAsDatabase('42703', `column ${given.join('')} does not exist`);
  const field = fields[name]!;
  return (
    nulls && field.endsWith('?') ? { [field.slice(0, -1)]: { sort, nulls } } : { [field.replace('?', '')]: sort }
  ) as T;
}
