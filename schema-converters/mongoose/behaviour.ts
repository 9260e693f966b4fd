import { Closure, Obj, type Value } from '../../analysis/evaluate/values.js';
import { fieldAt, type Conversion, type DocumentField, type Shape } from '../document-model.js';
import type { Carrier } from './carrier.js';
import { givenValues } from './definitions.js';
import type { RealPath } from './internals.js';
import { itemOf } from './paths.js';
import type { SchemaRecord } from './schema-record.js';

/** The hooks that are carried over. */
const isSaveHook = (name: string | RegExp): boolean => name === 'validate' || name === 'save';

/** The `toJSON` or `toObject` option of a schema. */
export function conversionOf(carrier: Carrier, options: Value): Conversion {
  if (options == null) return { custom: false };
  if (!(options instanceof Obj) || options.open) return { custom: true };
  const [virtuals, given] = [options.get('virtuals'), options.get('transform')];
  // Its third parameter would be Mongoose's own options.
  const transform = given instanceof Closure && !usesOptions(given) ? carrier.function(given, 0) : undefined;
  const isUnderstood = ([key, value]: [string, Value]): boolean =>
    key === 'versionKey' ||
    (key === 'virtuals' && typeof value === 'boolean') ||
    (key === 'getters' && value === false) ||
    (key === 'transform' && transform !== undefined);
  return {
    virtuals: typeof virtuals === 'boolean' ? virtuals : undefined,
    transform,
    custom: ![...options.properties].every(isUnderstood),
  };
}

function usesOptions({ node }: Closure): boolean {
  const name = node.parameters[2]?.name.getText();
  return name !== undefined && new RegExp(`\\b${name.replace(/\W/g, '.')}\\??[.[]`).test(node.body!.getText());
}

/** A nested object's own fields are validated with the document around it as `this`, which ours are not. */
function fieldsIn(shape: Shape): [DocumentField, boolean][] {
  return shape.fields.flatMap((field): [DocumentField, boolean][] =>
    field.shape?.kind === 'nested' ? fieldsIn(field.shape).map(([inner]) => [inner, true]) : [[field, false]],
  );
}

function carrySetter(carrier: Carrier, field: DocumentField, path: RealPath): void {
  const stand = path.options.set ?? itemOf(path).options.set;
  if (!stand) return;
  const given = givenValues.get(stand);
  // In an update or a filter, `this` is a query. And it may matter whether it runs before or after `trim` and the like.
  const isPlain =
    given?.value instanceof Closure &&
    given.value.node.parameters.length === 1 &&
    !/\bthis\b/.test(given.value.node.getText());
  field.setter =
    isPlain && !field.list && !field.shape && field.setters.length === 0 && !field.default
      ? carrier.option(given)
      : undefined;
  if (field.setter === undefined) field.custom.add('set');
}

function carryValidators(carrier: Carrier, field: DocumentField, path: RealPath, isNested: boolean): void {
  const codeOf = (stand: unknown): string | undefined => {
    const given = givenValues.get(stand as object);
    const code = given && carrier.option(given);
    if (code === undefined || (isNested && /\bthis\b/.test(code))) field.custom.add('validate');
    return code;
  };
  for (const check of field.checks.filter(({ kind }) => kind === 'user defined'))
    Object.assign(check, { code: codeOf(check.limit), limit: undefined });
  if (field.required && typeof path.originalRequiredValue === 'function')
    field.required.code = codeOf(path.originalRequiredValue);
}

function carryMembers(carrier: Carrier, record: SchemaRecord): void {
  const { shape } = carrier;
  const { virtuals, behaviour } = shape;
  const methods = record.members('methods');
  carrier.prepare = (name) => {
    const virtual = record.virtuals.get(name);
    const [getter, ...others] = virtual?.getters ?? [];
    if (virtual?.hasSetter) behaviour.setters.add(name);
    if (virtual?.populates) behaviour.populates.add(name);
    // It counts as lost while it is looked at, in case it leads back to itself.
    if (virtual && !virtuals.has(name) && virtuals.set(name, undefined) && others.length === 0 && !virtual.populates) {
      const carried = carrier.function(getter);
      virtuals.set(name, carried?.parameters.length === 0 ? carried : undefined);
    }
    if (methods.has(name) && !behaviour.methods.has(name) && behaviour.methods.set(name, undefined))
      behaviour.methods.set(name, carrier.function(methods.get(name)));
  };
  for (const name of [...record.virtuals.keys(), ...methods.keys()]) {
    const [head, inner] = name.split('.') as [string, string?];
    if (inner === undefined) carrier.prepare(name);
    else {
      // A getter in a nested object has the whole document as `this`.
      const owner = fieldAt(shape, head)?.shape;
      (owner ?? shape).virtuals.set(owner ? inner : head, undefined);
      if (record.virtuals.get(name)?.hasSetter) behaviour.setters.add(name);
    }
  }
}

/** Adds the user's functions to a shape. What cannot be carried over is marked, so that the sites it affects stay. */
export function carryBehaviour(
  carrier: Carrier,
  record: SchemaRecord | undefined,
  paths: Map<DocumentField, RealPath>,
): void {
  const { shape } = carrier;
  const { behaviour } = shape;
  const fields = fieldsIn(shape).filter(([field]) => paths.has(field));
  for (const [field] of fields) carrySetter(carrier, field, paths.get(field)!);
  if (record) carryMembers(carrier, record);
  for (const [field, isNested] of fields) carryValidators(carrier, field, paths.get(field)!, isNested);
  if (!record) return;
  const isLost = (name: string): boolean => behaviour.methods.has(name) && !behaviour.methods.get(name);
  for (const name of ['toJSON', 'toObject'] as const) {
    behaviour[name] = conversionOf(carrier, record.options.get(name));
    behaviour[name].custom ||= isLost(name) || behaviour.methods.has('toObject');
  }
  behaviour.hooks = record.hooks.map(({ name, when, run }) => {
    const isErrorHandler = when === 'post' && run instanceof Closure && run.node.parameters.length > 2;
    const isCarried = shape.kind === 'model' && isSaveHook(name) && !isErrorHandler;
    return { name, when, run: isCarried ? carrier.function(run, when === 'post' ? 0 : undefined) : undefined };
  });
}
