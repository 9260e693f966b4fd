import {
  clientModels,
  fieldOf,
  prismaName,
  type DataModel,
  type Field,
  type Index,
  type Model,
  type Relation,
} from '../data-model.js';
import { quote } from '../prisma/syntax.js';

function renamedIndex(index: Index, model: Model): Index {
  const rename = (name: string): string => prismaName(fieldOf(model, name)!);
  const byField = <T>(values?: Record<string, T>): Record<string, T> | undefined =>
    values && Object.fromEntries(Object.entries(values).map(([name, value]) => [rename(name), value]));
  return {
    ...index,
    fields: index.fields.map(rename),
    descending: index.descending?.map(rename),
    lengths: byField(index.lengths),
    operators: byField(index.operators),
  };
}

function implicitLines(model: Model, { models }: DataModel): string[] {
  return models.flatMap(({ implicit }) =>
    (implicit?.ends ?? []).flatMap(({ key, relation }, index) => {
      const { ends, isNamed, name } = implicit!;
      const line = `${prismaName(relation)} ${ends[1 - index]!.key.target.name}[]`;
      return key.target === model ? line + (isNamed ? ` @relation(${quote(name)})` : '') : [];
    }),
  );
}

/** The models as the schema has them: under Prisma's names, and with implicit relations in place of their join tables. */
export function asPrinted(dataModel: DataModel): DataModel {
  const members = new Map<Field | Relation, Field | Relation>();
  const renamed = <T extends Field | Relation>(member: T): T => {
    if (!members.has(member)) members.set(member, { ...member, name: prismaName(member) });
    return members.get(member) as T;
  };
  const copies = new Map(clientModels(dataModel).map((model) => [model, { ...model }]));
  for (const [model, copy] of copies) {
    copy.fields = model.fields.map(renamed);
    copy.primaryKey = model.primaryKey && renamedIndex(model.primaryKey, model);
    copy.uniques = model.uniques.map((index) => renamedIndex(index, model));
    copy.indexes = model.indexes.map((index) => renamedIndex(index, model));
    copy.extraLines = [...implicitLines(model, dataModel), ...model.extraLines];
    copy.associations = model.associations.map((each) => ({
      ...each,
      relation: each.relation && renamed(each.relation),
    }));
    copy.foreignKeys = model.foreignKeys.map((key) => ({
      ...key,
      model: copy,
      target: copies.get(key.target)!,
      field: renamed(key.field),
      targetField: renamed(key.targetField),
      forward: renamed(key.forward),
      back: renamed(key.back),
    }));
  }
  return { ...dataModel, models: [...copies.values()] };
}
