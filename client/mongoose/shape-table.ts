import { entry } from '../../analysis/collections.js';
import {
  documentType,
  hasCarried,
  isCollection,
  isInSchema,
  type CarriedFunction,
  type Conversion,
  type DocumentField,
  type Shape,
} from '../../schema-converters/document-model.js';
import { functionCode } from '../../schema-converters/mongoose/carrier.js';
import { methodsName, settersName, staticsName, virtualsName } from './document-types.js';

/** Code that goes into the file as it is. */
class Verbatim {
  constructor(readonly text: string) {}
}

/** A value as code. A property that is undefined is left out. */
function literal(value: unknown): string {
  if (value instanceof Verbatim) return value.text;
  if (value instanceof RegExp || typeof value === 'number') return String(value);
  if (Array.isArray(value)) return `[${value.map(literal).join(', ')}]`;
  if (typeof value !== 'object' || value === null) return JSON.stringify(value) ?? 'undefined';
  const entries = Object.entries(value).filter(([, part]) => part !== undefined);
  return `{ ${entries.map(([key, part]) => `${JSON.stringify(key)}: ${literal(part)}`).join(', ')} }`;
}

const verbatim = (code: string | undefined): Verbatim | undefined =>
  code === undefined ? undefined : new Verbatim(code);
const unlessEmpty = <T>(items: T[]): T[] | undefined => (items.length > 0 ? items : undefined);

function defaultOf({ default: given }: DocumentField): unknown {
  if (given?.kind === 'value') return given.value;
  if (given?.kind === 'code') return new Verbatim(given.code);
  if (given?.kind === 'now') return new Verbatim('Date.now');
  return given?.kind === 'newId' ? new Verbatim('() => new mongoose.Types.ObjectId()') : undefined;
}

function fieldEntry(field: DocumentField): object {
  const { type, name, path, required } = field;
  return {
    type,
    as: name !== path ? name : undefined,
    list: field.list || undefined,
    of: field.shape?.name ?? field.of,
    ref: field.target?.name,
    relation: field.relation?.name,
    default: defaultOf(field),
    late: field.default?.kind === 'code' ? field.default.readsDocument : undefined,
    required: required && (required.message ?? true),
    requiredIf: verbatim(required?.code),
    checks: unlessEmpty(
      field.checks.map(({ code, ...check }) => ({ ...check, unique: undefined, validate: verbatim(code) })),
    ),
    setters: unlessEmpty(field.setters),
    set: verbatim(field.setter),
    get: verbatim(field.getter),
    immutable: field.immutable || undefined,
  };
}

/** A variant's documents keep their value. */
function keySetter({ discriminator, variantOf }: Shape): Verbatim {
  const [value, message] = [variantOf!.value, `Can't set discriminator key "${discriminator!.path}"`].map((text) =>
    JSON.stringify(text),
  );
  return new Verbatim(`(value = ${value}) => { if (value !== ${value}) throw new Error(${message}); return value; }`);
}

function fieldsEntry(shape: Shape): object {
  const entryOf = (field: DocumentField): object =>
    shape.variantOf && field === shape.discriminator
      ? { ...fieldEntry(field), set: keySetter(shape) }
      : fieldEntry(field);
  const fields = shape.fields.filter(isInSchema);
  return Object.fromEntries(fields.map((field) => [field.path, entryOf(field)]));
}

/** Mongoose knows a variant by its name too. */
function variantsEntry({ variants }: Shape): object | undefined {
  const by = (key: 'name' | 'value'): string[][] => variants!.map(({ name, variantOf }) => [variantOf![key], name]);
  return variants && Object.fromEntries([...by('value'), ...by('name')]);
}

function conversionEntry({ virtuals, getters, transform }: Conversion): object | undefined {
  return (virtuals ?? getters ?? transform) !== undefined
    ? { virtuals, getters, transform: verbatim(transform && functionCode(transform)) }
    : undefined;
}

/** A callback on a list of the document's, as in `this.items.map((item) => …)`, takes its types from `this`. */
const CALLS_BACK = /\bthis(\??\.\w+){2,}\(\s*(async\s*)?(\(?\w+[\w, ]*\)?\s*=>|function\b)/;

function hooksEntry(shape: Shape): object | undefined {
  const { behaviour } = shape;
  const withSelf = (run: CarriedFunction): CarriedFunction =>
    CALLS_BACK.test(run.body) ? { ...run, parameters: [`this: ${documentType(shape)}`, ...run.parameters] } : run;
  const hooks = new Map<string, Verbatim[]>();
  for (const { when, name, run } of behaviour.hooks)
    if (run) entry(hooks, `${when} ${name}`, () => []).push(new Verbatim(functionCode(withSelf(run))));
  return hooks.size > 0 ? Object.fromEntries(hooks) : undefined;
}

function shapeEntry(shape: Shape): object {
  const { fields, behaviour } = shape;
  const model = isCollection(shape) && !shape.variantOf ? shape : undefined;
  const uniques = model?.indexes.filter(({ kind }) => kind === 'unique') ?? [];
  const keyPatterns = uniques.map(({ name, keys }) => [
    name,
    Object.fromEntries(keys.map((key) => [key.fields.map(({ path }) => path).join('.'), key.descending ? -1 : 1])),
  ]);
  const joins = [...behaviour.populates].flatMap(([name, field]) =>
    field
      ? [[name, { local: field.join!.local.path, foreign: field.join!.foreign.path, list: field.list || undefined }]]
      : [],
  );
  const stamped = (role: DocumentField['timestamp']): string | undefined =>
    fields.find(({ timestamp }) => timestamp === role)?.path;
  return {
    name: isCollection(shape) ? shape.originalName : undefined,
    collection: model?.table,
    isReferredTo: model?.referrers.length ? true : undefined,
    nested: shape.kind === 'nested' || undefined,
    base: shape.variantOf?.base.name,
    discriminator: shape.discriminator?.path,
    variants: variantsEntry(shape),
    fields: fieldsEntry(shape),
    uniques: uniques.length > 0 ? Object.fromEntries(keyPatterns) : undefined,
    createdAt: stamped('createdAt'),
    updatedAt: stamped('updatedAt'),
    virtuals: hasCarried(shape.virtuals) ? new Verbatim(virtualsName(shape)) : undefined,
    setters: hasCarried(behaviour.setters) ? new Verbatim(settersName(shape)) : undefined,
    joins: joins.length > 0 ? Object.fromEntries(joins) : undefined,
    methods: hasCarried(behaviour.methods) ? new Verbatim(methodsName(shape)) : undefined,
    statics: hasCarried(shape.statics) ? new Verbatim(staticsName(shape)) : undefined,
    hooks: hooksEntry(shape),
    toJSON: conversionEntry(behaviour.toJSON),
    toObject: conversionEntry(behaviour.toObject),
    id: behaviour.hasIdVirtual ? undefined : false,
    minimize: behaviour.minimize ? undefined : false,
  };
}

/** The code of a shape's entry in the table that the client reads. */
export const shapeCode = (shape: Shape): string => literal(shapeEntry(shape));
