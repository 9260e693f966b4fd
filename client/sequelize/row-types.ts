import { fieldOf, isToMany, type Field, type Model, type ValueKind } from '../../schema-converters/data-model.js';
import { methodsName, rowTypeName } from '../../schema-converters/sequelize/carry.js';
import { keyCode } from '../../schema-converters/sequelize/carrier.js';

/** The user's functions are copied as they are, and must compile whatever they take. So these types are loose. */
export const ROW_MEMBERS = `
/** What every row of a model has. */
interface RowMembers {
  dataValues: any;
  isNewRecord: boolean;
  get(name?: any, options?: any): any;
  set(name: any, value?: any): this;
  getDataValue<Name extends string>(name: Name): Name extends keyof this ? this[Name] : any;
  setDataValue(name: string, value: any): void;
  changed(name?: string, mark?: boolean): any;
  previous(name?: string): any;
  toJSON(): any;
}`;

export const TRANSACTION_CLIENT = `
/** What queries are made on inside a transaction. */
type TransactionClient = Omit<typeof prisma, \`$\${string}\`>;`;

export const BEHAVIOUR = `
/** What a model does beyond describing its table. */
interface Behaviour<Row> {
  attributes?: Record<string, {
    get?: (this: Row, name: any) => unknown;
    set?: (this: Row, value: any, name: any) => unknown;
    defaultValue?: unknown;
    validate?: Record<string, ((this: Row, value: any) => unknown) | string | number | boolean | object> & ThisType<Row>;
    allowNull?: boolean;
  }>;
  validate?: Record<string, (this: Row) => unknown>;
  hooks?: Record<string, (row: Row) => unknown>[];
  methods?: object;
}`;

export const PLAIN_TYPES: Partial<Record<ValueKind, string>> = {
  int: 'number',
  float: 'number',
  text: 'string',
  uuid: 'string',
  boolean: 'boolean',
  date: 'Date',
};

/** The type that the class declares. Else a column is read as never null, and takes whatever its model may take. */
function fieldMember({ behaviour, code }: Model, field: Field): string {
  const [name, declared] = [keyCode(field.name), code.types.get(field.name)];
  const type = behaviour.getters.has(field.name)
    ? 'any'
    : (PLAIN_TYPES[field.kind] ?? 'any') + (field.list ? '[]' : '');
  const isWider = (field.nullable || behaviour.setters.has(field.name)) && type !== 'any';
  return isWider && !declared ? `get ${name}(): ${type};\nset ${name}(value: any);` : `${name}: ${declared ?? type};`;
}

/** The type of a model's rows. */
export function rowInterface(model: Model): string {
  const { virtuals, methods, types } = model.code;
  const own = [...methods].flatMap(([name, code]) => {
    if (!code || name === 'toJSON' || fieldOf(model, name)) return [];
    if (!types.has(name)) return `${keyCode(name)}: (typeof ${methodsName(model)})[${JSON.stringify(name)}];`;
    return `${keyCode(name)}${code.startsWith('get ') ? '' : '(...given: any[])'}: ${types.get(name)};`;
  });
  const members = [
    ...model.fields.map((field) => fieldMember(model, field)),
    ...[...virtuals.keys()].map((name) => `${keyCode(name)}: ${types.get(name) ?? 'any'};`),
    ...model.associations.map((each) => `${keyCode(each.name)}: ${isToMany(each) ? 'any[]' : 'any'};`),
    ...own,
    '[other: string]: any;',
  ];
  return `interface ${rowTypeName(model)} extends RowMembers {\n${members.join('\n')}\n}`;
}
