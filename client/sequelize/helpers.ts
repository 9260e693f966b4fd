import { entry } from '../../analysis/collections.js';
import {
  clientModels,
  isStoredAsNumber,
  keyFields,
  prismaName,
  type DataModel,
  type Field,
  type Model,
  type ValueKind,
} from '../../schema-converters/data-model.js';
import { hasCode, hasRowCode } from '../../schema-converters/model-code.js';
import { lowerFirst, Names } from '../../schema-converters/names.js';
import { keyCode } from '../../schema-converters/sequelize/carrier.js';
import { behaviourName, rowTypeName } from '../../schema-converters/sequelize/carry.js';
import type { Layout } from '../layout.js';
import { Library } from '../library.js';
import { addNestModule } from '../nest.js';
import { declareRowHelpers, type DeclareLater, type RowRole } from './model-helpers.js';
import { ROW_MEMBERS, rowInterface, TRANSACTION_CLIENT } from './row-types.js';
import { sequelizeRuntime } from './runtime.js';
import { moduleText } from '../module-text.js';
import { keyTable, newNames } from './renames.js';

export type FilterRole = 'match' | 'except' | 'key' | 'filter';
export type ModelRole =
  'new' | 'create' | 'newMany' | 'inserted' | 'upsert' | 'changes' | 'update' | 'save' | 'keys' | 'order';

/** For each kind of column: the word in its helpers' names, and how a value in a filter is converted. */
const KINDS: Record<Exclude<ValueKind, 'enum' | 'unsupported'>, { word: string; operand: string }> = {
  int: { word: 'Int', operand: 'intOperand' },
  bigint: { word: 'BigInt', operand: 'bigIntOperand' },
  float: { word: 'Float', operand: 'floatOperand' },
  decimal: { word: 'Decimal', operand: 'toDecimal' },
  text: { word: 'Text', operand: 'textOperand' },
  uuid: { word: 'Uuid', operand: "operandOf(toUuid, 'uuid')" },
  boolean: { word: 'Boolean', operand: 'booleanOperand' },
  date: { word: 'Date', operand: 'dateOperand' },
  day: { word: 'Day', operand: "operandOf(toDay, 'date', 'number')" },
  time: { word: 'Time', operand: "operandOf(toTime, 'time without time zone')" },
  bytes: { word: 'Bytes', operand: "operandOf(toBytes, 'bytea')" },
  json: { word: 'Json', operand: '' },
};

const MYSQL_OPERANDS: Partial<Record<ValueKind, string>> = {
  decimal: 'decimalOperand',
  day: 'dayOperand',
  time: 'timeOperand',
};

const NEST_NAMES = ['PrismaService', 'PrismaModule'];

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

/** Every helper that a converted site may call. The user's project gets only those that are called. */
export class Helpers {
  private readonly library: Library;
  private readonly names = new Map<string, string>();

  /** All names are given out at once, so that they do not depend on which sites a run converts. */
  constructor(private readonly dataModel: DataModel) {
    this.library = sequelizeRuntime(dataModel);
    const taken = new Names(this.library.names);
    const models = clientModels(dataModel);
    const declarations: (() => string)[] = [];
    const declareLater: DeclareLater = (key, name, value, type) =>
      entry(this.names, key, () => {
        const free = taken.take(name);
        declarations.push(() => `const ${free}${type ? `: ${type}` : ''} = ${value()};`);
        return free;
      });
    const declare: Declare = (key, name, value) => declareLater(key, name, () => value);
    for (const model of models) for (const field of model.fields) this.declareForField(field, declare);
    for (const model of models) this.declareForModel(model, declare);
    this.declareKeys(declare);
    for (const model of models) declareRowHelpers(model, models, declareLater, (key) => this.names.get(key));
    this.library.add(`import { randomUUID } from 'crypto';
      ${[ROW_MEMBERS, TRANSACTION_CLIENT, ...models.map(rowInterface), ...declarations.map((text) => text())].join('\n')}`);
  }

  get required(): string[] {
    const imports = this.dataModel.models.flatMap(({ code }) => (hasCode(code) ? code.imports : []));
    return imports.flatMap(({ from, name }) => (from === 'helpers' ? name : []));
  }

  private declareKeys(declare: Declare): void {
    const table = keyTable(this.dataModel);
    if (!table) return;
    const keys = declare('keys', 'oldKeys', table);
    for (const { name } of clientModels(this.dataModel))
      declare(
        `keys ${name}`,
        `with${name}Keys`,
        `<Result,>(result: Result) => withOldKeys(${keys}, ${text(name)}, result)`,
      );
  }

  private wordOf(field: Field): string {
    if (field.dropsMilliseconds) return 'Second';
    return field.enum?.name ?? KINDS[field.kind as keyof typeof KINDS].word;
  }

  private filterWordOf(field: Field): string {
    return `${field.nullable ? 'Optional' : ''}${field.coerced ? 'Coerced' : ''}${this.wordOf(field)}`;
  }

  private declareForField(field: Field, declare: Declare): void {
    if (field.kind === 'unsupported') return;
    const word = this.wordOf(field);
    let operand = field.kind === 'enum' ? '' : KINDS[field.kind].operand;
    if (field.enum && this.dataModel.provider === 'mysql') {
      const given = `${text(field.enum.values.map(({ name, value }) => [value, name]))} as const, ${field.enum.ignoresCase}`;
      declare(`cast ${word}`, `to${word}`, `mysqlEnum(${given})`);
      operand = `enumOperand(${given})`;
    } else if (field.enum) {
      const names = field.enum.values.map(({ name, value }) => `${keyCode(value)}: ${text(name)}`);
      const type = /^[a-z_\d]+$/.test(field.enum.databaseName)
        ? field.enum.databaseName
        : `"${field.enum.databaseName}"`;
      operand = `operandOf(${declare(`cast ${word}`, `to${word}`, `enumOf(${text(type)}, { ${names.join(', ')} })`)}, ${text(type)})`;
    }
    if (this.dataModel.provider === 'mysql') operand = MYSQL_OPERANDS[field.kind] ?? operand;
    if (field.dropsMilliseconds) operand = 'secondOperand';
    if (field.coerced) operand = 'coercedTextOperand';
    if (operand === '') return;
    const column = `{ operand: ${operand}${field.nullable ? ', nullable: true' : ''} }`;
    const made = (maker: string): string => {
      const plain = `${maker}(${column})`;
      const filter = field.kind === 'boolean' ? `withoutLists(${plain}${field.nullable ? ', true' : ''})` : plain;
      const mayMeetText = this.dataModel.provider === 'mysql' && isStoredAsNumber(field) && maker !== 'keyOf';
      const flags = [maker === 'filterOf' && 'takesOperators: true', field.kind === 'decimal' && 'isDecimal: true'];
      const options = flags.some(Boolean) ? `, { ${flags.filter(Boolean).join(', ')} }` : '';
      return mayMeetText ? `markingText(${filter}${options})` : filter;
    };
    const name = this.filterWordOf(field);
    declare(`match ${name}`, `match${name}`, made('matchOf'));
    declare(`except ${name}`, `except${name}`, made('exceptOf'));
    declare(`key ${name}`, `${lowerFirst(name)}Key`, made('keyOf'));
    declare(`filter ${name}`, `${lowerFirst(name)}Filter`, made('filterOf'));
  }

  private declareForModel(model: Model, declare: Declare): void {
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
    const columns = fields.map(
      (field) => `${field.name}: ${field.list ? `listOf(${this.cast(field)})` : this.cast(field)}`,
    );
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
    declare(
      `inserted ${name}`,
      `inserted${name}Data`,
      `(values: unknown) => uncheckedRow<${create}>(${table}, values)`,
    );
    const stamps = namesOf((field) => field.timestamp && field.column === field.name);
    const anyKey = keyFields(model)[0]?.kind === 'int' ? 0 : '00000000-0000-0000-0000-000000000000';
    declare(
      `upsert ${name}`,
      `${lowerFirst(name)}Upsert`,
      `(values: unknown) => upsertOf<Prisma.${name}WhereUniqueInput, ${create}, ${update}>(${table}, values, ${text(stamps)}, ${text(anyKey)})`,
    );
    declare(
      `changes ${name}`,
      `${lowerFirst(name)}Changes`,
      `(values: unknown) => changes<${update}>(${table}, values)`,
    );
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

  cast(field: Field): string {
    const { provider, models } = this.dataModel;
    const isReference = (): boolean => models.some(({ foreignKeys }) => foreignKeys.some((key) => key.field === field));
    if (provider === 'sqlite' && field.kind === 'int' && isReference()) return 'toReference';
    return this.names.get(`cast ${this.wordOf(field)}`) ?? `to${this.wordOf(field)}`;
  }

  forField(role: FilterRole, field: Field): string {
    return this.names.get(`${role} ${this.filterWordOf(field)}`)!;
  }

  forModel(role: ModelRole, model: Model): string {
    return this.names.get(`${role} ${model.name}`)!;
  }

  /** A helper that runs the model's own code. */
  forRows(role: RowRole, model: Model): string {
    return this.names.get(`${role} of ${model.name}`)!;
  }

  has(name: string): boolean {
    return this.library.has(name) || NEST_NAMES.includes(name);
  }

  text(names: string[], layout: Layout): Promise<string> {
    const library = new Library(this.library);
    library.importFrom(layout.specifier('client', layout.path('helpers')), [], ['prisma']);
    if (names.includes('sqlValue')) library.importFrom('@prisma/client', ['Prisma']);
    if (names.some((name) => NEST_NAMES.includes(name))) addNestModule(library, layout);
    library.importFrom(layout.specifier('extensions', layout.path('helpers')), ['NUMBER_MARK']);
    for (const model of this.dataModel.models.filter(({ code }) => hasRowCode(code))) {
      const specifier = layout.specifierOf(layout.modelPath(model.name), layout.path('helpers'));
      library.importFrom(specifier, [behaviourName(model)], [rowTypeName(model)]);
    }
    return moduleText(library, names, layout);
  }
}

type Declare = (key: string, name: string, value: string) => string;
