import { words } from '../../analysis/collections.js';
import { isToMany, prismaName } from '../../schema-converters/data-model.js';
import { identifier, lowerFirst, Names } from '../../schema-converters/names.js';
import { arrow, call, helper, member, object, type Code, type Property } from '../edits/code.js';
import { selects, visibleIncludes, type Find, type Include, type Selection } from '../query.js';

const RESERVED = words(`arguments await break case catch class const continue debugger default delete do else enum eval
  export extends false finally for function if implements import in instanceof interface let new null package private
  protected public return static super switch this throw true try typeof var void while with yield`);

/** Names for the variables of one small function. */
const variables = (): Names => new Names(RESERVED);
const variableFor = (names: Names, name: string): string => names.take(identifier(name), `${identifier(name)}Row`);
const renamed = (key: string, local: string): string => (key === local ? key : `${key}: ${local}`);

/** A function from Prisma's row to the row that the old ORM gave. */
interface Mapper {
  parameter: string;
  body: Code;
}

const asArrow = ({ parameter, body }: Mapper): Code => arrow(parameter, body);
const mapList = (list: Code, mapper: Mapper | undefined): Code =>
  mapper ? call([list, '.map'], asArrow(mapper)) : list;
const mapOne = (row: Code, mapper: Mapper | undefined): Code =>
  mapper ? call(helper('mapRow'), row, asArrow(mapper)) : row;

/** Turns a join row with its target into the target with its join row. */
function linkMapper({ association, selection, join }: Include): Mapper {
  const { relation, model } = association.through!;
  const names = variables();
  const target = variableFor(names, relation!.name);
  const targetRow = mapOne(target, rowMapper(selection));
  const pattern = renamed(relation!.name, target);
  if (join!.selection.fields?.length === 0) return { parameter: `{ ${pattern} }`, body: targetRow };
  const link = variableFor(names, model.originalName);
  return {
    parameter: `{ ${pattern}, ...${link} }`,
    body: object([{ value: targetRow }, { key: model.originalName, value: link }]),
  };
}

/** How an included value changes, if it does. */
function includeChange(include: Include, isSingle: boolean): ((value: Code) => Code) | undefined {
  if (include.join) return (value) => mapList(value, linkMapper(include));
  const mapper = rowMapper(include.selection);
  if (include.keeps && !isSingle)
    return (value) => mapOne([value, include.keeps === 'first' ? '[0]' : '.at(-1)', ' ?? null'], mapper);
  return mapper && ((value) => (isToMany(include.association) ? mapList : mapOne)(value, mapper));
}

function rowMapper(selection: Selection, single?: Include): Mapper | undefined {
  const names = variables();
  const row = variableFor(names, lowerFirst(selection.model.name));
  const taken = new Map<string, string>();
  const take = (key: string): string => taken.get(key) ?? taken.set(key, variableFor(names, key)).get(key)!;
  const added: Property[] = [];
  for (const { field, as } of selection.fields ?? [])
    if (as !== field.name)
      added.push({ key: as, value: selects(selection, field) ? member(row, field.name) : take(field.name) });
  for (const include of visibleIncludes(selection)) {
    const { name, relation } = include.association;
    const change = includeChange(include, include === single);
    const value = name === relation!.name ? member(row, name) : take(relation!.name);
    if (change || name !== relation!.name) added.push({ key: name, value: change?.(value) ?? value });
  }
  if (selection.counted) {
    const { include, as, asText } = selection.counted;
    const count = member(take('_count'), prismaName(include.association.relation!));
    added.push({ key: as, value: asText ? call('String', count) : count });
  }
  if (added.length === 0) return undefined;
  const pattern = [...taken].map(([key, local]) => renamed(key, local));
  return {
    parameter: pattern.length > 0 ? `{ ${pattern.join(', ')}, ...${row} }` : row,
    body: object([{ value: row }, ...added]),
  };
}

/** The callback that gives one row, or none, the shape that the old ORM gave it. */
export function reshapeOne(selection: Selection): Code | undefined {
  const mapper = rowMapper(selection);
  if (!mapper) return undefined;
  return mapper.parameter.startsWith('{')
    ? arrow('row', mapOne('row', mapper))
    : arrow(mapper.parameter, [`${mapper.parameter} && `, mapper.body]);
}

export function reshapeMany({ selection, repeatsFor }: Find): Code | undefined {
  const mapper = rowMapper(selection, repeatsFor);
  if (!repeatsFor) return mapper && arrow('rows', mapList('rows', mapper));
  const names = variables();
  const { name } = repeatsFor.association.relation!;
  const [row, related] = [variableFor(names, lowerFirst(selection.model.name)), variableFor(names, name)];
  const repeated = mapList(call(helper('eachOrNull'), member(row, name)), {
    parameter: related,
    body: object([{ value: row }, { key: name, value: related }]),
  });
  return arrow('rows', mapList(call('rows.flatMap', arrow(row, repeated)), mapper));
}

export function reshapeLinks(include: Include): Code {
  return arrow('links', mapList('links', linkMapper(include)));
}
