import { ts } from 'ts-morph';
import { excerpt } from '../../../analysis/source.js';
import { calledName, propertyOf, stringOf, unwrap } from '../../../analysis/syntax.js';
import {
  associationOf,
  isToMany,
  keyFields,
  type Association,
  type Model,
} from '../../../schema-converters/data-model.js';
import {
  linksTo,
  selects,
  visibleIncludes,
  wholeRow,
  type Clause,
  type Filter,
  type Include,
  type Selection,
} from '../../query.js';
import { leave } from '../../reasons.js';
import { AssociationThing, ModelThing, ScopedModel } from '../flow/model.js';
import { requirePlain } from './behaviour.js';
import type { Context } from './context.js';
import { movedIn } from './constants.js';
import { readFilter, readWhere } from './filters.js';
import { impliedBy, type Implied } from './include-all.js';
import { liveRows, requireScopesWithout, requireUnscoped, scopesOf } from './scopes.js';
import { itemsOf } from '../../../analysis/literals.js';
import { Options } from './options.js';
import { readPage } from './pages.js';
import { readAttributes } from './selections.js';

const INFERS_ALIASES = /^(find|\$get$|reload$)/;
const INCLUDE_OPTIONS = 'model as association where required attributes include through separate order limit';

/** The association that a name, a model or an association object stands for. */
export function associationFor(
  node: ts.Expression,
  alias: ts.Expression | undefined,
  source: Model,
  context: Context,
  isInOrder = false,
): Association {
  const name = stringOf(alias ?? node);
  const [given, ...others] = stringOf(node) === undefined ? context.thingsAt(node) : [];
  const thing = given instanceof ScopedModel ? given.unscoped : given;
  const isNamed = stringOf(node) !== undefined;
  const isKnown =
    isNamed || (others.length === 0 && (thing instanceof ModelThing || thing instanceof AssociationThing));
  if (!isKnown || (alias && name === undefined))
    leave('dynamic-options', `which association ${excerpt(alias ?? node)} names is only known at run time`);
  const candidates = source.associations.filter((each) => {
    if (thing instanceof ModelThing) return each.target === thing.model;
    return each === (thing instanceof AssociationThing ? thing.association : associationOf(source, stringOf(node)));
  });
  // sequelize-typescript fills in the alias where there is only one to choose.
  const isInferred =
    !isInOrder &&
    source.behaviour.decorated &&
    candidates.length === 1 &&
    INFERS_ALIASES.test(calledName(context.call) ?? '');
  const found = candidates.find((each) =>
    alias ? each.name === name : isInferred || !(thing instanceof ModelThing && each.aliased),
  );
  return found ?? leave('unknown-attribute', `${source.originalName} has no association ${excerpt(alias ?? node)}`);
}

export function requireRelation({ name, relation, through, scoped }: Association): void {
  if (scoped) leave('association', `${name} has a scope`);
  if (!relation || (through && !through.relation))
    leave('association', `${name} has no foreign key that Prisma can follow`);
}

/** `attributes` and `include`, with the conditions that required includes put on the rows. `implied` stands in for `include`. */
export function readSelection(
  options: Options,
  model: Model,
  context: Context,
  implied?: Implied[],
): { selection: Selection; required: Filter } {
  const given = options.all('include');
  const own = options.ofCall('include');
  if (given.length > 1 && own && !itemsOf(own))
    leave('model-scope', `a scope has includes, and ${excerpt(own)} is no list`);
  const items = given.flatMap((node) => itemsOf(node) ?? node).map((item) => movedIn(item, context));
  const includes =
    (implied ?? impliedBy(items, model, context))?.map(({ association, inner }) =>
      includeOf(association, new Options(undefined, '', context), undefined, context, inner),
    ) ?? items.map((item) => readInclude(item, model, context));
  const selection: Selection = { model, ...readAttributes(options.all('attributes'), model, context), includes };
  for (const include of includes) {
    const { name, relation, sourceField } = include.association;
    const twin = includes.find((other) => other.association.relation === relation);
    if (twin !== include) leave('association', `${name} and ${twin!.association.name} follow the same foreign key`);
    if (include.separate && !selects(selection, sourceField))
      leave('association', `${name} is separate, and ${sourceField.name} is not selected`);
  }
  return { selection, required: includes.filter(({ required }) => required).flatMap(requirement) };
}

export function requirement({ association, filter, join }: Include): Clause[] {
  const inner = join ? [...join.filter, linksTo(association, filter)] : filter;
  return [{ kind: 'relation', relation: association.relation!, filter: inner }];
}

export function readJoin(
  association: Association,
  attributes: ts.Expression | undefined,
  where: ts.Expression | undefined,
  context: Context,
): Include['join'] {
  const model = association.through?.model;
  if (!model) return undefined;
  if (model.implicit && (where ?? (attributes && itemsOf(attributes)?.length !== 0)))
    leave('association', `it names attributes of ${model.originalName}, which an implicit relation does not have`);
  if (model.implicit) return undefined;
  const isSeen = where !== undefined || !attributes || itemsOf(attributes)?.length !== 0;
  if (association.through!.isBorrowed && (isSeen || model.behaviour.softDeletes))
    leave('association', `the join rows of ${association.name} are of a second model for the table ${model.table}`);
  requirePlain(model, 'include', context);
  requireUnscoped(model);
  const selection = { ...wholeRow(model), ...readAttributes(attributes ? [attributes] : [], model, context) };
  if (selection.fields && model.code.virtuals.size > 0) leave('association', 'the join model has virtual attributes');
  if (selection.fields?.some(({ field, as }) => as !== field.name))
    leave('association', 'a join attribute has an alias');
  return { selection, filter: [...readFilter(where, model, context), ...liveRows(model)] };
}

/** Adds the scopes of an included model. Says whether they choose its attributes, which Sequelize then takes no note of. */
function addIncludedScopes(
  options: Options,
  scoped: ScopedModel | undefined,
  target: Model,
  context: Context,
): boolean {
  const scopes = scopesOf(target, scoped?.scoping, context);
  const isSeparate = options.flag('separate') ?? options.get('limit') !== undefined;
  if (isSeparate && (scopes.length > 0 || target.behaviour.defaultScope))
    leave('model-scope', `${target.originalName} has a scope, and is included separately`);
  requireScopesWithout(scopes, 'include', 'limit', 'offset');
  const own = options.get('attributes');
  // The call's attributes are a list by now. It takes the place of an exclusion, and is joined with another list.
  if (own && scopes.some((scope) => itemsOf(propertyOf(scope, 'attributes') ?? scope)))
    leave('model-scope', `both the call and a scope choose the attributes of ${target.originalName}`);
  options.addScopes(scopes, context, own ? 'order attributes' : 'order');
  return !own && options.get('attributes') !== undefined;
}

/** For rows whose attributes a scope chose: every getter shows, and the key is not added to tell the rows apart. */
function withAllVirtuals(selection: Selection): Selection {
  const { model } = selection;
  const lacking = model.fields.filter((field) => !selects(selection, field));
  const needed = [...model.code.virtuals.values()].some(({ needs }) => needs.length > 0);
  if (needed || lacking.some((field) => keyFields(model).includes(field) || model.behaviour.getters.has(field.name)))
    leave('model-scope', `a scope may leave out the key of ${model.originalName}, or a column that a getter reads`);
  return { ...selection, virtuals: [...model.code.virtuals.keys()] };
}

export function readInclude(item: ts.Expression, source: Model, context: Context): Include {
  const isLiteral = ts.isObjectLiteralExpression(unwrap(item));
  const options = new Options(isLiteral ? item : undefined, INCLUDE_OPTIONS, context);
  const named = isLiteral ? (options.get('association') ?? options.get('model')) : item;
  const association = associationFor(
    named ?? leave('unknown-option', `${excerpt(item)} names no model`),
    options.get('as'),
    source,
    context,
  );
  const scoped = context.thingsAt(options.get('model') ?? named!).find((thing) => thing instanceof ScopedModel);
  return { ...includeOf(association, options, scoped, context), from: item };
}

function includeOf(
  association: Association,
  options: Options,
  scoped: ScopedModel | undefined,
  context: Context,
  inner?: Implied[],
): Include {
  const { target, name, kind, relation } = association;
  requireRelation(association);

  const separate = options.flag('separate') ?? options.get('limit') !== undefined;
  if (separate && kind !== 'hasMany') leave('association', `${name} is separate, but is no hasMany`);
  if (!separate && options.get('limit')) leave('unknown-option', `${name} has a limit, but is not separate`);
  if (!separate && options.get('order'))
    context.warn(
      'ignored-option',
      options.get('order')!,
      `Sequelize ignored this order, because ${name} is not \`separate\`. The converted call has none either.`,
    );
  requirePlain(target, separate ? 'find' : 'include', context);

  const isChosenByScope = addIncludedScopes(options, scoped, target, context);
  const { selection: chosen, required: nested } = readSelection(options, target, context, inner);
  const selection = isChosenByScope ? withAllVirtuals(chosen) : chosen;
  selection.scoped = scoped !== undefined;
  const filter = [...readWhere(options, target, context), ...liveRows(target, options), ...nested];
  const required = !separate && (options.flag('required') ?? options.get('where') !== undefined);
  const hidden = selection.fields?.length === 0;
  const through = new Options(options.get('through'), 'attributes where', context);
  if (association.through?.model.behaviour.softDeletes && through.get('paranoid'))
    leave('model-paranoid', `${name} is included with its deleted links`);
  if (hidden && (separate || visibleIncludes(selection).length > 0))
    leave('association', `${name} has no attributes, but has rows to show`);
  if (separate && !selects(selection, association.targetField))
    leave('association', `${name} is separate, and its foreign key is not selected`);
  if (filter.length > 0 && !required && !isToMany(association) && !relation!.nullable && !hidden)
    leave('association', `${name} is filtered but not required, and Prisma cannot make it null`);

  const page = separate ? readPage(options, selection, context) : { order: [] };
  const places = { ...page.places, ...options.places };
  return {
    association,
    selection,
    filter,
    required,
    hidden,
    separate,
    ...page,
    places,
    join: readJoin(association, through.get('attributes'), through.get('where'), context),
  };
}
