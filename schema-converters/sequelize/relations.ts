import { lookUp } from '../../analysis/collections.js';
import type { Diagnostic } from '../../analysis/diagnostics.js';
import {
  isUnique,
  type AccessorKind,
  type Association,
  type Field,
  type ForeignKey,
  type Model,
  type Provider,
  type ReferentialAction,
  type Relation,
} from '../data-model.js';
import { identifier, lowerFirst, Names, postgresConstraintName, upperFirst } from '../names.js';
import { comment } from '../prisma/syntax.js';
import { fitForeignKeys } from './foreign-keys.js';
import { Utils, type RealAssociation, type RealAttribute, type RealModel } from './internals.js';

/** A model that has been read, with its fields under Sequelize's attribute names. */
export interface ReadModel {
  model: Model;
  fields: Map<string, Field>;
}

type Models = Map<RealModel, ReadModel>;

const ACTIONS: Record<string, ReferentialAction> = {
  CASCADE: 'Cascade',
  'SET NULL': 'SetNull',
  'SET DEFAULT': 'SetDefault',
  RESTRICT: 'Restrict',
};

const ACCESSORS: Record<string, AccessorKind> = {
  get: 'get',
  count: 'count',
  hasSingle: 'has',
  hasAll: 'has',
  create: 'create',
  add: 'add',
  addMultiple: 'add',
  remove: 'remove',
  removeMultiple: 'remove',
  set: 'set',
};

const actionOf = (sql: string | undefined): ReferentialAction => lookUp(ACTIONS, sql?.toUpperCase()) ?? 'NoAction';

/** The foreign key of an attribute, or why Prisma cannot have it. Its relations are named later. */
function foreignKeyOf(model: Model, field: Field, attribute: RealAttribute, all: Model[]): ForeignKey | string {
  const { model: referenced, key = 'id' } = attribute.references!;
  const table = typeof referenced === 'object' ? referenced.tableName : referenced;
  const schema = typeof referenced === 'object' ? referenced.schema : undefined;
  const named = all.filter((each) => each.table === table || each.table === `${schema}.${table}`);
  const target = named.find((each) => each.schema === schema) ?? named[0];
  const targetField = target?.fields.find(({ column }) => column === key);
  if (!target || !targetField) return `${table}.${key} is no column of a model`;
  if (!isUnique(target, [targetField.name])) return `${table}.${key} is not unique`;
  if (field.kind !== targetField.kind || field.enum || field.kind === 'unsupported')
    return `its type is not that of ${table}.${key}`;
  return {
    name: postgresConstraintName(model.table, [field.column], 'fkey'),
    model,
    field,
    target,
    targetField,
    onDelete: actionOf(attribute.onDelete),
    onUpdate: actionOf(attribute.onUpdate),
    forward: { name: '', list: false, nullable: field.nullable },
    back: { name: '', list: !isUnique(model, [field.name]), nullable: true },
  };
}

function keyBetween(model: Model, field: Field, targetField: Field): ForeignKey | undefined {
  return model.foreignKeys.find((key) => key.field === field && key.targetField === targetField);
}

/** `through: 'name'` makes a model of its own, even where the project has one for that table and its columns. */
function declaredFor({ tableName, _schema, rawAttributes }: RealModel, models: Models): ReadModel | undefined {
  const [, declared] = [...models].find(([real]) => real.tableName === tableName && real._schema === _schema) ?? [];
  const isSame = Object.entries(rawAttributes).every(
    ([name, { field }]) => declared?.fields.get(name)?.column === field,
  );
  return isSame ? declared : undefined;
}

function associationFrom(source: RealModel, real: RealAssociation, models: Models): Association | undefined {
  const kind = lowerFirst(real.associationType) as Association['kind'];
  const [from, to, join] = [
    models.get(source),
    models.get(real.target),
    real.through && (models.get(real.through.model) ?? declaredFor(real.through.model, models)),
  ];
  const sourceField = from?.fields.get(
    kind === 'belongsTo' ? real.foreignKey : (real.sourceKey ?? source.primaryKeyAttributes[0]!),
  );
  const targetField = to?.fields.get(kind === 'hasOne' || kind === 'hasMany' ? real.foreignKey : real.targetKey!);
  if (!from || !to || !sourceField || !targetField) return undefined;
  const association: Association = {
    name: real.as,
    kind,
    aliased: real.isAliased,
    scoped: Boolean(real.scope ?? real.through?.scope),
    target: to.model,
    sourceField,
    targetField,
    accessors: new Map(Object.entries(real.accessors).map(([key, method]) => [method, ACCESSORS[key]!])),
  };
  if (kind === 'belongsTo')
    return { ...association, relation: keyBetween(from.model, sourceField, targetField)?.forward };
  if (kind !== 'belongsToMany')
    return { ...association, relation: keyBetween(to.model, targetField, sourceField)?.back };
  const [near, far] = [join?.fields.get(real.foreignKey), join?.fields.get(real.otherKey)];
  if (!join || !near || !far) return undefined;
  return {
    ...association,
    relation: keyBetween(join.model, near, sourceField)?.back,
    through: {
      model: join.model,
      isBorrowed: !models.has(real.through!.model),
      sourceField: near,
      targetField: far,
      relation: keyBetween(join.model, far, targetField)?.forward,
    },
  };
}

/** A relation takes the name of an association that uses it. The sides that the models never named get one. */
function nameRelations(model: Model, all: Model[]): void {
  const names = new Names(model.fields.map(({ name }) => name));
  const name = (relation: Relation | undefined, ...choices: string[]): void => {
    if (relation && !relation.name) relation.name = names.take(...choices.map(identifier));
  };
  for (const association of model.associations.toSorted(
    (a, b) => Number(Boolean(a.through)) - Number(Boolean(b.through)),
  ))
    name(association.relation, association.name);
  const role = ({ field }: ForeignKey): string => lowerFirst(field.name.replace(/(?<=.)(_id|_?Id|ID)$/, ''));
  for (const key of model.foreignKeys) name(key.forward, role(key), lowerFirst(key.target.name));
  for (const key of all.flatMap((each) => each.foreignKeys).filter(({ target }) => target === model)) {
    const plain = lowerFirst(key.back.list ? Utils.pluralize(key.model.name) : key.model.name);
    name(key.back, plain, `${plain}As${upperFirst(role(key))}`);
  }
}

/** Fills in each model's foreign keys and associations. */
export function relate(models: Models, provider: Provider, diagnostics: Diagnostic[]): void {
  const all = [...models.values()].map(({ model }) => model);
  for (const [real, { model, fields }] of models) {
    for (const [name, field] of fields) {
      const attribute = real.rawAttributes[name]!;
      if (!attribute.references) continue;
      const key = foreignKeyOf(model, field, attribute, all);
      if (typeof key !== 'string') model.foreignKeys.push(key);
      else
        diagnostics.push({
          code: 'relation-left-out',
          ...model.location,
          message: `${real.name}.${name} gets no relation: ${key}`,
        });
    }
  }
  for (const [real, { model }] of models) {
    const given = Object.values(real.associations);
    model.associations = given.flatMap((each) => associationFrom(real, each, models) ?? []);
    model.lacksAssociations = model.associations.length < given.length;
  }
  for (const model of all) {
    nameRelations(model, all);
    for (const { name, target, kind, relation, scoped } of model.associations) {
      if (relation) continue;
      const message = `${name} (${kind} ${target.name}) is no relation: ${scoped ? 'it is polymorphic' : 'it has no foreign key'}`;
      model.remarks.push(comment(`${message}.`));
      diagnostics.push({ code: 'relation-left-out', ...model.location, message: `${model.originalName}.${message}` });
    }
  }
  fitForeignKeys(all, provider, diagnostics);
}
