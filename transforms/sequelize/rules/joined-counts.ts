import { keyFields } from '../../../schema-converters/data-model.js';
import type { Count, Filter, Find, Selection } from '../../query.js';
import { leave } from '../../reasons.js';
import type { Context } from './context.js';
import { requirement } from './includes.js';
import { isLooseHasOne, joined, repeats } from './joins.js';
import type { Options } from './options.js';

/** A count over joins counts each joined row, unless it is `distinct`. */
export function requireCountable(selection: Selection, options: Options, context: Context): void {
  const includes = joined(selection);
  if (options.flag('distinct')) {
    if (keyFields(selection.model).length > 1)
      leave('joined-rows', '`distinct` counts only the first column of the key');
    return;
  }
  const list = includes.find(repeats);
  if (list) leave('joined-rows', `it counts a row once for each of its ${list.association.name}`);
  const loose = includes.find(isLooseHasOne);
  if (loose) context.differs('has-one-duplicates', `${loose.association.name} may have several rows`);
}

/** The counts that add up to the rows of a join with one list: those of the list, and the parents that have none. */
export function joinedCounts({ selection, filter }: Find, context: Context): Count[] | undefined {
  const [list, ...others] = joined(selection).filter((include) => repeats(include) || isLooseHasOne(include));
  if (!list || others.length > 0 || !selection.includes.includes(list) || !repeats(list)) return undefined;
  const { relation, through, target, name } = list.association;
  const model = through?.model ?? target;
  const key = model.foreignKeys.find(({ back }) => back === relation);
  if (!key || model.implicit) return undefined;
  context.warn(
    'joined-count',
    context.call,
    `the count has each row once for each of its ${name}, as it had. Was \`distinct: true\` meant?`,
  );
  const [some] = requirement(list) as [Filter[number] & { kind: 'relation' }];
  const ofList: Count = {
    kind: 'count',
    model,
    filter: [...some.filter, { kind: 'relation', relation: key.forward, filter }],
  };
  const alone: Count = { kind: 'count', model: selection.model, filter: [...filter, { kind: 'not', filter: [some] }] };
  return list.required ? [ofList] : [ofList, alone];
}
