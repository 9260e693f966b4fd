import { lookUp } from '../../analysis/collections.js';
import { pascalCase, typeNames } from '../names.js';
import { checkedSchema } from '../prisma/schema.js';
import { present, quote, withArguments } from '../prisma/syntax.js';
import { idOf, refuse, type Datamodel, type Field, type Type } from './datamodel.js';
import type { Relation } from './relations.js';
import type { Dialect } from './service.js';

const NATIVE_TYPES: Record<Dialect, Record<string, string>> = {
  postgresql: { ID: '@db.VarChar(25)', UUID: '@db.Uuid' },
  mysql: { ID: '@db.Char(25)', UUID: '@db.Char(36)', String: '@db.MediumText' },
};

const ID_DEFAULTS: Record<string, string> = { ID: 'cuid()', UUID: 'uuid()', Int: 'autoincrement()' };

const typeName = ({ type }: Field): string => (type === 'ID' || type === 'UUID' ? 'String' : type);
const mapped = (name: string, stored: string, attribute = '@map'): string | false =>
  name !== stored && `${attribute}(${quote(stored)})`;
const block = (comments: string[], head: string, lines: string[]): string =>
  [...comments, `${head} {`, ...lines, '}'].join('\n');

/** The older syntax writes every default as a string. */
function literal(field: Field, value: unknown): string {
  const text = typeof value === 'object' ? JSON.stringify(value) : String(value);
  const wrong = (): never => refuse(field, `the default of ${field.name} is no ${field.type}.`);
  if (field.type === 'DateTime') {
    // Prisma 1 takes a time without a zone to be in UTC.
    const time = new Date(/T[\d:.]+$/.test(text) ? `${text}Z` : text);
    return /^\d{4}/.test(text) && !Number.isNaN(time.getTime()) ? quote(time.toISOString()) : wrong();
  }
  if (field.type === 'Json' || typeName(field) === 'String') return quote(text);
  if (field.type === 'Float' && /^-?[\d.]+e[+-]?\d+$/i.test(text))
    return Number(text).toLocaleString('en', { useGrouping: false, maximumSignificantDigits: 21 });
  return /^-?[\w.]+$/.test(text) ? (field.type === 'Boolean' ? text.toLowerCase() : text) : wrong();
}

function defaultOf(field: Field): string | undefined {
  const { directives, type } = field;
  if (directives.has('id')) return directives.get('id')!.strategy === 'NONE' ? undefined : lookUp(ID_DEFAULTS, type);
  if (directives.has('createdAt')) return 'now()';
  const value = directives.get('default')?.value;
  return value === undefined || value === null ? undefined : literal(field, value);
}

/** Writes schema.prisma for the tables as they are once the script has run. */
export class SchemaPrinter {
  private readonly names = typeNames();
  /** MySQL has no arrays, so there the table of each scalar list stays, as a model. */
  private readonly listModels: string[] = [];

  constructor(
    private readonly datamodel: Datamodel,
    private readonly relations: Relation[],
    private readonly dialect: Dialect,
  ) {
    for (const { name } of [...datamodel.types, ...datamodel.enums]) this.names.take(name);
  }

  print(): string {
    const { types, enums } = this.datamodel;
    const models = types.map((type) => {
      const lines = type.fields.flatMap((field) => [...field.comments, ...this.fieldLines(type, field)]);
      return block(type.comments, `model ${type.name}`, present([...lines, mapped(type.name, type.table, '@@map')]));
    });
    const blocks = [
      block([], 'generator client', ['provider = "prisma-client-js"']),
      block([], 'datasource db', [`provider = "${this.dialect}"`]),
      ...models,
      ...this.listModels,
      ...enums.map(({ name, comments, values }) =>
        block(
          comments,
          `enum ${name}`,
          values.flatMap((value) => [...value.comments, value.name]),
        ),
      ),
    ];
    return checkedSchema(`${blocks.join('\n\n')}\n`, this.dialect, types);
  }

  private line(name: string, like: Field, arity: string, ...attributes: (string | false | undefined)[]): string {
    return present([name, typeName(like) + arity, ...attributes, lookUp(NATIVE_TYPES[this.dialect], like.type)]).join(
      ' ',
    );
  }

  private fieldLines(type: Type, field: Field): string[] {
    const relation = this.relations.find(({ ends }) => ends.some((end) => end.field === field));
    if (relation) return this.relationLines(relation, field);
    const { name, column, directives, isList, isRequired } = field;
    if (isList)
      return [
        this.dialect === 'mysql' ? this.listModel(type, field) : this.line(name, field, '[]', mapped(name, column)),
      ];
    const value = defaultOf(field);
    const unique = withArguments('@unique', [this.dialect === 'mysql' && field.type === 'String' && 'length: 191']);
    return [
      this.line(
        name,
        field,
        isRequired || directives.has('id') ? '' : '?',
        directives.has('id') ? '@id' : directives.has('unique') && unique,
        value !== undefined && `@default(${value})`,
        directives.has('updatedAt') && '@updatedAt',
        mapped(name, column),
      ),
    ];
  }

  private relationLines({ name, ends: [a, b], key }: Relation, field: Field): string[] {
    const named =
      (a.owner === b.owner || a.relationName !== undefined || this.joins(a.owner, b.owner) > 1) && quote(name);
    if (key?.holder.field !== field)
      return [
        present([field.name, field.type + (field.isList ? '[]' : '?'), named && `@relation(${named})`]).join(' '),
      ];
    const [id, arity] = [idOf(key.other.type), field.isRequired ? '' : '?'];
    const relation = withArguments('@relation', [
      named,
      `fields: [${key.field}]`,
      `references: [${id.name}]`,
      key.cascades && 'onDelete: Cascade',
    ]);
    return [
      `${field.name} ${field.type}${arity} ${relation}`,
      this.line(key.field, id, arity, !key.other.field.isList && '@unique', mapped(key.field, key.column)),
    ];
  }

  private joins(first: string, second: string): number {
    return this.relations.filter(({ ends: [a, b] }) => a.owner === first && b.owner === second).length;
  }

  /** Adds the model, and gives the field that leads to it. */
  private listModel(type: Type, field: Field): string {
    const [name, id] = [this.names.take(type.name + pascalCase(field.name)), idOf(type)];
    this.listModels.push(
      block([], `model ${name}`, [
        `node ${type.name} @relation(fields: [nodeId], references: [${id.name}], onDelete: Cascade)`,
        this.line('nodeId', id, ''),
        'position Int',
        this.line('value', field, ''),
        '@@id([nodeId, position])',
        `@@map(${quote(`${type.table}_${field.column}`)})`,
      ]),
    );
    this.datamodel.diagnostics.push({
      code: 'scalar-list',
      ...field.location,
      message: `MySQL has no lists, so ${type.name}.${field.name} is now a relation to ${name}. Order it by position`,
    });
    return `${field.name} ${name}[]`;
  }
}
