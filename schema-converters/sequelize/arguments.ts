import { words } from '../../analysis/collections.js';
import { Class, Closure, Native, Obj, UNKNOWN, Unknown, type Value } from '../../analysis/evaluate/values.js';
import { DataTypes, inert, isHookName, Sequelize } from './internals.js';
import { standIn } from './stand-ins.js';

/** An evaluated value that stands for one of the library's own: a data type, or a piece of SQL. */
class LibraryValue extends Native {
  constructor(readonly real: unknown) {
    super(({ args }) => {
      const problems: string[] = [];
      const given = args.map((arg) => plain(arg, '', problems));
      try {
        return problems.length === 0 ? new LibraryValue((real as (...all: unknown[]) => unknown)(...given)) : UNKNOWN;
      } catch {
        return UNKNOWN;
      }
    });
  }

  override get(name: string): Value {
    const modified = ['UNSIGNED', 'ZEROFILL', 'BINARY'].includes(name) && (this.real as Record<string, unknown>)[name];
    return modified ? new LibraryValue(modified) : UNKNOWN;
  }
}

export function dataType(name: string): Value {
  return /^[A-Z][A-Z\d ]+$/.test(name) && name in DataTypes ? new LibraryValue(DataTypes[name as 'TEXT']) : undefined;
}

export function sqlBuilder(name: string): Value {
  return name === 'literal' || name === 'fn' || name === 'col' ? new LibraryValue(Sequelize[name]) : undefined;
}

/** The real model behind each class that has been made one. */
export const realModels = new WeakMap<Obj, unknown>();

const DEEPEST = 32;

/** Turns an evaluated value into what Sequelize takes. The path of each unknown part is added to `problems`. */
export function plain(value: Value, path: string, problems: string[], depth = 0): unknown {
  if (value instanceof Unknown || depth > DEEPEST) return void problems.push(path);
  if (value instanceof LibraryValue) return value.real;
  if (value instanceof Class) return realModels.get(value) ?? void problems.push(path);
  if (value instanceof Closure || value instanceof Native) return inert;
  if (Array.isArray(value)) return value.map((item) => plain(item, path, problems, depth + 1));
  if (!(value instanceof Obj)) return value;
  if (value.open) problems.push(path);
  const entries = [...value.properties].filter(([key]) => key !== '__proto__');
  return Object.fromEntries(entries.map(([key, item]) => [key, plain(item, `${path}.${key}`, problems, depth + 1)]));
}

const isFilled = (value: Value): boolean =>
  value instanceof Obj ? value.open || value.properties.size > 0 || value instanceof Closure : Boolean(value);

/** For options that hold the user's functions by name: hooks, validators and getters. */
function standIns(value: Value, path: string, problems: string[]): Record<string, unknown> {
  if (!(value instanceof Obj) || value.open) problems.push(path);
  return Object.fromEntries(
    [...(value instanceof Obj ? value.properties : [])].map(([name, given]) => [
      name,
      Array.isArray(given) ? given.map((each) => standIn(each, { name })) : standIn(given, { name }),
    ]),
  );
}

type Read = (name: string) => Value;

function pick(read: Read, names: ReadonlySet<string>, path: string, problems: string[]): Record<string, unknown> {
  const entries = [...names].map(
    (name) => [name, plain(read(name), path ? `${path}.${name}` : name, problems)] as const,
  );
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

const ATTRIBUTE_KEYS = words(`type values allowNull field unique primaryKey autoIncrement autoIncrementIdentity onUpdate
  onDelete index`);

function attribute(value: Value, name: string, problems: string[]): Record<string, unknown> {
  if (!(value instanceof Obj) || value instanceof LibraryValue) return { type: plain(value, name, problems) };
  const result = pick((key) => value.get(key), ATTRIBUTE_KEYS, name, problems);
  const references = value.get('references');
  if (references instanceof Obj)
    result.references = pick((key) => references.get(key), words('model key'), `${name}.references`, problems);
  else if (references instanceof Unknown) problems.push(`${name}.references`);
  if (isFilled(value.get('validate'))) result.validate = { stand: standIn(value.get('validate')) };
  for (const key of ['get', 'set']) if (value.properties.has(key)) result[key] = standIn(value.get(key));
  if (value.properties.has('defaultValue')) {
    const unknownParts: string[] = [];
    const given = plain(value.get('defaultValue'), '', unknownParts);
    const isMade = unknownParts.length > 0 || given === inert;
    const node = value.written?.get('defaultValue');
    result.defaultValue = isMade ? standIn(value.get('defaultValue'), { node }) : given;
  }
  return result;
}

/** An attribute whose type is unknown is left out. */
export function attributesFrom(value: Value, problems: string[]): Record<string, unknown> {
  if (!(value instanceof Obj) || value.open) problems.push('the list of attributes');
  const entries = value instanceof Obj ? [...value.properties] : [];
  return Object.fromEntries(
    entries.flatMap(([name, given]) => {
      const own: string[] = [];
      const result = attribute(given, name, own);
      if (name === '__proto__' || (!result.type && own.length === 0)) own.push(`${name}.type`);
      problems.push(...own);
      return result.type && !own.includes(`${name}.values`) && name !== '__proto__' ? [[name, result]] : [];
    }),
  );
}

const MODEL_OPTIONS = words(`modelName tableName freezeTableName underscored timestamps createdAt updatedAt deletedAt
  paranoid name schema version omitNull rejectOnEmpty whereMergeStrategy`);

/** The options of `define` and `init`, and the connection's `define`. Those that change no query are dropped. */
export function modelOptionsFrom(read: Read, problems: string[], indexProblems: string[]): Record<string, unknown> {
  const options = pick(read, MODEL_OPTIONS, '', problems);
  for (const key of ['getterMethods', 'setterMethods', 'hooks'])
    if (isFilled(read(key))) options[key] = standIns(read(key), key, problems);
  if (options.hooks)
    options.hooks = Object.fromEntries(Object.entries(options.hooks).filter(([name]) => isHookName(name)));
  if (isFilled(read('validate'))) {
    const unknownParts: string[] = [];
    const known = standIns(read('validate'), '', unknownParts);
    options.validate = unknownParts.length > 0 ? { ' ': inert } : known;
  }
  if (isFilled(read('defaultScope'))) options.defaultScope = { where: {} };
  const indexes = read('indexes');
  if (indexes !== undefined)
    options.indexes = (Array.isArray(indexes) ? indexes : [UNKNOWN]).flatMap((index) => {
      const before = indexProblems.length;
      const result = plain(index, 'indexes', indexProblems);
      return indexProblems.length === before ? [result] : [];
    });
  return options;
}

/** Of a scope we need to know only that there is one. */
export function associationOptionsFrom(value: Value, problems: string[]): Record<string, unknown> {
  if (value === undefined) return {};
  const found: string[] = [];
  const options = plain(value, 'options', found) as Record<string, unknown> | undefined;
  problems.push(...found.filter((path) => !/\.(scope|defaultValue|comment)\b/.test(path)));
  if (found.some((path) => path.includes('.scope')) && options) options.scope = {};
  return options ?? {};
}
