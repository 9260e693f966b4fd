import mongoose from 'mongoose';
import type { Errors } from './build.js';
import { withModelName } from './errors.js';
import { models, mongooseVersion } from './models.js';
import type { Check, Field, Shape, Values } from './shapes.js';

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
  return new mongoose.Schema.Types.String('', { maxlength: [limit, message] }).validators[0]!.message;
}

export function firstError(field: Field, checks: Check[], value: unknown, path: string): Error | undefined {
  const failed = checks.find((check) => !passes(check, value as never));
  if (!failed) return undefined;
  const { kind, limit } = failed;
  const bound = { [kind === 'enum' ? 'enumValues' : kind]: field.type === 'Date' ? new Date(limit as string) : limit };
  const length = typeof value === 'string' ? { length: value.length } : {};
  const properties = {
    message: wordingOf(field, failed),
    type: kind,
    ...(kind !== 'required' && bound),
    path,
    value,
    ...length,
  };
  return new mongoose.Error.ValidatorError(properties as never);
}

/** Runs a field's validators. `path` starts at the nearest document or subdocument, and `prefix` leads there. */
export function validateField(field: Field, value: unknown, prefix: string, path: string, errors: Errors): void {
  const note = (checks: Check[], item: unknown, at: string): void => {
    const error = firstError(field, checks, item, at);
    if (error) errors[prefix + at] ??= error;
  };
  const required: Check[] = field.required
    ? [{ kind: 'required', message: field.required === true ? undefined : field.required }]
    : [];
  note(field.list ? required : [...required, ...(field.checks ?? [])], value, path);
  const items = field.list
    ? Object.entries(value ?? []).map(([index, item]) => [`${path}.${index}`, item] as const)
    : [[path, value] as const];
  for (const [at, item] of items) {
    if (field.list) note(field.checks ?? [], item, at);
    if (field.type === 'Composite' && item != null)
      validate(models[field.of!]!, item as Values, `${prefix}${at}.`, errors);
  }
}

/** Each field with its dotted path and its value, those of nested objects too. */
export function leavesOf(shape: Shape, document: Values, paths: string[], prefix = ''): [string, Field, unknown][] {
  return paths.flatMap((path): [string, Field, unknown][] => {
    const field = shape.fields[path]!;
    const inner = field.type === 'Composite' ? models[field.of!]! : undefined;
    if (!inner?.nested) return [[prefix + path, field, document[path]]];
    const values = (document[path] ?? {}) as Values;
    return leavesOf(inner, values, Object.keys(inner.fields), `${prefix}${path}.`);
  });
}

/** The errors come in Mongoose's order: missing values from the last field up, then the others, then subdocuments. */
export function validate(
  shape: Shape,
  document: Values,
  prefix: string,
  errors: Errors,
  paths = Object.keys(shape.fields),
): void {
  const leaves = leavesOf(
    shape,
    document,
    Object.keys(shape.fields).filter((path) => paths.includes(path) || path in document),
  );
  const missing = leaves.filter(([, , value]) => value === undefined);
  const given = leaves.filter(([, , value]) => value !== undefined);
  given.sort(([, a], [, b]) => Number(a.type === 'Composite' || !!a.list) - Number(b.type === 'Composite' || !!b.list));
  for (const [path, field, value] of [...missing.reverse(), ...given])
    validateField(field, value, prefix, path, errors);
}

export function throwIfInvalid(errors: Errors, modelName?: string): void {
  if (Object.keys(errors).length === 0) return;
  const error = new mongoose.Error.ValidationError(undefined as never);
  if (modelName) Object.assign(error, { _message: `${modelName} validation failed` });
  for (const [path, each] of Object.entries(errors)) error.addError(path, withModelName(each, modelName) as never);
  throw error;
}
