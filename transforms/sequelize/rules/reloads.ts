import { entry, unique } from '../../../analysis/collections.js';
import { keyFields } from '../../../schema-converters/data-model.js';
import { argumentsOf } from '../../arguments.js';
import { selects, type Include, type Query, type Selection } from '../../query.js';
import { leave } from '../../reasons.js';
import { requireCarried, requirePlain } from './behaviour.js';
import type { Context } from './context.js';
import { readSelection } from './includes.js';
import { type Load, type Receiver, namedRow } from './rows.js';
import { Options } from './options.js';
import { liveRows, requireRowScopes } from './scopes.js';

const fieldsText = (selection?: Selection): string | undefined =>
  selection?.fields
    ?.map(({ field, as }) => `${field.name} ${as}`)
    .sort()
    .join();

/** A selection's includes as text, unless one of them holds a value from the place where it was written. */
function includesText({ includes }: Selection): string {
  const texts = includes.map(({ association, selection, filter, required, take, join, keeps }) => {
    if (filter.length > 0 || required || take || join?.filter.length)
      leave('association', `it would load ${association.name} again, with the conditions of the first query`);
    return JSON.stringify([
      association.name,
      keeps,
      fieldsText(selection),
      fieldsText(join?.selection),
      includesText(selection),
    ]);
  });
  return texts.join();
}

function withKey(selection: Selection): Selection {
  const { model, fields } = selection;
  const lacking = fields?.length ? keyFields(model).filter((field) => !selects(selection, field)) : [];
  return { ...selection, fields: fields && [...lacking.map((field) => ({ field, as: field.name })), ...fields] };
}

/** Sequelize adds the key to the attributes of each include as it reads them. The second time, that key shows in the rows. */
function usedAgain(selection: Selection): Selection {
  const includes = selection.includes.map((include): Include => {
    const { association, selection: inner, separate, join } = include;
    if (inner.fields && (inner.virtuals?.length || separate))
      leave('association', `it would load ${association.name} again, with other attributes than at first`);
    return {
      ...include,
      selection: withKey(usedAgain(inner)),
      join: join && { ...join, selection: withKey(join.selection) },
    };
  });
  return { ...selection, includes };
}

/** The loads that have the same includes. Those that need no mark on their rows come last. */
function byIncludes(loads: Load[]): Load[][] {
  const groups = new Map<string, Load[]>();
  for (const load of loads) entry(groups, includesText(load.selection!), () => []).push(load);
  const isNamed = (group: Load[]): boolean => group.every(({ name }) => name !== undefined);
  const sorted = [...groups.values()].sort((a, b) => Number(isNamed(b)) - Number(isNamed(a)) || a.length - b.length);
  const names = sorted.flatMap((group) => unique(group.flatMap(({ name }) => name ?? [])));
  if (!sorted.slice(0, -1).every(isNamed) || unique(names).length < names.length)
    leave('mixed-receiver', 'the row may have been loaded with different includes');
  return sorted;
}

/** It reads the row with the includes that it was first loaded with. */
export function reload(receiver: Receiver, context: Context): Query {
  const { model } = receiver;
  const options = new Options(argumentsOf(context, 1)[0], 'attributes include', context);
  requirePlain(model, 'find', context);
  requireRowScopes(
    { model, isScoped: receiver.isScoped() },
    'where',
    'attributes',
    'include',
    'limit',
    'offset',
    'paranoid',
  );
  const loads = receiver.loads();
  const loaded = loads.map(
    ({ selection }) => selection ?? leave('row-stays', 'what the row was loaded with is not known'),
  );
  const groups = byIncludes(loads);
  const asked = readSelection(options, model, context).selection;
  if (options.get('include') && loaded.some((each) => includesText(each) !== includesText(asked)))
    leave('association', 'it loads other includes than the row has');
  const widens = loaded.some((each) => fieldsText(each) !== fieldsText(asked));
  if (widens && asked.fields) leave('row-needs-instance', 'it reads other attributes than the row was loaded with');
  for (const field of widens ? model.fields : []) requireCarried(model, field, context, true);
  const selectionFor = ([load]: Load[]): Selection => {
    const { includes } = options.get('include') ? load!.selection! : usedAgain(load!.selection!);
    return { ...asked, includes: includes.map((each) => ({ ...each, order: each.separate ? each.order : [] })) };
  };
  const variants = groups
    .slice(0, -1)
    .flatMap((group) =>
      unique(group.map(({ name }) => name!)).map((loader) => ({ loader, selection: selectionFor(group) })),
    );
  const row = namedRow(receiver, context);
  return {
    kind: 'reloadRow',
    row: { ...row, filter: [...row.filter, ...liveRows(model, options)] },
    selection: selectionFor(groups.at(-1)!),
    variants,
    merges: asked.fields !== undefined,
    widens,
  };
}
