import type { ts } from 'ts-morph';
import type { Helpers } from '../../client/sequelize/helpers.js';
import { prismaName } from '../../schema-converters/data-model.js';
import { array, call, helper, object, record, source, string, type Code, type Property } from '../edits/code.js';
import {
  isEntry,
  linksTo,
  visibleIncludes,
  type Data,
  type Filter,
  type Find,
  type Include,
  type Ordering,
  type Page,
  type Selection,
  type Value,
} from '../query.js';
import { filterCode } from './filters.js';
import { valueCode } from './values.js';

type Places = Page['places'];

function fieldOrder({ field, direction, nulls }: Ordering): Code {
  const sort = nulls && field.nullable ? record({ sort: string(direction), nulls: string(nulls) }) : string(direction);
  return record({ [prismaName(field)]: sort });
}

export function orderingCode(ordering: Page['order'][number], helpers: Helpers): Code {
  if ('list' in ordering) return source(ordering.list);
  const own =
    'given' in ordering
      ? call(helper(helpers.forModel('order', ordering.model)), ...ordering.given.map(source))
      : 'byCount' in ordering
        ? record({ _count: string(ordering.byCount) })
        : fieldOrder(ordering);
  return ordering.path.reduceRight<Code>((inner, step) => record({ [prismaName(step)]: inner }), own);
}

/** The arguments of Prisma's methods, from the parts of a query. */
export class Arguments {
  constructor(private readonly helpers: Helpers) {}

  where(filter: Filter, places?: Places): Property[] {
    const from = places?.where;
    return filter.length > 0 ? [{ key: 'where', value: filterCode(filter, this.helpers, from), from }] : [];
  }

  /** `select`, `omit` and `include`. */
  selection(selection: Selection, places?: Places, extra: Property[] = []): Property[] {
    const { fields, model } = selection;
    const relations = [
      ...visibleIncludes(selection).map((include) => this.include(include)),
      ...this.counted(selection),
      ...extra,
    ];
    const flags = (names: string[]): Property[] => [...new Set(names)].map((key) => ({ key, value: 'true' }));
    const part = (key: string, properties: Property[], from: ts.Node | undefined): Property[] =>
      properties.length > 0 ? [{ key, value: object(properties, from), from }] : [];
    const names = fields?.map(({ field }) => prismaName(field));
    if (names && !selection.byExclusion) return part('select', [...flags(names), ...relations], places?.select);
    const omitted = names ? model.fields.map(prismaName).filter((name) => !names.includes(name)) : [];
    return [...part('omit', flags(omitted), places?.select), ...part('include', relations, places?.include)];
  }

  page({ order, take, skip, places }: Page): Property[] {
    const count = (value: Value, guard: string): Code =>
      value.fits ? valueCode(value, this.helpers) : call(helper(guard), valueCode(value, this.helpers));
    const orderings = order.map((ordering) => orderingCode(ordering, this.helpers));
    return [
      orderings.length > 0 && {
        key: 'orderBy',
        value: orderings.length > 1 ? array(orderings) : orderings[0]!,
        from: places?.orderBy,
      },
      take && { key: 'take', value: count(take, 'toCount'), from: places?.take },
      skip && { key: 'skip', value: count(skip, 'toOffset'), from: places?.skip },
    ].filter((property) => typeof property === 'object');
  }

  ofFind(find: Find): Property[] {
    const { selection, filter, places } = find;
    return [...this.where(filter, places), ...this.selection(selection, places), ...this.page(find)];
  }

  /** The arguments that read an include's rows; for a many-to-many, its join rows, each with its target. */
  included(include: Include, owner: Filter = []): Property[] {
    const { association, selection, filter, join, places } = include;
    const target = association.through?.relation;
    if (!target || !join) {
      // A parent that is kept has passed this filter already.
      const trims = association.relation!.list || !include.required;
      return [...this.where(trims ? filter : [], places), ...this.selection(selection, places), ...this.page(include)];
    }
    const targetArguments = this.selection(selection, places);
    const order = include.order.map((ordering) => ({ ...ordering, path: [target, ...ordering.path] }));
    return [
      ...this.where([...owner, ...join.filter, linksTo(association, filter)]),
      ...this.selection(join.selection, undefined, [
        { key: prismaName(target), value: targetArguments.length > 0 ? inOrder(targetArguments) : 'true' },
      ]),
      ...this.page({ ...include, order }),
    ];
  }

  private counted({ counted }: Selection): Property[] {
    if (!counted) return [];
    const where = this.where(counted.include.filter, counted.include.places);
    const name = prismaName(counted.include.association.relation!);
    return [
      { key: '_count', value: record({ select: record({ [name]: where.length > 0 ? object(where) : 'true' }) }) },
    ];
  }

  private include(include: Include): Property {
    const properties = this.included(include);
    const { from } = include;
    return {
      key: prismaName(include.association.relation!),
      value: properties.length > 0 ? inOrder(properties, from) : 'true',
      from,
    };
  }

  /** The values as the user's code has them. `isDirect`: no helper stands between them and Prisma. */
  values({ parts, from }: Data, isDirect = false): Code {
    const [only] = parts;
    if (only && !isEntry(only) && parts.length === 1 && !from) return source(only.spread);
    return object(
      parts.map((part) =>
        isEntry(part)
          ? {
              key: isDirect ? prismaName(part.field!) : part.name,
              value: valueCode(part.value, this.helpers),
              from: part.from,
            }
          : { value: source(part.spread), from: part.spread },
      ),
      from,
    );
  }

  data(data: Data, role: 'new' | 'inserted' | 'changes', given?: Code): Code {
    return data.fits
      ? this.values(data, true)
      : call(helper(this.helpers.forModel(role, data.model)), given ?? this.values(data));
  }
}

/** An argument object whose keys stand in the order that the source had them. A new key goes first. */
export function inOrder(properties: Property[], from?: ts.Node): Code {
  const position = (property: Property): number => property.from?.pos ?? (property.key === 'where' ? -1 : Infinity);
  return object(
    properties.toSorted((a, b) => (position(a) === position(b) ? 0 : position(a) - position(b))),
    from,
  );
}
