import type { ts } from 'ts-morph';
import type { Location } from '../analysis/diagnostics.js';
import type { ModelCode } from './model-code.js';
import type { Line } from './prisma/parse.js';

/** The models of an application, free of any ORM's way of defining them. */
export interface DataModel {
  provider: Provider;
  models: Model[];
  /** The text of the models and enums that only the database has. */
  extraBlocks: string[];
  /** The major version of the old ORM. */
  ormVersion: number;
  /** The connection makes a read give plain values, unless the call says otherwise. */
  readsRaw?: 'always' | 'sometimes';
  mysql?: MysqlSettings;
}

/** What the old ORM's connection to MySQL or MariaDB makes of values. */
export interface MysqlSettings {
  driver: 'mysql2' | 'mariadb';
  /** Of stored times, as in `+01:00`. */
  timezone: string;
  /** The old ORM drops the milliseconds of every time. */
  wholeSeconds: boolean;
  /** Decimals, and the sums of integers, come as numbers instead of text. */
  decimalNumbers: boolean;
  /** The driver asks the server for its public key, to send a password without TLS. */
  fetchesPublicKey: boolean;
}

export const PROVIDERS = ['postgresql', 'mysql', 'sqlite', 'sqlserver'] as const;
export type Provider = (typeof PROVIDERS)[number];

export interface Model {
  /** The Prisma model: PascalCase and singular. */
  name: string;
  /** What the old ORM calls it. */
  originalName: string;
  table: string;
  /** The database schema that the table is in, where the project names one. */
  schema?: string;
  location: Location;
  fields: Field[];
  primaryKey?: Index;
  uniques: Index[];
  indexes: Index[];
  foreignKeys: ForeignKey[];
  associations: Association[];
  /** It has further associations, to models or by keys that are not in the schema. */
  lacksAssociations?: boolean;
  behaviour: Behaviour;
  code: ModelCode;
  /** The comments above it in the schema, and further lines inside it. */
  remarks: string[];
  extraLines: string[];
  /** Why no query on this model can be trusted to Prisma. */
  obstacles: Obstacle[];
  /** It is a join table, and an implicit many-to-many relation takes its place in the schema. */
  implicit?: ImplicitRelation;
}

/** What a column holds, as far as reading and writing it from JavaScript goes. */
export type ValueKind =
  | 'int'
  | 'bigint'
  | 'float'
  | 'decimal'
  | 'text'
  | 'uuid'
  | 'boolean'
  | 'date'
  | 'day'
  | 'time'
  | 'bytes'
  | 'json'
  | 'enum'
  | 'unsupported';

export interface ColumnType {
  /** It is a day that SQLite keeps as text, and so a `String` to Prisma. */
  isDayText?: true;
  kind: ValueKind;
  /** The database's own type, as Prisma spells it after `@db.`; or its SQL, for an unsupported one. */
  native?: string;
  list?: boolean;
  /** Digits after the point, for a decimal that has a fixed number of them. */
  scale?: number;
  enum?: Enum;
}

export interface Enum {
  name: string;
  databaseName: string;
  values: { name: string; value: string }[];
  /** The column's collation takes a value in any case. */
  ignoresCase?: boolean;
}

export type Default =
  /** `value` is as the column holds it, and `given` as a new row does. */
  | { kind: 'value'; value: unknown; given: unknown }
  | { kind: 'autoincrement' | 'now' | 'uuid' }
  /** An SQL expression. The old ORM sends it with each insert, so the table itself may lack it. */
  | { kind: 'sql'; sql: string }
  /** Made by code that Prisma has no counterpart for. */
  | { kind: 'computed' };

export interface Field extends ColumnType {
  name: string;
  /** Its name in the schema, where that is not the one that the application knows. */
  prismaName?: string;
  column: string;
  nullable: boolean;
  /** The old ORM refuses a missing value itself, before the database can. */
  checkedForNull: boolean;
  default?: Default;
  /** A new row holds `null` here, where it would otherwise lack the key until it is stored. */
  startsNull?: boolean;
  /** It holds text, which MySQL reads as a number when it is compared with one. */
  coerced?: boolean;
  /** The old ORM drops the milliseconds of its times, and the client does not do so for every column. */
  dropsMilliseconds?: boolean;
  /** It is a decimal that the old ORM gives as a number. */
  readAsNumber?: boolean;
  timestamp?: 'createdAt' | 'updatedAt';
  /** From introspection: the table's default in place of the model's ('' for none), and a column of another type. */
  tableDefault?: string;
  asPulled?: Line;
}

export interface Index {
  /** Its name in the database. */
  name: string;
  fields: string[];
  descending?: string[];
  /** The prefix length on MySQL and the operator class on PostgreSQL, by field. */
  lengths?: Record<string, number>;
  operators?: Record<string, string>;
  /** PostgreSQL's kind of index, or `fulltext`. */
  method?: string;
  /** The model's attributes give it that name. */
  isNamed?: boolean;
  /** The old ORM's message when a unique key is violated. */
  message?: string;
}

export type ReferentialAction = 'Cascade' | 'SetNull' | 'SetDefault' | 'Restrict' | 'NoAction';

export interface ForeignKey {
  /** Its name in the database. */
  name: string;
  model: Model;
  field: Field;
  target: Model;
  targetField: Field;
  onDelete: ReferentialAction;
  onUpdate: ReferentialAction;
  /** The relation field on `model`, and its opposite on `target`. */
  forward: Relation;
  back: Relation;
}

/** A relation field of the Prisma schema. */
export interface Relation {
  name: string;
  prismaName?: string;
  list: boolean;
  nullable: boolean;
}

export interface ImplicitRelation {
  /** Its table has this name after an underscore. */
  name: string;
  /** The schema has to name it, to tell it from other relations of the same models. */
  isNamed: boolean;
  /** Each key of the join table, with the list that its target has in place of the join rows. */
  ends: [ImplicitEnd, ImplicitEnd];
}

export interface ImplicitEnd {
  key: ForeignKey;
  relation: Relation;
}

export type AccessorKind = 'get' | 'count' | 'has' | 'create' | 'add' | 'remove' | 'set';

/** A way from one model to another, under the name that the application's code uses. */
export interface Association {
  name: string;
  kind: 'belongsTo' | 'hasOne' | 'hasMany' | 'belongsToMany';
  aliased: boolean;
  /** It adds conditions of its own, as a polymorphic association does. */
  scoped: boolean;
  target: Model;
  /** The two ends that are compared, directly or through the join table. */
  sourceField: Field;
  targetField: Field;
  /** Leads to the target, or to the join rows. Absent where the database has no foreign key. */
  relation?: Relation;
  through?: Through;
  accessors: Map<string, AccessorKind>;
}

export interface Through {
  model: Model;
  /** The old ORM had another model for the same table, with another name and none of this one's behaviour. */
  isBorrowed: boolean;
  sourceField: Field;
  targetField: Field;
  /** Leads from a join row to the target. */
  relation?: Relation;
}

/** What a model does beyond describing a table. */
export interface Behaviour {
  hooks: Set<string>;
  validatedFields: Set<string>;
  validatesRows: boolean;
  /** Names that are read or written through the user's code, virtual attributes included. */
  getters: Set<string>;
  setters: Set<string>;
  /** The user's own members on rows and on the model. */
  methods: Set<string>;
  statics: Set<string>;
  defaultScope: boolean;
  /** The options of each scope, where they are written out. The default one is `defaultScope`. */
  scopes: Map<string, ts.Expression | undefined>;
  /** Filters of scopes and calls all hold. Otherwise a later key takes the place of an earlier one. */
  joinsFilters: boolean;
  softDeletes: boolean;
  /** The time of a soft deletion, where null means that the row is not deleted. */
  deletedAt?: Field;
  versioned: boolean;
  /** It is defined by decorators. */
  decorated: boolean;
  /** A change sets the update time to something other than the present instant, or a default that is made by code. */
  stampsOddly: boolean;
}

export interface Obstacle {
  code: 'unreadable-model' | 'model-option' | 'connection-options';
  detail: string;
}

export function fieldOf(model: Model, name: string | undefined): Field | undefined {
  return model.fields.find((field) => field.name === name);
}

export function associationOf(model: Model, name: string | undefined): Association | undefined {
  return model.associations.find((association) => association.name === name);
}

export function keyFields(model: Model): Field[] {
  return model.primaryKey?.fields.map((name) => fieldOf(model, name)!) ?? [];
}

/** The primary key and the unique keys. */
export function keysOf(model: Model): Index[] {
  return model.primaryKey ? [model.primaryKey, ...model.uniques] : model.uniques;
}

/** Whether these fields together pick out at most one row. */
export function isUnique(model: Model, fields: string[]): boolean {
  return keysOf(model).some((key) => key.fields.every((name) => fields.includes(name)));
}

/** Whether an index, or a foreign key's, has this field. */
export function isIndexed(model: Model, field: Field): boolean {
  const indexes = [...keysOf(model), ...model.indexes];
  return (
    indexes.some(({ fields }) => fields.includes(field.name)) || model.foreignKeys.some((key) => key.field === field)
  );
}

/** On MySQL and SQLite, that is. */
export const isStoredAsNumber = ({ kind }: Field): boolean =>
  ['int', 'bigint', 'float', 'decimal', 'boolean'].includes(kind);

export function isToMany(association: Association): boolean {
  return association.kind === 'hasMany' || association.kind === 'belongsToMany';
}

/** What Prisma calls a field or a relation. */
export const prismaName = (named: Field | Relation): string => named.prismaName ?? named.name;

/** The models that Prisma Client has. */
export const clientModels = ({ models }: DataModel): Model[] => models.filter(({ implicit }) => !implicit);

/** The relation fields of a model, each with the model that it leads to. */
export function relationsOf(model: Model, dataModel: DataModel): [Relation, Model][] {
  const keys = clientModels(dataModel).flatMap(({ foreignKeys }) => foreignKeys);
  const linked = dataModel.models.flatMap(({ implicit }) =>
    (implicit?.ends ?? []).flatMap(({ key, relation }, index): [Relation, Model][] =>
      key.target === model ? [[relation, implicit!.ends[1 - index]!.key.target]] : [],
    ),
  );
  return [
    ...model.foreignKeys.map((key): [Relation, Model] => [key.forward, key.target]),
    ...keys.filter(({ target }) => target === model).map((key): [Relation, Model] => [key.back, key.model]),
    ...linked,
  ];
}

export const updateTimeOf = ({ fields }: Model): Field | undefined =>
  fields.find(({ timestamp }) => timestamp === 'updatedAt');
