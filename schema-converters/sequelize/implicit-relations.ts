import { Utils } from 'sequelize';
import { unique } from '../../analysis/collections.js';
import {
  isUnique,
  keyFields,
  relationsOf,
  type Association,
  type DataModel,
  type ForeignKey,
  type ImplicitEnd,
  type ImplicitRelation,
  type Model,
} from '../data-model.js';
import { lowerFirst, Names } from '../names.js';

/** Beyond this, Prisma shortens the names of the table's constraints. */
const LONGEST_NAME = 52;

export function associationsThrough(join: Model, { models }: DataModel): Association[] {
  return models.flatMap(({ associations }) => associations.filter(({ through }) => through?.model === join));
}

export const joinModels = (dataModel: DataModel): Model[] =>
  dataModel.models.filter((model) => associationsThrough(model, dataModel).length > 0);

function ownCode({ behaviour }: Model): boolean {
  const { hooks, validatedFields, getters, setters, methods, validatesRows, defaultScope } = behaviour;
  return (
    validatesRows || defaultScope || [hooks, validatedFields, getters, setters, methods].some(({ size }) => size > 0)
  );
}

/** Why the table says more than which rows are linked, if it does. */
function shapeProblem(join: Model, dataModel: DataModel): string | undefined {
  const associations = associationsThrough(join, dataModel);
  const keys = unique(associations.flatMap(({ through }) => [through!.sourceField, through!.targetField]));
  const isOwnId = (field: Model['fields'][number]): boolean => keyFields(join).includes(field) && !!field.default;
  const others = join.fields.filter((field) => !keys.includes(field) && !field.timestamp && !isOwnId(field));
  if (others.length > 0) return `it has other columns (${others.map(({ column }) => column).join(', ')})`;
  if (join.extraLines.length > 0) return 'the database has more in it than the model';
  if (keys.length !== 2 || associations.some(({ scoped }) => scoped)) return 'it serves more than one relation';
  if (join.foreignKeys.length !== 2 || associations.some(({ relation, through }) => !relation || !through!.relation))
    return 'its keys are not both foreign keys';
  if (
    !isUnique(
      join,
      keys.map(({ name }) => name),
    )
  )
    return 'it may hold the same link twice';
  if (
    [join, ...join.foreignKeys.map(({ target }) => target)].some(({ obstacles }) =>
      obstacles.some(({ code }) => code === 'unreadable-model'),
    )
  )
    return 'a part of its models is only known at run time';
  if (ownCode(join)) return 'its model has hooks, validators, a scope or methods';
  const isReferred = dataModel.models.some(({ associations: own, foreignKeys }) =>
    [...own, ...foreignKeys].some(({ target }) => target === join),
  );
  return isReferred || dataModel.extraBlocks.some((text) => text.includes(` ${join.name}`))
    ? 'another relation leads to its rows'
    : undefined;
}

function keyProblem({ target, targetField, onDelete, field, model }: ForeignKey): string | undefined {
  const [id, ...rest] = keyFields(target);
  if (id !== targetField || rest.length > 0)
    return `${field.column} does not refer to the primary key of ${target.table}`;
  if (!['int', 'bigint', 'text', 'uuid'].includes(id.kind)) return `the key of ${target.table} is no integer or text`;
  if (onDelete !== 'Cascade') return `its rows are not deleted with those of ${target.table}`;
  return (target.schema ?? model.schema) === undefined ? undefined : 'it involves a named database schema';
}

/** An end keeps the name of its association. One that has none is named after the other model. */
function endOf(key: ForeignKey, other: ForeignKey, dataModel: DataModel): ImplicitEnd {
  const { target, back } = key;
  if (target.associations.some(({ relation }) => relation === back)) return { key, relation: back };
  const members = [...target.fields, ...target.associations, ...relationsOf(target, dataModel).map(([each]) => each)];
  const names = new Names(members.filter((each) => each !== back).map(({ name }) => name));
  return { key, relation: { ...back, name: names.take(lowerFirst(Utils.pluralize(other.target.name)), back.name) } };
}

/** The implicit relation that can stand for a join table, or why there is none. */
export function implicitRelation(join: Model, dataModel: DataModel): ImplicitRelation | string {
  const problem = shapeProblem(join, dataModel) ?? join.foreignKeys.map(keyProblem).find(Boolean);
  if (problem) return problem;
  const [first, second] = join.foreignKeys as [ForeignKey, ForeignKey];
  const [one, other] = [first.target, second.target];
  if (one === other && dataModel.provider === 'sqlserver') return 'SQL Server cannot cascade both keys to one table';
  const leadsTo = (model: Model, target: Model): boolean => model.foreignKeys.some((key) => key.target === target);
  const hasTwin = joinModels(dataModel).some((each) => each !== join && leadsTo(each, one) && leadsTo(each, other));
  const isNamed = one === other || hasTwin || leadsTo(one, other) || leadsTo(other, one);
  const usual = [one.name, other.name].sort().join('To');
  const name = !isNamed ? usual : join.name === usual ? `${usual}Links` : join.name;
  if (name.length > LONGEST_NAME) return `the name _${name} is too long for its constraints`;
  if (dataModel.models.some(({ table }) => table === `_${name}`)) return `the table _${name} is a model's`;
  return { name, isNamed, ends: [endOf(first, second, dataModel), endOf(second, first, dataModel)] };
}
