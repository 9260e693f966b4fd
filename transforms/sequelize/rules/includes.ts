import { ts } from 'ts-morph';
import { excerpt } from '../../../analysis/source.js';
import { stringOf, unwrap } from '../../../analysis/syntax.js';
import { associationOf, isToMany, type Association, type Model } from '../../../schema-converters/data-model.js';
import {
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
import { readFilter } from './filters.js';
import { itemsOf } from '../../../analysis/literals.js';
import { Options } from './options.js';
import { readPage } from './pages.js';
import { readAttributes } from './selections.js';

const INCLUDE_OPTIONS = 'model as association where required attributes include through separate order limit';

/** The association that a name, a model or an association object stands for. */
export function associationFor(
  node: ts.Expression,
  alias: ts.Expression | undefined,
  source: Model,
  context: Context,
): Association {
  const name = stringOf(alias ?? node);
  const [thing, ...others] = stringOf(node) === undefined ? context.thingsAt(node) : [];
  if (thing instanceof ScopedModel) leave('model-scope', `it includes ${excerpt(node)}`);
  const isNamed = stringOf(node) !== undefined;
  const isKnown =
    isNamed || (others.length === 0 && (thing instanceof ModelThing || thing instanceof AssociationThing));
  if (!isKnown || (alias && name === undefined))
    leave('dynamic-options', `which association ${excerpt(alias ?? node)} names is only known at run time`);
  const candidates = source.associations.filter((each) => {
    if (thing instanceof ModelThing) return each.target === thing.model;
    return each === (thing instanceof AssociationThing ? thing.association : associationOf(source, stringOf(node)));
  });
  const found = candidates.find((each) =>
    alias ? each.name === name : !(thing instanceof ModelThing && each.aliased),
  );
  return found ?? leave('unknown-attribute', `${source.originalName} has no association ${excerpt(alias ?? node)}`);
}

export function requireRelation({ name, relation, through, scoped }: Association): void {
  if (scoped) leave('association', `${name} has a scope`);
  if (!relation || (through && !through.relation))
    leave('association', `${name} has no foreign key that Prisma can follow`);
}

/** `attributes` and `include`, with the conditions that required includes put on the rows. */
export function readSelection(
  options: Options,
  model: Model,
  context: Context,
): { selection: Selection; required: Filter } {
  const given = options.get('include');
  const includes = (given ? (itemsOf(given) ?? [given]) : []).map((item) => readInclude(item, model, context));
  const selection: Selection = { model, ...readAttributes(options.get('attributes'), model, context), includes };
  for (const include of includes) {
    const { name, relation, sourceField } = include.association;
    const twin = includes.find((other) => other.association.relation === relation);
    if (twin !== include) leave('association', `${name} and ${twin!.association.name} follow the same foreign key`);
    if (include.separate && !selects(selection, sourceField))
      leave('association', `${name} is separate, and ${sourceField.name} is not selected`);
  }
  return { selection, required: includes.filter(({ required }) => required).flatMap(requirement) };
}

function requirement({ association, filter, join }: Include): Clause[] {
  const { relation, through } = association;
  if (filter.length === 0 && !relation!.list && !relation!.nullable) return [];
  const target: Filter =
    through && filter.length > 0 ? [{ kind: 'relation', relation: through.relation!, filter }] : [];
  return [{ kind: 'relation', relation: relation!, filter: through ? [...join!.filter, ...target] : filter }];
}

export function readJoin(
  association: Association,
  attributes: ts.Expression | undefined,
  where: ts.Expression | undefined,
  context: Context,
): Include['join'] {
  const model = association.through?.model;
  if (!model) return undefined;
  requirePlain(model, 'include', context);
  const selection = { ...wholeRow(model), ...readAttributes(attributes, model, context) };
  if (selection.fields?.some(({ field, as }) => as !== field.name))
    leave('association', 'a join attribute has an alias');
  return { selection, filter: readFilter(where, model, context) };
}

function readInclude(item: ts.Expression, source: Model, context: Context): Include {
  const isLiteral = ts.isObjectLiteralExpression(unwrap(item));
  const options = new Options(isLiteral ? item : undefined, INCLUDE_OPTIONS, context);
  const named = isLiteral ? (options.get('association') ?? options.get('model')) : item;
  const association = associationFor(
    named ?? leave('unknown-option', `${excerpt(item)} names no model`),
    options.get('as'),
    source,
    context,
  );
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

  const { selection, required: nested } = readSelection(options, target, context);
  const filter = [...readFilter(options.get('where'), target, context), ...nested];
  const required = !separate && (options.flag('required') ?? options.get('where') !== undefined);
  const hidden = selection.fields?.length === 0;
  const through = new Options(options.get('through'), 'attributes where', context);
  if (hidden && (separate || visibleIncludes(selection).length > 0))
    leave('association', `${name} has no attributes, but has rows to show`);
  if (separate && !selects(selection, association.targetField))
    leave('association', `${name} is separate, and its foreign key is not selected`);
  if (filter.length > 0 && !required && !isToMany(association) && !relation!.nullable && !hidden)
    leave('association', `${name} is filtered but not required, and Prisma cannot make it null`);

  const page = separate ? readPage(options, selection, context) : { order: [] };
  const places = {
    ...page.places,
    where: options.get('where'),
    select: options.get('attributes'),
    include: options.get('include'),
  };
  return {
    association,
    selection,
    filter,
    required,
    hidden,
    separate,
    ...page,
    places,
    from: item,
    join: readJoin(association, through.get('attributes'), through.get('where'), context),
  };
}

/** The includes that Sequelize joins into one statement with their parent. */
export function joined({ includes }: Selection): Include[] {
  return includes.filter(({ separate }) => !separate).flatMap((include) => [include, ...joined(include.selection)]);
}
