import { Closure, isPrimitive, Obj, type Value } from '../../analysis/evaluate/values.js';
import type { Check, DocumentField, Shape } from '../document-model.js';
import { functionCode, type Carrier } from './carrier.js';
import { givenValues } from './definitions.js';
import type { RealPath } from './internals.js';
import { itemOf } from './paths.js';
import { hasThis } from './self-types.js';

/** Each field, and whether it is in a nested object. There Mongoose gives the document around it as `this`, and we do not. */
export function fieldsIn(shape: Shape): [DocumentField, boolean][] {
  return shape.fields.flatMap((field): [DocumentField, boolean][] =>
    field.shape?.kind === 'nested' ? fieldsIn(field.shape).map(([inner]) => [inner, true]) : [[field, false]],
  );
}

/** The function in an option, if it takes one value and is for a field that holds one. */
function valueFunction(field: DocumentField, stand: unknown): Closure | undefined {
  const { value } = givenValues.get(stand as object) ?? {};
  return value instanceof Closure && value.node.parameters.length <= 1 && !field.list && !field.shape
    ? value
    : undefined;
}

export function carrySetter(carrier: Carrier, field: DocumentField, path: RealPath): void {
  const stand = path.options.set ?? itemOf(path).options.set;
  if (!stand) return;
  const setter = valueFunction(field, stand);
  // The setter that is named last runs first, and ours runs before `trim` and the like.
  const isFirst =
    field.setters.length === 0 ||
    Object.keys(path.options).findLast((key) => /^(set|trim|\w+case)$/.test(key)) === 'set';
  // In an update or a filter, `this` is a query.
  const carried = setter && isFirst && !hasThis(setter.node) ? carrier.function(setter) : undefined;
  if (carried) field.setter = functionCode(carried);
  else field.custom.add('set');
}

export const getterOf = (path: RealPath): unknown => path.options.get ?? itemOf(path).options.get;

export function carryGetter(carrier: Carrier, field: DocumentField, path: RealPath, isNested: boolean): void {
  const getter = valueFunction(field, getterOf(path));
  const isPlain = /^(String|Number|Boolean|Date)$/.test(field.type) && field.path !== '_id' && !path.options.ref;
  const carried =
    getter && isPlain && !(isNested && hasThis(getter.node)) && !path.options.transform && carrier.function(getter);
  if (!carried) return;
  field.getter = functionCode(carried);
  field.custom.delete('get');
}

/** A default that looks at the document. */
export function carryDefault(carrier: Carrier, field: DocumentField, path: RealPath, isNested: boolean): void {
  const { value } = givenValues.get(path.options.default as object) ?? {};
  const carried = field.default?.kind === 'computed' && !isNested && carrier.function(value, 0);
  if (carried) field.default = { kind: 'code', code: functionCode(carried), readsDocument: true };
}

/** The one function in a `validate` option, and the code of the option around it. */
function validatorIn(option: Value): [Value, (code: string) => string] | undefined {
  const parts = option instanceof Obj && !(option instanceof Closure) ? option.properties : undefined;
  const [validator, message, ...rest] = parts
    ? [parts.get('validator'), parts.get('message') ?? parts.get('msg')]
    : [option].flat();
  const isPlain = isPrimitive(message) && rest.length === 0 && (!parts || parts.size === (message ? 2 : 1));
  return isPlain ? [validator, (code) => (message ? `[${code}, ${JSON.stringify(message)}]` : code)] : undefined;
}

export function carryValidators(carrier: Carrier, field: DocumentField, path: RealPath, isNested: boolean): void {
  const codeOf = (stand: unknown): string | undefined => {
    const given = givenValues.get(stand as object);
    const code = given && carrier.option(given);
    return isNested && /\bthis\b/.test(code ?? '') ? undefined : code;
  };
  const own = field.checks.filter(({ kind }) => kind === 'user defined');
  const stands = new Map<Check, unknown>(own.map((check) => [check, check.limit]));
  for (const check of own) Object.assign(check, { code: codeOf(check.limit), limit: undefined });
  const isConditional = field.required && typeof path.originalRequiredValue === 'function';
  if (isConditional) field.required!.code = codeOf(path.originalRequiredValue);
  if (isConditional && !field.required!.code) field.custom.add('validate');
  for (const check of own.filter(({ code }) => !code)) {
    const [validator, around] = (!isNested && validatorIn(givenValues.get(stands.get(check) as object)?.value)) || [];
    carrier.defer(
      validator,
      { role: 'hook', name: 'validate' },
      (carried) => (check.code = around!(functionCode(carried))),
    );
  }
}
