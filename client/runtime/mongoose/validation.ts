import mongoose from 'mongoose';
import { castErrorsIn } from './build.js';
import { withModelName } from './errors.js';
import { runHooks } from './hooks.js';
import { models, mongooseVersion } from './models.js';
import type { Check, Described, Field, Shape, Values } from './shapes.js';
import { states } from './states.js';

export type Errors = Record<string, Error>;

/** The errors of asynchronous validators, which Mongoose lists last before version 9. */
export const lateErrors = new WeakSet<Error>();

export function passes({ kind, limit }: Check, value: never): boolean {
  if (kind === 'required') return value != null && value !== '';
  // Before Mongoose 8, null had to be among the values of an enum.
  if (value === undefined || (value === null && (kind !== 'enum' || mongooseVersion > 7))) return true;
  const bound = (value as unknown) instanceof Date ? +new Date(limit as string) : (limit as number);
  if (kind === 'enum') return (limit as unknown[]).includes(value);
  if (kind === 'regexp') return value === '' || (value as string).search(limit as RegExp) >= 0;
  const size = kind.endsWith('length') ? (value as string).length : value;
  return kind.startsWith('min') ? size >= bound : size <= bound;
}

/** The wording differs between versions of Mongoose, so the installed one is asked for it. */
export function wordingOf(field: Field, { kind, limit, message }: Check): unknown {
  const messages = mongoose.Error.messages as unknown as Record<string, Record<string, string>>;
  if (kind !== 'maxlength')
    return message ?? messages[kind === 'required' ? 'general' : field.type]![kind === 'regexp' ? 'match' : kind];
  const type: unknown = new mongoose.Schema.Types.String('', { maxlength: [limit, message] });
  return (type as { validators: Values[] }).validators[0]!.message;
}

/** What is wrong with a value by one of the application's own validators, if anything is. */
export async function ownFailure({ validate }: Check, value: unknown, document: unknown): Promise<Values | undefined> {
  const isDescribed = (each: unknown): boolean => typeof each === 'object' && !(each instanceof RegExp);
  const list: unknown[] = [validate].flat();
  const described = (
    isDescribed(list[0]) ? list : [{ validator: list[0], message: list[1], type: list[2] }]
  ) as Described[];
  for (const { validator, msg, message = msg, type = 'user defined' } of value === undefined ? [] : described) {
    try {
      const given = validator instanceof RegExp ? validator.test(value as string) : validator.call(document, value);
      const result = await given;
      if (result !== undefined && !result) return { message, type, isLate: result !== given };
    } catch (reason) {
      return { message: (reason as Error).message || message, type, reason };
    }
  }
  return undefined;
}

export function builtInFailure(field: Field, check: Check, value: unknown): Values | undefined {
  if (passes(check, value as never)) return undefined;
  const { kind, limit } = check;
  const bound = { [kind === 'enum' ? 'enumValues' : kind]: limit };
  return { message: wordingOf(field, check), type: kind, ...(kind !== 'required' && bound) };
}

/** Runs a field's validators. `path` starts at `document`, which is the nearest one, and `prefix` leads there. */
export async function validateField(
  field: Field,
  value: unknown,
  document: unknown,
  prefix: string,
  path: string,
  errors: Errors,
): Promise<void> {
  const run = async (checks: Check[], item: unknown, at: string): Promise<void> => {
    for (const check of checks) {
      if (errors[prefix + at]) return;
      let failure: Values | undefined;
      // Only with validators.
      if (check.validate) failure = await ownFailure(check, item, document);
      if (!check.validate) failure = builtInFailure(field, check, item);
      const length = typeof item === 'string' ? { length: item.length } : {};
      if (!failure) continue;
      const { isLate, ...details } = failure;
      const error = new mongoose.Error.ValidatorError({ ...details, path: at, value: item, ...length } as never);
      errors[prefix + at] = error;
      if (isLate && mongooseVersion < 9) lateErrors.add(error);
    }
  };
  const isRequired = field.required && (!field.requiredIf || field.requiredIf.call(document));
  const required: Check[] = isRequired
    ? [{ kind: 'required', message: field.required === true ? undefined : field.required }]
    : [];
  const checks = field.checks ?? [];
  await run([...required, ...checks.filter(({ whole }) => whole || !field.list)], value, path);
  const items = field.list
    ? Object.entries(value ?? []).map(([index, item]) => [`${path}.${index}`, item] as const)
    : [[path, value] as const];
  for (const [at, item] of items) {
    if (field.list)
      await run(
        checks.filter(({ whole }) => !whole),
        item,
        at,
      );
    if (field.type === 'Composite' && item != null) await validateFields(item as Values, `${prefix}${at}.`, errors);
  }
}

export type Leaf = [path: string, field: Field, value: unknown, turn: number | undefined];

/** Each field with its dotted path and its value, those of nested objects too. One that was not read is left out. */
export function leavesOf(shape: Shape, document: Values | undefined, prefix = ''): Leaf[] {
  const state = states.get(document!);
  return Object.entries(shape.fields).flatMap(([path, field]): Leaf[] => {
    if (state && !state.isNew && !(path in state.stored) && !(path in state.values)) return [];
    const [inner, value] = [field.type === 'Composite' ? models[field.of!]! : undefined, state?.values[path]];
    return inner?.nested
      ? leavesOf(inner, value as Values, `${prefix}${path}.`)
      : [[prefix + path, field, value, state?.turns[path]]];
  });
}

/** The errors come in Mongoose's order: values never given from the last field up, the others as given, then subdocuments. */
export async function validateFields(document: Values, prefix: string, errors: Errors): Promise<void> {
  const leaves = leavesOf(states.get(document)!.shape, document);
  const missing = leaves.filter(([, , value, turn]) => value === undefined && turn === undefined);
  const isInner = ([, field]: Leaf): number => Number(field.type === 'Composite' || !!field.list);
  const given = leaves.filter((leaf) => !missing.includes(leaf));
  given.sort((a, b) => isInner(a) - isInner(b) || (a[3] ?? 0) - (b[3] ?? 0));
  for (const [path, field, value] of [...missing.reverse(), ...given])
    await validateField(field, value, document, prefix, path, errors);
}

export async function validate(document: Values): Promise<void> {
  await runHooks('pre validate', document);
  const errors = castErrorsIn(document);
  await validateFields(document, '', errors);
  throwIfInvalid(errors, states.get(document)!.shape.name);
  await runHooks('post validate', document);
}

export function throwIfInvalid(errors: Errors, modelName?: string): void {
  if (Object.keys(errors).length === 0) return;
  const error = new mongoose.Error.ValidationError(undefined as never);
  if (modelName) Object.assign(error, { _message: `${modelName} validation failed` });
  const sorted = Object.entries(errors).sort(([, a], [, b]) => Number(lateErrors.has(a)) - Number(lateErrors.has(b)));
  // Mongoose 5 has this method, but does not declare it.
  const list = error as unknown as { addError(path: string, error: unknown): void };
  for (const [path, each] of sorted) list.addError(path, withModelName(each, modelName));
  throw error;
}
