import { entry } from '../../analysis/collections.js';
import {
  clientModels,
  isStoredAsNumber,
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
import { declareTableHelpers, type Declare, type ModelRole } from './table-helpers.js';
import { moduleText } from '../module-text.js';
import { keyTable } from './renames.js';

export type FilterRole = 'match' | 'except' | 'key' | 'filter';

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
    for (const model of models) declareTableHelpers(model, declare, (field) => this.cast(field));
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
    if (field.isDayText) operand = 'dayOperand';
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
