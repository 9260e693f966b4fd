import { ts } from 'ts-morph';
import { grouped, unique } from '../../../analysis/collections.js';
import { isTypeScriptPath } from '../../../analysis/files.js';
import { propertyOf } from '../../../analysis/syntax.js';
import { keyFields } from '../../../schema-converters/data-model.js';
import { argumentsOf } from '../../arguments.js';
import { selects, visibleIncludes, type Include, type Query, type Selection } from '../../query.js';
import { leave } from '../../reasons.js';
import { requireCarried, requirePlain } from './behaviour.js';
import type { Context } from './context.js';
import { readSelection } from './includes.js';
import { settleHasOnes } from './joins.js';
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
  const groups = grouped(loads, (load) => includesText(load.selection!));
  const isNamed = (group: Load[]): boolean => group.every(({ name }) => name !== undefined);
  const sorted = [...groups.values()].sort((a, b) => Number(isNamed(b)) - Number(isNamed(a)) || a.length - b.length);
  const names = sorted.flatMap((group) => unique(group.flatMap(({ name }) => name ?? [])));
  if (!sorted.slice(0, -1).every(isNamed) || unique(names).length < names.length)
    leave('mixed-receiver', 'the row may have been loaded with different includes');
  return sorted;
}

const includeOf = (call: ts.Node): string | undefined =>
  propertyOf((call as ts.CallExpression).arguments[0], 'include')?.getText();

function requireOwnIncludes(asked: Selection, loaded: Selection[], { model, uses }: Receiver, { call }: Context): void {
  if (includeOf(call) === undefined) leave('dynamic-options', 'its includes are not written out in the call');
  const has = ({ includes }: Selection, { association }: Include): boolean =>
    includes.some((each) => each.association === association && !each.hidden);
  // An include that is not read again stays on an instance, but leaves its values.
  const lost = loaded.flatMap(visibleIncludes).find((include) => !has(asked, include));
  if (lost) leave('association', `it does not load ${lost.association.name} again`);
  const other = uses?.find(({ name, node }) => name === 'reload' && includeOf(node) !== includeOf(call));
  if (!uses || other) leave('association', 'another reload may find the row with these includes');
  const gains = loaded.some((each) => visibleIncludes(asked).some((include) => !has(each, include)));
  if (gains && isTypeScriptPath(call.getSourceFile().fileName) && !model.behaviour.decorated)
    leave('row-typed', "the row's type lacks the includes that it gains");
  // Only with includes is that a copy.
  if (gains && uses.some(({ kind, node }) => kind === 'view' && /\bplain\b/.test(node.getText())))
    leave('row-needs-instance', 'the row gains includes, and `get({ plain: true })` is used on it');
}

/** It reads the row with the includes that it names, or else with those that the row was first loaded with. */
export function reload(receiver: Receiver, context: Context): Query {
  const { model } = receiver;
  const options = new Options(argumentsOf(context, 1)[0], 'attributes include', context);
  requirePlain(model, 'find', context);
  requireRowScopes(receiver, 'where', 'attributes', 'include', 'limit', 'offset', 'paranoid');
  const loads = receiver.loads();
  const loaded = loads.map(
    ({ selection }) => selection ?? leave('row-stays', 'what the row was loaded with is not known'),
  );
  const { selection: asked, required } = readSelection(options, model, context);
  const widens = loaded.some((each) => fieldsText(each) !== fieldsText(asked));
  if (widens && asked.fields) leave('row-needs-instance', 'it reads other attributes than the row was loaded with');
  for (const field of widens ? model.fields : []) requireCarried(model, field, context, true);
  const row = namedRow(receiver, context);
  const common = {
    kind: 'reloadRow' as const,
    row: { ...row, filter: [...row.filter, ...liveRows(model, options), ...required] },
    merges: asked.fields !== undefined,
    widens,
  };
  if (options.get('include')) {
    requireOwnIncludes(asked, loaded, receiver, context);
    settleHasOnes(asked, false, context);
    return { ...common, selection: asked, variants: [], givesIncludes: true };
  }
  const selectionFor = ([load]: Load[]): Selection => ({
    ...asked,
    includes: usedAgain(load!.selection!).includes.map((each) => ({ ...each, order: each.separate ? each.order : [] })),
  });
  const groups = byIncludes(loads);
  const variants = groups
    .slice(0, -1)
    .flatMap((group) =>
      unique(group.map(({ name }) => name!)).map((loader) => ({ loader, selection: selectionFor(group) })),
    );
  return { ...common, selection: selectionFor(groups.at(-1)!), variants, givesIncludes: false };
}
