import { ts } from 'ts-morph';
import { lookUp } from '../../analysis/collections.js';
import { Obj, Unknown } from '../../analysis/evaluate/values.js';
import type { Porter } from '../../analysis/portable-code.js';
import { isFunction } from '../../analysis/syntax.js';
import type { Check, DocumentDefault, DocumentField, ScalarType } from '../document-model.js';
import { data, FOREIGN, givenValues, UNCAST, UNCHECKED } from './definitions.js';
import { inert, mongoose, type RealPath, type RealValidator } from './internals.js';
import { hasThis } from './self-types.js';

const SCALARS: ScalarType[] = ['String', 'Number', 'Boolean', 'Date', 'ObjectId', 'Buffer', 'Mixed'];

/** Types that Prisma has, but that converted queries do not read and write as Mongoose did. */
const OTHER_TYPES: Record<string, string> = { BigInt: 'BigInt', UUID: 'Bytes', Int32: 'Int', Double: 'Float' };

/** The property in which each built-in validator keeps its limit. */
const LIMITS: Record<string, string> = {
  enum: 'enumValues',
  min: 'min',
  max: 'max',
  minlength: 'minlength',
  maxlength: 'maxlength',
  regexp: 'regexp',
};

const SETTERS = { trim: 'trim', lowercase: 'toLowerCase', uppercase: 'toUpperCase' } as const;

const DEFAULT_MESSAGES = new Set(Object.values(mongoose.Error.messages).flatMap((group) => Object.values(group ?? {})));

/** The application's own Mongoose supplies the default wording, which differs between versions. */
const ownMessage = (message: unknown): string | undefined =>
  typeof message === 'string' && !DEFAULT_MESSAGES.has(message) ? message : undefined;

const messageIn = (option: unknown): unknown => (Array.isArray(option) ? option[1] : (option as RealValidator).message);

const isEmptyObject = (code: string): boolean => /^\(\)\s*=>\s*\(\{\s*\}\)$/.test(code);

function defaultOf({ options, instance }: RealPath, porter: Porter): DocumentDefault | undefined {
  if (options.auto && instance === 'ObjectId') return { kind: 'newId' };
  const given = givenValues.get(options.default as object);
  if (!given) return instance === 'Array' ? { kind: 'value', value: [] } : undefined;
  let isData = !(given.value instanceof Unknown);
  const value = data(given.value, () => void (isData = false));
  if (isData && !JSON.stringify([value], (_, part) => (part === inert ? '\0' : part)).includes('\\u0000'))
    return value === undefined ? undefined : { kind: 'value', value };

  const { node } = given;
  const expression = node && (ts.isPropertyAssignment(node) ? node.initializer : undefined);
  const text = expression?.getText() ?? '';
  if (/^(Date\.now|\(\)\s*=>\s*(Date\.now\(\)|new Date\(\)))$/.test(text)) return { kind: 'now' };
  if (isEmptyObject(text)) return { kind: 'value', value: {} };
  // A default that looks at the document runs in the middle of building it.
  const readsDocument =
    !expression || hasThis(expression) || (isFunction(expression) && expression.parameters.length > 0);
  const isObject = given.value instanceof Obj && given.value.constructor === Obj;
  return !readsDocument && !isObject && porter.admit(expression) ? { kind: 'code', code: text } : { kind: 'computed' };
}

/** `item` is the type of a list's items, or else the path itself. */
function readValidators(field: DocumentField, path: RealPath, item: RealPath): void {
  for (const owner of new Set([path, item])) {
    const isConditional = typeof owner.originalRequiredValue === 'function';
    if (owner.options[UNCHECKED] || (isConditional && owner !== path)) field.custom.add('validate');
    for (const validator of owner.validators) {
      const kind = validator.type as Check['kind'];
      // Mongoose has put the limit into its default message by now, which could then not be told from the user's.
      const bound = /^(min|max)/.test(kind) && (owner.options[kind] ?? owner.options[kind.replace('len', 'Len')]);
      const given = bound === false ? validator.message : messageIn(bound);
      const message = ownMessage(given);
      const limit = lookUp(LIMITS, kind);
      if (kind === 'user defined')
        field.checks.push({
          kind,
          limit: validator.validator,
          whole: owner !== item || (field.list && !!item.schema) || undefined,
        });
      else if (typeof given === 'function') field.custom.add('validate');
      else if (kind === 'required' && owner === path) field.required = { message };
      else if (kind === 'required' || (limit && owner === item))
        field.checks.push({ kind, limit: limit && validator[limit], message });
      else if (limit) field.custom.add('validate');
    }
  }
}

function readType(field: DocumentField, item: RealPath): void {
  const scalar = (path: RealPath | undefined): ScalarType | undefined =>
    SCALARS.find((type) => type === path?.instance);
  const values = item.$__schemaType;
  const isPlainMap = !field.list && values?.validators.length === 0 && !values.options.ref;
  if (item.schema && !values) field.type = 'Composite';
  else if (scalar(item)) field.type = scalar(item)!;
  else if (isPlainMap && scalar(values)) Object.assign(field, { type: 'Map', of: scalar(values) });
  else if (values) field.foreign = { what: 'a Map of documents, refs or validated values', prismaType: 'Json' };
  else if (item.instance === 'Array') field.foreign = { what: 'an array of arrays', prismaType: 'Json' };
  else field.foreign = { what: `the type ${item.instance}`, prismaType: lookUp(OTHER_TYPES, item.instance) };
}

export function blankField(path: string): DocumentField {
  const flags = { list: false, hidden: false, immutable: false, typedOptional: false };
  return { path, name: path, type: 'Mixed', checks: [], setters: [], custom: new Set(), ...flags };
}

/** The type of a list's items, or else the path itself. */
export function itemOf(path: RealPath): RealPath {
  return path.instance === 'Array' && !path.schema && path.caster ? path.caster : path;
}

/** One path of a schema, without the shape or the model that it leads to. */
export function readPath(key: string, path: RealPath, porter: Porter): DocumentField {
  const field = { ...blankField(key), list: path.instance === 'Array' };
  const item = itemOf(path);
  const options = { ...item.options, ...path.options };
  readType(field, item);
  readValidators(field, path, item);
  field.default = defaultOf(path, porter);
  field.hidden = options.select === false;
  field.immutable = options.immutable === true;
  for (const [option, method] of Object.entries(SETTERS))
    if (options[option] && field.type === 'String') field.setters.push(method);
  if (options.cast || typeof options.immutable === 'function') field.custom.add('set');
  field.uncast = options[UNCAST] ? true : undefined;
  if (options.transform) field.custom.add('get');
  if (typeof options[FOREIGN] === 'string')
    Object.assign(field, { type: 'Mixed', foreign: { what: options[FOREIGN], prismaType: 'Json' } });
  return field;
}
