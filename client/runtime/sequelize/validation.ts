import { Sequelize, ValidationError, ValidationErrorItem } from 'sequelize';
import { refusalOf } from './data.js';
import { attributesOf, stateOf, type ModelRow, type RowFunction } from './model-rows.js';

/** Runs the hooks of an event in order. Those of a save belong to a creation and to an update. */
export async function runHooks(row: ModelRow, event: string): Promise<void> {
  const names = [event, event.replace(/(Create|Update)$/, 'Save')];
  for (const group of stateOf(row).model.hooks ?? [])
    for (const [name, hook] of Object.entries(group)) if (names.includes(name)) await hook(row);
}

export const builtInValidators = (
  Sequelize as unknown as { Validator: Record<string, (...given: unknown[]) => unknown> }
).Validator;

/** The arguments of a built-in validator, from the ways in which a model may give them. */
export function validatorArguments(name: string, test: { msg?: string; args?: unknown }): unknown[] {
  if (/^is(Url|URL|Email)$/.test(name) && ((test as unknown) === true || test.msg))
    return [test.msg ? { msg: test.msg } : {}];
  const given = test.args || test;
  if (Array.isArray(given)) return [...given];
  const takesLocale = /^is(Alpha|Alphanumeric|MobilePhone)$/.test(name) && typeof given !== 'string';
  return takesLocale || name === 'isIP' ? [] : [given];
}

/** A column whose default is SQL has no value until it is stored. */
export function isFilledIn(row: ModelRow, name: string): boolean {
  return row.isNewRecord && row.dataValues[name] === undefined && name in stateOf(row).model.table.defaults;
}

/** Refuses a missing value, and an object for a text. */
export function checkColumns(row: ModelRow, names: string[]): void {
  const { table } = stateOf(row).model;
  const columns = Object.keys(table.columns).filter((name) => names.includes(name) && !isFilledIn(row, name));
  const errors = columns.flatMap((name) => refusalOf(table, name, row.dataValues[name], row));
  if (errors.length > 0) throw new ValidationError('', errors);
}

/** Runs the validators of the named attributes, and those of the whole row. */
export async function runValidators(row: ModelRow, names: string[]): Promise<void> {
  const { model } = stateOf(row);
  const errors: ValidationErrorItem[] = [];
  const running: Promise<unknown>[] = [];
  const Item = ValidationErrorItem as new (...parts: unknown[]) => ValidationErrorItem;
  const run = async (
    check: () => unknown,
    path: string,
    value: unknown,
    key: string,
    args?: unknown[],
  ): Promise<void> => {
    try {
      await check();
    } catch (original) {
      const message = (original as Error).message || original || 'Validation error';
      const item = new Item(message, 'Validation error', path, value, row, key, args && key, args);
      errors.push(Object.assign(item, { original }));
    }
  };
  for (const name of attributesOf(model).filter((each) => names.includes(each) && !isFilledIn(row, each))) {
    const { validate = {}, allowNull } = model.attributes?.[name] ?? {};
    const value = row.dataValues[name];
    const message = (validate.notNull as { msg?: string } | undefined)?.msg;
    const table = allowNull === false ? { ...model.table, required: [name] } : model.table;
    for (const item of refusalOf(table, name, value, row))
      errors.push(value == null && message ? Object.assign(item, { message }) : item);
    if (value == null && !allowNull) continue;
    const tests = Object.entries(validate);
    for (const [key, test] of tests)
      if (typeof test === 'function') running.push(run(() => (test as RowFunction).call(row, value), name, value, key));
    for (const [key, test] of value == null ? [] : (tests as [string, { msg?: string }][])) {
      if (typeof test === 'function') continue;
      const args = validatorArguments(key, test);
      const check = async (): Promise<void> => {
        if (builtInValidators[key]!(String(value), ...args)) return;
        const error = new Error(test.msg || `Validation ${key} on ${name} failed`);
        throw Object.assign(error, { validatorName: key, validatorArgs: args });
      };
      running.push(run(check, name, value, key, args));
    }
  }
  for (const [key, check] of Object.entries(model.validate ?? {}))
    running.push(run(() => check.call(row), key, undefined, key));
  await Promise.all(running);
  if (errors.length > 0) throw new ValidationError('', errors);
}

export async function validateRow(row: ModelRow, names: string[], hooks = true): Promise<void> {
  if (hooks) await runHooks(row, 'beforeValidate');
  await (stateOf(row).model.check ?? checkColumns)(row, names);
  if (hooks) await runHooks(row, 'afterValidate');
}
