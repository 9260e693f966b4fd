import { keyFields, prismaName, type Field, type Model } from '../../schema-converters/data-model.js';
import { lowerFirst } from '../../schema-converters/names.js';
import { keyCode } from '../../schema-converters/sequelize/carrier.js';
import { newNames } from './renames.js';

export type ModelRole =
  'new' | 'create' | 'newMany' | 'inserted' | 'upsert' | 'changes' | 'update' | 'save' | 'keys' | 'order';

/** Gives the name of the declaration under a key. */
export type Declare = (key: string, name: string, value: string) => string;

const text = (value: unknown): string => JSON.stringify(value);

function defaultText({ default: given, kind, list }: Field): string {
  if (given?.kind !== 'value' || kind === 'json') return 'null';
  return text(!list && (kind === 'int' || kind === 'float') ? Number(given.value) : given.value);
}

/** An order may name an attribute or a column. */
function sortable(fields: Field[]): string {
  const entryOf = (name: string, field: Field): [string, string] => [
    name,
    prismaName(field) + (field.nullable ? '?' : ''),
  ];
  const names = new Map([
    ...fields.map((field) => entryOf(field.column, field)),
    ...fields.map((field) => entryOf(field.name, field)),
  ]);
  return `{ ${[...names].map(([name, field]) => `${keyCode(name)}: ${text(field)}`).join(', ')} }`;
}

/** Declares a model's table, and the helpers that write its plain rows. `cast` names the conversion for a field. */
export function declareTableHelpers(model: Model, declare: Declare, cast: (field: Field) => string): void {
  const { name } = model;
  const fields = model.fields.filter(({ kind }) => kind !== 'unsupported');
  const namesOf = (test: (field: Field) => unknown): string[] => fields.filter(test).map((field) => field.name);
  const unchecked = namesOf((field) => !field.nullable && !field.checkedForNull);
  const optional = {
    unchecked: unchecked.length > 0 ? unchecked : undefined,
    autoIncrement: namesOf((field) => field.default?.kind === 'autoincrement')[0],
    createdAt: namesOf((field) => field.timestamp === 'createdAt')[0],
    updatedAt: namesOf((field) => field.timestamp === 'updatedAt')[0],
    deletedAt: model.behaviour.deletedAt?.name,
  };
  const columns = fields.map((field) => `${field.name}: ${field.list ? `listOf(${cast(field)})` : cast(field)}`);
  const properties = [
    `model: ${text(model.originalName)}`,
    `name: ${text(model.table)}`,
    `key: ${text(keyFields(model).map((field) => field.name))}`,
    `columns: { ${columns.join(', ')} }`,
    ...(newNames(fields) ? [`fields: ${newNames(fields)}`] : []),
    `required: ${text(namesOf((field) => !field.nullable))}`,
    `defaults: { ${fields.flatMap((field) => ((field.default ?? field.timestamp) ? `${field.name}: ${defaultText(field)}` : [])).join(', ')} }`,
    ...Object.entries(optional).flatMap(([key, value]) => (value ? `${key}: ${text(value)}` : [])),
  ];
  const table = declare(`table ${name}`, `${lowerFirst(name)}Table`, `{\n${properties.join(',\n')} }`);
  const [create, update] = [`Prisma.${name}CreateManyInput`, `Prisma.${name}UncheckedUpdateManyInput`];
  declare(
    `order ${name}`,
    `${lowerFirst(name)}Order`,
    `(...given: unknown[]) => orderOf<Prisma.${name}OrderByWithRelationInput>(${sortable(fields)}, given)`,
  );
  declare(`new ${name}`, `new${name}Data`, `(values: unknown) => newRow<${create}>(${table}, values)`);
  const constants = fields.flatMap(({ name, default: given, startsNull }) =>
    given?.kind === 'value' || startsNull ? `${name}: ${text(given?.kind === 'value' ? given.given : null)}` : [],
  );
  declare(
    `create ${name}`,
    `create${name}Row`,
    `<Row,>(values: unknown, create: (data: ${create}) => PromiseLike<Row>) => createRow(${table}, { ${constants.join(', ')} }, values, create)`,
  );
  declare(`newMany ${name}`, `new${name}DataList`, `(list: unknown) => newRows<${create}>(${table}, list)`);
  declare(`inserted ${name}`, `inserted${name}Data`, `(values: unknown) => uncheckedRow<${create}>(${table}, values)`);
  const stamps = namesOf((field) => field.timestamp && field.column === field.name);
  const anyKey = keyFields(model)[0]?.kind === 'int' ? 0 : '00000000-0000-0000-0000-000000000000';
  declare(
    `upsert ${name}`,
    `${lowerFirst(name)}Upsert`,
    `(values: unknown) => upsertOf<Prisma.${name}WhereUniqueInput, ${create}, ${update}>(${table}, values, ${text(stamps)}, ${text(anyKey)})`,
  );
  declare(`changes ${name}`, `${lowerFirst(name)}Changes`, `(values: unknown) => changes<${update}>(${table}, values)`);
  declare(
    `update ${name}`,
    `update${name}Row`,
    `<Row extends object>(row: Row, values: unknown, write: Write<${update}>) => updateRow(${table}, row, values, write)`,
  );
  declare(
    `save ${name}`,
    `save${name}Row`,
    `<Row extends object>(row: Row, write: Write<${update}>) => saveRow(${table}, row, write)`,
  );
}
