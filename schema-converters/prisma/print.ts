import { lookUp, unique } from '../../analysis/collections.js';
import {
  fieldOf,
  keysOf,
  type DataModel,
  type Enum,
  type Field,
  type ForeignKey,
  type Index,
  type Model,
  type Provider,
  type Relation,
  type ValueKind,
} from '../data-model.js';
import { prismaConstraintName } from '../names.js';
import { present, quote, withArguments } from './syntax.js';

const SCALARS: Record<Exclude<ValueKind, 'enum' | 'unsupported'>, string> = {
  int: 'Int',
  bigint: 'BigInt',
  float: 'Float',
  decimal: 'Decimal',
  text: 'String',
  uuid: 'String',
  boolean: 'Boolean',
  date: 'DateTime',
  day: 'DateTime',
  time: 'DateTime',
  bytes: 'Bytes',
  json: 'Json',
};

const INDEX_METHODS: Record<string, string> = {
  hash: 'Hash',
  gin: 'Gin',
  gist: 'Gist',
  spgist: 'SpGist',
  brin: 'Brin',
};

const DEFAULT_SCHEMAS: Partial<Record<Provider, string>> = { postgresql: 'public', sqlserver: 'dbo' };

function literal(field: Field, value: unknown): string {
  if (field.kind === 'json' && !field.list) return quote(JSON.stringify(value));
  if (Array.isArray(value)) return `[${value.map((item) => literal({ ...field, list: false }, item)).join(', ')}]`;
  if (field.enum) return field.enum.values.find((each) => each.value === value)!.name;
  const isNumeric = ['int', 'bigint', 'float', 'decimal', 'boolean'].includes(field.kind);
  return isNumeric ? String(value) : quote(String(value));
}

export function typeCode(field: Field): string {
  if (field.kind === 'unsupported') return `Unsupported(${quote(field.native!)})`;
  return field.kind === 'enum' ? field.enum!.name : SCALARS[field.isDayText ? 'text' : field.kind];
}

export function defaultCode(field: Field): string | undefined {
  if (field.tableDefault !== undefined) return field.tableDefault || undefined;
  const given = field.default;
  if (!given || given.kind === 'computed') return undefined;
  if (given.kind === 'value') return literal(field, given.value);
  return given.kind === 'sql' ? `dbgenerated(${quote(given.sql)})` : `${given.kind}()`;
}

class ModelPrinter {
  constructor(
    private readonly model: Model,
    private readonly dataModel: DataModel,
  ) {}

  print(): string {
    const { model } = this;
    const incoming = this.dataModel.models.flatMap((each) => each.foreignKeys).filter((key) => key.target === model);
    const blockAttributes = present([
      ...keysOf(model).map((key) => key.fields.length > 1 && this.key(key, '@@')),
      ...model.indexes.map((index) => this.index(index)),
      model.table !== model.name && `@@map(${quote(model.table)})`,
      schemaLine(model.schema, this.dataModel),
      isIgnored(model) && !model.extraLines.some((line) => /@id\b/.test(line)) && '@@ignore',
    ]);
    const lines = [
      ...model.fields.map((field) => this.field(field)),
      ...model.foreignKeys.map((key) => this.forward(key)),
      ...incoming.map((key) => this.back(key)),
      ...model.extraLines,
      ...(blockAttributes.length > 0 ? ['', ...blockAttributes] : []),
    ];
    return [...model.remarks, `model ${model.name} {`, ...lines, '}'].join('\n');
  }

  /** The `map:` argument, where the database's name is not the one Prisma would choose. */
  private mapped(name: string, fields: string[], suffix: string): string | false {
    const { provider } = this.dataModel;
    // SQLite and MySQL have no name for these, and SQL Server makes one up.
    if (!name || (provider === 'sqlite' && suffix !== 'idx') || (provider === 'mysql' && suffix === 'pkey'))
      return false;
    const columns = fields.map((field) => fieldOf(this.model, field)!.column);
    return name !== prismaConstraintName(this.model.table, columns, suffix) && `map: ${quote(name)}`;
  }

  private options({ descending, lengths, operators }: Index, name: string): (string | false)[] {
    const [length, operator] = [lookUp(lengths ?? {}, name), lookUp(operators ?? {}, name)];
    return [
      !!length && `length: ${length}`,
      !!descending?.includes(name) && 'sort: Desc',
      !!operator && `ops: ${operator === 'jsonb_path_ops' ? 'JsonbPathOps' : `raw(${quote(operator)})`}`,
    ];
  }

  private fieldList(index: Index): string {
    return `[${index.fields.map((name) => withArguments(name, this.options(index, name))).join(', ')}]`;
  }

  private key(key: Index, prefix: '@' | '@@'): string {
    const isPrimary = key === this.model.primaryKey;
    return withArguments(prefix + (isPrimary ? 'id' : 'unique'), [
      ...(prefix === '@@' ? [this.fieldList(key)] : this.options(key, key.fields[0]!)),
      isPrimary ? this.mapped(key.name, [], 'pkey') : this.mapped(key.name, key.fields, 'key'),
    ]);
  }

  private index(index: Index): string {
    const method = this.dataModel.provider === 'postgresql' && lookUp(INDEX_METHODS, index.method);
    return withArguments(index.method === 'fulltext' ? '@@fulltext' : '@@index', [
      this.fieldList(index),
      this.mapped(index.name, index.fields, 'idx'),
      method && `type: ${method}`,
    ]);
  }

  private field(field: Field): string {
    const { asPulled } = field;
    const keys = keysOf(this.model).map(
      (key) => key.fields.length === 1 && key.fields[0] === field.name && this.key(key, '@'),
    );
    const map = field.column !== field.name && `@map(${quote(field.column)})`;
    if (asPulled)
      return present([
        field.name,
        asPulled.words[1],
        ...keys,
        map,
        ...asPulled.attributes.filter((each) => /^@(default|db)\b/.test(each)),
      ]).join(' ');
    // A soft deletion of many rows leaves their update time alone, which `@updatedAt` cannot. The client sets it instead.
    const isStamped = field.timestamp === 'updatedAt' && !this.model.behaviour.softDeletes;
    const value = defaultCode(
      field.timestamp === 'updatedAt' && !isStamped ? { ...field, default: { kind: 'now' } } : field,
    );
    return present([
      field.name,
      typeCode(field) + (field.list ? '[]' : field.nullable ? '?' : ''),
      ...keys,
      value !== undefined && `@default(${value})`,
      isStamped && '@updatedAt',
      map,
      field.native !== undefined && field.kind !== 'unsupported' && `@db.${field.native}`,
    ]).join(' ');
  }

  /** Prisma needs a name where two models are related in more than one way, or a model to itself. */
  private relationName({ model, target, forward }: ForeignKey): string | false {
    const between = [
      ...model.foreignKeys.filter((key) => key.target === target),
      ...target.foreignKeys.filter((key) => key.target === model),
    ];
    return between.length > 1 && quote(`${model.name}_${forward.name}`);
  }

  private relationField(relation: Relation, other: Model, parts: (string | false)[]): string {
    return present([
      relation.name,
      other.name + (relation.list ? '[]' : relation.nullable ? '?' : ''),
      present(parts).length > 0 && withArguments('@relation', parts),
      isIgnored(other) && !isIgnored(this.model) && '@ignore',
    ]).join(' ');
  }

  private forward(key: ForeignKey): string {
    return this.relationField(key.forward, key.target, [
      this.relationName(key),
      `fields: [${key.field.name}]`,
      `references: [${key.targetField.name}]`,
      (key.onDelete !== (key.field.nullable ? 'SetNull' : 'Restrict') || this.dataModel.provider === 'sqlserver') &&
        `onDelete: ${key.onDelete}`,
      key.onUpdate !== 'Cascade' && `onUpdate: ${key.onUpdate}`,
      this.mapped(key.name, [key.field.name], 'fkey'),
    ]);
  }

  private back(key: ForeignKey): string {
    const isHasOne = this.model.associations.some((each) => each.kind === 'hasOne' && each.relation === key.back);
    const note =
      isHasOne && key.back.list ? `// A list, because nothing makes ${key.model.name}.${key.field.name} unique.\n` : '';
    return note + this.relationField(key.back, key.model, [this.relationName(key)]);
  }
}

/** Prisma Client has no model for a table whose rows it cannot tell apart. */
export function isIgnored(model: Model): boolean {
  const isUsable = (name: string): boolean =>
    !fieldOf(model, name)!.nullable && fieldOf(model, name)!.kind !== 'unsupported';
  return !keysOf(model).some((key) => key.fields.every(isUsable));
}

/** Once one table is in a named schema, every model and enum must name its own. */
function schemasOf({ models, provider, extraBlocks }: DataModel): string[] {
  const pulled = extraBlocks.flatMap((text) => /^@@schema\("(.*)"\)$/m.exec(text)?.[1] ?? []);
  const all = unique([...models.map(({ schema }) => schema ?? DEFAULT_SCHEMAS[provider]), ...pulled]);
  return all.some((each) => each !== DEFAULT_SCHEMAS[provider]) || pulled.length > 0 ? (all as string[]).sort() : [];
}

const schemaLine = (schema: string | undefined, dataModel: DataModel): string | false =>
  schemasOf(dataModel).length > 0 && `@@schema(${quote(schema ?? DEFAULT_SCHEMAS[dataModel.provider]!)})`;

function printEnum({ name, databaseName, values }: Enum, owner: Model, dataModel: DataModel): string {
  const lines = values.map((each) =>
    each.name === each.value ? each.name : `${each.name} @map(${quote(each.value)})`,
  );
  // On MySQL an enum is a part of its column.
  const attributes = present([
    dataModel.provider !== 'mysql' && `@@map(${quote(databaseName)})`,
    schemaLine(owner.schema, dataModel),
  ]);
  return `enum ${name} {\n${lines.join('\n')}\n\n${attributes.join('\n')}\n}`;
}

function preamble(dataModel: DataModel): string {
  const schemas = schemasOf(dataModel);
  const settings = present([
    `provider = ${quote(dataModel.provider)}`,
    schemas.length > 0 && `schemas = ${JSON.stringify(schemas)}`,
  ]);
  return `generator client {\nprovider = "prisma-client-js"\n}\n\ndatasource db {\n${settings.join('\n')}\n}`;
}

/** The schema's text, not yet formatted. */
export function printSchema(dataModel: DataModel): string {
  const models = dataModel.models.map((model) => new ModelPrinter(model, dataModel).print());
  const owners = new Map(
    dataModel.models.flatMap((model) =>
      model.fields.flatMap((field) => (field.enum && !field.asPulled ? [[field.enum, model] as const] : [])),
    ),
  );
  const enums = [...owners].map(([each, owner]) => printEnum(each, owner, dataModel));
  return [preamble(dataModel), ...models, ...enums, ...dataModel.extraBlocks].join('\n\n');
}
