import {
  clientModels,
  prismaName,
  relationsOf,
  type DataModel,
  type Field,
  type Relation,
} from '../../schema-converters/data-model.js';

const entries = (pairs: [string, string][]): string =>
  `{ ${pairs.map(([key, value]) => `${key}: ${JSON.stringify(value)}`).join(', ')} }`;

const renamed = <T extends Field | Relation>(members: T[]): T[] => members.filter((each) => each.prismaName);

/** An object that gives the old name of each of these that has a new one. */
export const oldNames = (members: (Field | Relation)[]): string =>
  entries(renamed(members).map((each) => [prismaName(each), each.name]));

/** The opposite, unless nothing is renamed. */
export const newNames = (fields: Field[]): string | undefined =>
  renamed(fields).length > 0 ? entries(renamed(fields).map((each) => [each.name, prismaName(each)])) : undefined;

/** The table that `withOldKeys` works from, unless nothing is renamed. */
export function keyTable(dataModel: DataModel): string | undefined {
  const models = clientModels(dataModel).map((model) => {
    const relations = relationsOf(model, dataModel);
    return { model, relations, members: [...model.fields, ...relations.map(([relation]) => relation)] };
  });
  if (models.every(({ members }) => renamed(members).length === 0)) return undefined;
  const lines = models.map(({ model, relations, members }) => {
    const related = entries(relations.map(([relation, target]) => [prismaName(relation), target.name]));
    return `${model.name}: { old: ${oldNames(members)}, related: ${related} }`;
  });
  return `{\n${lines.join(',\n')} } as const`;
}
