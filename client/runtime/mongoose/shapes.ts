export type Values = Record<string, unknown>;

export type Scalar = 'String' | 'Number' | 'Boolean' | 'Date' | 'ObjectId' | 'Buffer' | 'Mixed';

/** A function of the application's own. Mongoose gave its parameters their types. */
export type Own = (this: any, ...args: any[]) => unknown;

export type Validator = Own | RegExp;

export type Message = string | Own;

export interface Described {
  validator: Validator;
  message?: Message;
  msg?: string;
  type?: string;
}

export interface Conversion {
  virtuals?: boolean;
  getters?: boolean;
  transform?: Own;
}

export interface Check {
  kind: 'required' | 'enum' | 'min' | 'max' | 'minlength' | 'maxlength' | 'regexp' | 'user defined';
  limit?: unknown;
  /** A function or a pattern, alone, with a message, or as `{ validator, message }`; or a list of the last. */
  validate?: Validator | [Validator, Message] | Described | Described[];
  /** It checks a list as a whole. */
  whole?: true;
  message?: string;
}

export interface Field {
  type: Scalar | 'Map' | 'Composite';
  /** Its name in schema.prisma, where that differs. */
  as?: string;
  list?: true;
  /** The composite type, or the type of a map's values. */
  of?: string;
  /** The model that it refers to, and the relation that leads there. */
  ref?: string;
  relation?: string;
  default?: unknown;
  /** The default looks at the other fields. */
  late?: true;
  /** `true`, or the message. */
  required?: true | string;
  requiredIf?: Own;
  checks?: Check[];
  setters?: ('trim' | 'toLowerCase' | 'toUpperCase')[];
  set?: Own;
  get?: Own;
  immutable?: true;
}

/** What schema.prisma cannot say about a model or a composite type. */
export interface Shape {
  fields: Record<string, Field>;
  /** The old name of a model. */
  name?: string;
  collection?: string;
  /** Relations lead to it. */
  isReferredTo?: true;
  /** The keys of each unique index. */
  uniques?: Record<string, Record<string, number>>;
  /** An object that is always there, as opposed to a subdocument. */
  nested?: true;
  /** The field that says which variant a document is of. */
  discriminator?: string;
  /** The shape for each of its values. */
  variants?: Record<string, string>;
  /** The shape that this one is a variant of. */
  base?: string;
  createdAt?: string;
  updatedAt?: string;
  virtuals?: Record<string, Own>;
  setters?: Record<string, Own>;
  /** The virtuals that are populated: with the documents whose `foreign` field has the value of `local`. */
  joins?: Record<string, { local: string; foreign: string; list?: true }>;
  methods?: Record<string, Own>;
  statics?: Record<string, Own>;
  /** By their moment, such as `pre save`. */
  hooks?: Record<string, Own[]>;
  toJSON?: Conversion;
  toObject?: Conversion;
  id?: false;
  minimize?: false;
}

export function fieldOf(shape: Shape, path: string): Field | undefined {
  return Object.hasOwn(shape.fields, path) ? shape.fields[path] : undefined;
}

export function isPlainObject(value: unknown): value is Values {
  if (typeof value !== 'object' || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

export function mapValues(values: object, change: (value: unknown, key: string) => unknown): Values {
  return Object.fromEntries(Object.entries(values).map(([key, value]) => [key, change(value, key)]));
}

export function isObjectId(value: unknown): boolean {
  return /^ObjectI[dD]$/.test((value as { _bsontype?: string } | undefined)?._bsontype ?? '');
}
