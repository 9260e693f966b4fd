import { isDeepStrictEqual } from 'util';
import type { Table, Values } from './data.js';
import { asHeld, copyOf } from './rows.js';

export type RowFunction = (this: ModelRow, ...given: unknown[]) => unknown;

export interface Attribute {
  get?: RowFunction;
  set?: RowFunction;
  /** A value, or a function that makes one. */
  defaultValue?: unknown;
  validate?: Record<string, unknown>;
  allowNull?: boolean;
}

/** A model's table, and what its file in the models folder says that it does. */
export interface RowModel {
  table: Table;
  attributes?: Record<string, Attribute>;
  validate?: Record<string, RowFunction>;
  hooks?: Record<string, (row: ModelRow) => unknown>[];
  methods?: object;
  /** Runs the validators, where the model has any. */
  check?: (row: ModelRow, names: string[]) => Promise<void>;
  /** What a new row holds before any value is set on it. */
  initial?: Values;
  /** The model of the rows that may be included under each name. */
  related?: () => Record<string, RowModel>;
}

export interface RowState {
  model: RowModel;
  previous: Values;
  changed: Set<string>;
  included: string[];
  /** The attributes that its query did not select. */
  unselected: string[];
}

export const rowStates = new WeakMap<object, RowState>();

export function stateOf(row: object): RowState {
  const state = rowStates.get(row);
  if (!state) throw new TypeError('This is not a row of a model: its query lacks a step such as .then(asUser)');
  return state;
}

export function attributesOf({ table, attributes }: RowModel): string[] {
  const [own, columns] = [Object.keys(attributes ?? {}), Object.keys(table.columns)];
  return [...new Set(columns.every((name) => own.includes(name)) ? own : [...columns, ...own])];
}

/** A row whose attributes pass through its model's getters and setters, and which knows what has changed. */
export class ModelRow {
  dataValues: Values = {};
  isNewRecord = false;

  get(
    name?: string | { plain?: boolean; raw?: boolean; clone?: boolean },
    options?: Exclude<typeof name, string>,
  ): unknown {
    const { model, included, unselected } = stateOf(this);
    if (typeof name === 'string' && name) {
      const [getter, value] = [model.attributes?.[name]?.get, this.dataValues[name]];
      if (getter && !options?.raw) return getter.call(this, name);
      if (!options?.plain || !included.includes(name)) return value;
      const plain = (row: unknown): unknown =>
        (row as ModelRow | null)?.dataValues ? (row as ModelRow).get(options) : row;
      return Array.isArray(value) ? value.map(plain) : plain(value);
    }
    const given = typeof name === 'object' ? name : options;
    const computed = Object.keys(model.attributes ?? {}).filter((key) => model.attributes![key]!.get);
    if (computed.length === 0 && !given?.clone && !(given?.plain && included.length > 0)) return this.dataValues;
    const names = new Set([...computed.filter((key) => !unselected.includes(key)), ...Object.keys(this.dataValues)]);
    return Object.fromEntries([...names].map((key) => [key, this.get(key, given)]));
  }

  /** A key that is set already, a timestamp of a stored row and a name that is no attribute's are ignored. */
  set(name: string | object, value?: unknown): this {
    if (typeof name === 'object') {
      for (const key in name) this.set(key, (name as Values)[key]);
      return this;
    }
    const { model, previous, changed } = stateOf(this);
    const { table } = model;
    const [setter, before] = [model.attributes?.[name]?.set, this.dataValues[name]];
    const isStamp = [table.createdAt, table.updatedAt, table.deletedAt].includes(name);
    const isFixed = (table.key.includes(name) && before) || (isStamp && !this.isNewRecord);
    if (setter) setter.call(this, value, name);
    else if (!isFixed && attributesOf(model).includes(name)) this.dataValues[name] = asHeld(table, name, value);
    if (isDeepStrictEqual(this.dataValues[name], before)) return this;
    previous[name] = before;
    changed.add(name);
    return this;
  }

  getDataValue(name: string): unknown {
    return this.dataValues[name];
  }

  setDataValue(name: string, value: unknown): void {
    if (!isDeepStrictEqual(value, stateOf(this).previous[name])) this.changed(name, true);
    this.dataValues[name] = value;
  }

  changed(name?: string, mark?: boolean): unknown {
    const { changed } = stateOf(this);
    if (name === undefined) return changed.size > 0 && [...changed];
    if (typeof mark !== 'boolean') return changed.has(name);
    changed[mark ? 'add' : 'delete'](name);
    return this;
  }

  previous(name?: string): unknown {
    const { previous, changed } = stateOf(this);
    return name ? previous[name] : Object.fromEntries(Object.entries(previous).filter(([key]) => changed.has(key)));
  }

  toJSON(): unknown {
    return copyOf(this.get({ plain: true }));
  }
}

export const rowClasses = new Map<RowModel, typeof ModelRow>();

/** The class of a model's rows, with its attributes and its own methods. */
export function rowClass(model: RowModel): typeof ModelRow {
  const Row = Object.defineProperty(class extends ModelRow {}, 'name', { value: model.table.model });
  // This gives the methods their `super`.
  const methods = Object.setPrototypeOf(model.methods ?? {}, ModelRow.prototype);
  Object.defineProperties(Row.prototype, Object.getOwnPropertyDescriptors(methods));
  for (const name of attributesOf(model).filter((each) => !(each in ModelRow.prototype)))
    Object.defineProperty(Row.prototype, name, {
      get() {
        return this.get(name);
      },
      set(value) {
        this.set(name, value);
      },
    });
  rowClasses.set(model, Row);
  return Row;
}

export function emptyRow(model: RowModel): ModelRow {
  const row = new (rowClasses.get(model) ?? rowClass(model))();
  rowStates.set(row, { model, previous: {}, changed: new Set(), included: [], unselected: [] });
  return row;
}

/** A row, a list of rows or none, as the result was. */
export type RowsLike<Result, Row> = Result extends readonly unknown[] ? Row[] : Result extends object ? Row : Result;

/** Turns what Prisma has read into rows of a model, down through the includes. */
export function modelRows<Row, Result>(model: RowModel, result: Result): RowsLike<Result, Row> {
  if (!result) return result as never;
  if (Array.isArray(result)) return result.map((each) => modelRows(model, each)) as never;
  const row = emptyRow(model);
  const state = stateOf(row);
  row.dataValues = { ...(result as Values) };
  for (const [name, related] of Object.entries(model.related?.() ?? {})) {
    if (!(name in row.dataValues)) continue;
    Object.assign(row, { [name]: (row.dataValues[name] = modelRows(related, row.dataValues[name])) });
    state.included.push(name);
  }
  state.previous = { ...row.dataValues };
  state.unselected = Object.keys(model.table.columns).filter((name) => !(name in row.dataValues));
  return row as never;
}

/** Keeps virtual attributes that were not selected out of the JSON. Those of included rows are named by a path. */
export function withoutVirtuals(...paths: string[]): <Result>(result: Result) => Result {
  const hide = (rows: unknown, [name, ...rest]: string[]): void => {
    for (const row of [rows ?? []].flat() as ModelRow[])
      if (rest.length > 0) hide(row.dataValues[name!], rest);
      else stateOf(row).unselected.push(name!);
  };
  return (result) => {
    for (const path of paths) hide(result, path.split('.'));
    return result;
  };
}

/** A row that is not stored yet. Defaults do not pass through the setters. */
export function buildRow(model: RowModel, given: unknown): ModelRow {
  const row = Object.assign(emptyRow(model), { isNewRecord: true });
  const [values, defaults] = [{ ...(given as Values) }, { ...model.initial }];
  for (const [name, attribute] of Object.entries(model.attributes ?? {}))
    if ('defaultValue' in attribute) defaults[name] = attribute.defaultValue;
  for (const [name, value] of Object.entries(defaults)) {
    if (values[name] !== undefined) continue;
    row.dataValues[name] = copyOf(typeof value === 'function' ? value() : value);
    delete values[name];
  }
  return row.set(values);
}

/** The row, for an accessor that only these models have. On a row of another model it is an error. */
export function rowOf<Row extends object>(models: string[], row: Row, accessor: string): Row {
  const { name } = row.constructor;
  if (name !== 'Object' && !models.includes(name)) throw new TypeError(`${accessor} is not a function`);
  return row;
}
