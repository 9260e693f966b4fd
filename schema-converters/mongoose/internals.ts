import { createRequire } from 'node:module';
import { words } from '../../analysis/collections.js';

// The parts of Mongoose's insides that are read back. Its own types leave most of them out.

export interface RealValidator {
  type?: string;
  message?: unknown;
  [limit: string]: unknown;
}

export interface RealPath {
  path: string;
  instance?: string;
  options: Record<string, unknown>;
  validators: RealValidator[];
  validate(validator: () => void): void;
  originalRequiredValue?: unknown;
  /** The type of an array's items. */
  caster?: RealPath;
  /** The type of a map's values. */
  $__schemaType?: RealPath;
  schema?: RealSchema;
}

export interface RealSchema {
  paths: Record<string, RealPath>;
  options: Record<string, unknown>;
  childSchemas: { schema: RealSchema }[];
  $timestamps?: { createdAt: string | null; updatedAt: string | null };
  path(name: string): RealPath | undefined;
  add(definition: unknown, prefix?: string): void;
  remove(paths: unknown): void;
  set(name: string, value: unknown): void;
  index(keys: unknown, options?: unknown): void;
  indexes(): [Record<string, unknown>, Record<string, unknown>][];
  clone(): RealSchema;
}

interface RealLibrary {
  Schema: (new (definition: unknown, options: object) => RealSchema) & { Types: Record<string, unknown> };
  Document: { prototype: object };
  Model: { prototype: object };
  Query: { prototype: object };
  Error: { messages: Record<string, Record<string, string> | null> };
  pluralize(): (name: string) => string;
}

export const mongoose = createRequire(import.meta.url)('mongoose') as RealLibrary;

/** Takes the place of a function of the user's. */
export const inert = (): void => {};

const membersOf = (...owners: object[]): string[] => owners.flatMap((owner) => Object.getOwnPropertyNames(owner));

/** What a document has in any version, besides its fields. */
export const DOCUMENT_MEMBERS = new Set([
  ...membersOf(mongoose.Document.prototype, mongoose.Model.prototype),
  ...words(`_doc $__ isNew errors remove update delete execPopulate parent parentArray ownerDocument db collection
    modelName`),
]);

/** Those of them that a converted document has too. */
export const KEPT_MEMBERS = words('id toString toJSON toObject equals get set isModified markModified isNew');

/** Mongoose may count every item of a list as modified once the list is. A converted subdocument does not. */
export const isLostInside = ({ kind }: { kind: string }, name: string): boolean =>
  kind !== 'model' && name === 'isModified';

/** What an array in a document has that a plain one lacks: a converted document's has the first, and not the second. */
export const KEPT_ARRAY_MEMBERS = words('addToSet pull remove id');
export const ARRAY_MEMBERS = words('set create nonAtomicPush toObject $pop $shift isMongooseArray');

/** What can be chained onto a query in any version. */
export const QUERY_METHODS = new Set([
  ...membersOf(mongoose.Query.prototype, Object.getPrototypeOf(mongoose.Query.prototype)),
  ...words('count remove update map'),
]);
for (const name of words('then catch finally constructor')) QUERY_METHODS.delete(name);
