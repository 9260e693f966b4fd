import { isNeverMissing } from '../../../analysis/known-values.js';
import { isToMany } from '../../../schema-converters/data-model.js';
import type { Find, Include, Selection } from '../../query.js';
import { leave } from '../../reasons.js';
import type { Context } from './context.js';

export const repeats = ({ association }: Include): boolean => isToMany(association);
export const isLooseHasOne = ({ association }: Include): boolean =>
  association.kind === 'hasOne' && association.relation!.list;

/** The includes that Sequelize joins into one statement with their parent. */
export function joined({ includes }: Selection): Include[] {
  return includes.filter(({ separate }) => !separate).flatMap((include) => [include, ...joined(include.selection)]);
}

/** Decides which row each hasOne without a unique key gives, in this statement and in those of separate includes. */
export function settleHasOnes(
  selection: Selection,
  isList: boolean,
  context: Context,
  mayRepeat = false,
): Include | undefined {
  const includes = joined(selection);
  const loose = includes.filter(isLooseHasOne);
  const groups = includes.some(repeats);
  for (const include of loose) include.keeps = groups ? 'last' : 'first';
  for (const each of [selection, ...includes.map((include) => include.selection)].flatMap((parent) => parent.includes))
    if (each.separate) settleHasOnes(each.selection, true, context);
  const [first, ...others] = loose;
  if (!first || groups || !isList) return undefined;
  if (mayRepeat && others.length === 0 && selection.includes.includes(first) && !first.hidden) return first;
  context.differs('has-one-duplicates', `${first.association.name} may have several rows`);
  return undefined;
}

/** With a limit and a list among the includes, Sequelize pages in a subquery that sees only some of the joins. */
export function requireSoundPaging({ selection, order, take, skip }: Find): void {
  const includes = joined(selection);
  if (!includes.some(repeats)) return;
  const hasLimit = take?.kind === 'source' && isNeverMissing(take.node);
  if (skip && !hasLimit) leave('joined-rows', 'it has an offset and may have no limit, and then skips joined rows');
  // Its subquery gives both sides of a many-to-many with itself the same alias, and then matches the wrong rows.
  const selfLinked = includes.find(
    ({ association, required }) => required && association.through && association.target === selection.model,
  );
  if (selfLinked)
    leave(
      'joined-rows',
      `it pages with a condition on ${selfLinked.association.name}, which links the model to itself`,
    );
  const losesKeys = ({ selection: inner }: Include): boolean => inner.fields !== undefined && inner.includes.length > 0;
  const isDeep = includes.some(
    (include) =>
      include.required && (!selection.includes.includes(include) || (!repeats(include) && losesKeys(include))),
  );
  if (isDeep || order.some(({ path }) => path.length > 0))
    leave('joined-rows', 'it pages over joined lists with a nested condition or order');
}

/** `subQuery: false` changes nothing where Sequelize makes no subquery anyway. Separate includes inherit the option. */
export function requireNoSubquery({ selection, many, take, skip }: Find, isWanted: boolean): void {
  if (isWanted) leave('unknown-option', 'it has `subQuery: true`');
  const includes = joined(selection);
  const hasSeparate = [selection, ...includes.map((each) => each.selection)].some((parent) =>
    parent.includes.some(({ separate }) => separate),
  );
  if (hasSeparate || ((!many || take || skip) && includes.some(repeats)))
    leave('joined-rows', 'with `subQuery: false`, a limit counts joined rows');
}
