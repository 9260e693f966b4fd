import type { ts } from 'ts-morph';
import type { Location } from '../analysis/diagnostics.js';
import type { GeneratedImport, Statement } from '../analysis/portable-code.js';
import type { TypeDeclaration } from '../analysis/type-names.js';
import type { Obstacle } from './data-model.js';

/** The models of an application on MongoDB. Documents nest and have no foreign keys, so tables do not describe them. */
export interface DocumentModel {
  provider: 'mongodb';
  models: Collection[];
  /** The text of the models and types that only the database has. */
  extraBlocks: string[];
}

/** The fields of a document, or of an object inside one. */
export interface Shape {
  /** The Prisma model or composite type. */
  name: string;
  /** A nested object is only a prefix of its fields' paths: it is always there. A subdocument may be missing. */
  kind: 'model' | 'subdocument' | 'nested';
  fields: DocumentField[];
  /** Each virtual's getter; `undefined` where it cannot be carried over. */
  virtuals: Members;
  statics: Members;
  behaviour: ShapeBehaviour;
  /** The class or interface that describes it in TypeScript. */
  declaration?: TypeDeclaration;
  /** The field that says which variant a document is of. The base and each variant have their own. */
  discriminator?: DocumentField;
  /** The shapes that its documents have instead, by the value of that field. Each has the base's fields too. */
  variants?: this[];
  variantOf?: { base: Shape; value: string; name: string };
}

/** A piece of a TypeScript type: text, the type of a shape's documents, or one that the project exports. */
export type TypePart = string | Shape | { file: string; name: string };

export interface Collection extends Shape {
  /** What the old ORM calls it. */
  originalName: string;
  table: string;
  location: Location;
  key: DocumentField;
  versionKey?: string;
  /** It has mongoose-paginate-v2, in a version since or before 1.8.5. */
  paginates?: 'current' | 'older';
  indexes: DocumentIndex[];
  /** The refs in other models that lead here. */
  referrers: { model: Collection; field: DocumentField }[];
  /** What the schema cannot say. They become comments. */
  remarks: string[];
  obstacles: DocumentObstacle[];
  /** The top-level statements that its carried code needs. */
  preamble(): Statement[];
  /** What its carried code takes from the client and the helpers. */
  imports: GeneratedImport[];
}

/** With `only`, it keeps just the calls of that kind. */
export type DocumentObstacle = Obstacle & { only?: 'reads' | 'writes' };

export interface ShapeBehaviour {
  hooks: Hook[];
  methods: Members;
  /** The virtuals that can be assigned to. */
  setters: Members;
  /** The virtuals that stand for other documents. They have no value until they are populated. */
  populates: Map<string, DocumentField | undefined>;
  /** `id` gives `_id` as text. */
  hasIdVirtual: boolean;
  /** Empty objects are neither stored nor shown. */
  minimize: boolean;
  toJSON: Conversion;
  toObject: Conversion;
}

/** A function of the user's that does the same on a converted document. */
export interface CarriedFunction {
  isAsync: boolean;
  parameters: string[];
  /** A block. */
  body: string;
  /** It may hand out documents, which are converted ones. */
  givesDocuments?: boolean;
}

export type Members = Map<string, CarriedFunction | undefined>;

export const lostNames = (members: Members): string[] => [...members].flatMap(([name, code]) => (code ? [] : name));

export const hasCarried = (members: Members): boolean => [...members.values()].some(Boolean);

export interface Hook {
  name: string;
  on: 'document' | 'query';
  when: 'pre' | 'post' | 'error';
  /** Its copy. */
  run?: CarriedFunction;
  /** Or the methods that it chains onto a query. With neither, it cannot be carried over. */
  links?: ts.CallExpression[];
  /** It is a hook before a query that ends by calling `next`. */
  callsNext?: boolean;
  /** It switches `runValidators` on. */
  validates?: boolean;
  /** It does nothing to an update that has none of these keys. */
  onlyFor?: string[];
}

/** How a document is made into a plain object. */
export interface Conversion {
  virtuals?: boolean;
  getters?: boolean;
  transform?: CarriedFunction;
  /** Something takes part that cannot be carried over. */
  custom: boolean;
}

export type ScalarType = 'String' | 'Number' | 'Boolean' | 'Date' | 'ObjectId' | 'Buffer' | 'Mixed';

export type DocumentDefault =
  | { kind: 'value'; value: unknown }
  | { kind: 'now' | 'newId' }
  /** An expression of the user's, which is carried over. */
  | { kind: 'code'; code: string; readsDocument?: true }
  | { kind: 'computed' };

/** A validator. On a list it checks each item. */
export interface Check {
  kind: 'required' | 'enum' | 'min' | 'max' | 'minlength' | 'maxlength' | 'regexp' | 'user defined';
  limit?: unknown;
  /** The user's `validate` option, in any of its forms. */
  code?: string;
  /** No other document may have the same values in these fields. */
  unique?: { fields: DocumentField[]; message: string; type: string };
  /** It checks a list as a whole. */
  whole?: true;
  message?: string;
}

export interface DocumentField {
  /** Its key in a document, which is also what the application's code calls it. */
  path: string;
  /** Its name in the Prisma schema. */
  name: string;
  type: ScalarType | 'Map' | 'Composite';
  list: boolean;
  shape?: Shape;
  /** The type of a map's values. */
  of?: ScalarType;
  /** Set where Prisma cannot read and write it as the old ORM did. Without `prismaType` it is not in the schema. */
  foreign?: { what: string; prismaType?: string };
  /** The model that its `ref` names. */
  target?: Collection;
  /** The relation fields, for one ref at the top of a document. */
  relation?: { name: string; back: string };
  default?: DocumentDefault;
  timestamp?: 'createdAt' | 'updatedAt';
  /** `code` is the user's function that says whether it is required. */
  required?: { message?: string; code?: string };
  checks: Check[];
  /** String methods that are applied to each value. */
  setters: ('trim' | 'toLowerCase' | 'toUpperCase')[];
  /** The user's setter and getter. */
  setter?: string;
  getter?: string;
  /** For a virtual that is populated: the documents of `target` whose `foreign` has the value of `local`. */
  join?: { local: DocumentField; foreign: DocumentField };
  /** Mongoose stored whatever it was given, so an id may be there as text. */
  uncast?: true;
  /** It is read only when a query asks for it. */
  hidden: boolean;
  /** It is read even when a query asks for other fields only. */
  alwaysRead?: true;
  immutable: boolean;
  /** Where functions of the user's take part that cannot be carried over. */
  custom: Set<'validate' | 'set' | 'get'>;
  /** TypeScript lets it be missing. */
  typedOptional: boolean;
  /** The type that the project gives it. */
  declared?: TypePart[];
}

export interface DocumentIndex {
  name: string;
  kind: 'unique' | 'index' | 'fulltext';
  /** Each key leads through composite fields to a scalar one. */
  keys: { fields: DocumentField[]; descending: boolean }[];
  /** Why Prisma cannot express it. Its uniqueness still holds. */
  leftOut?: string;
}

/** Whether schema.prisma has it. */
export const isInSchema = ({ foreign }: DocumentField): boolean => !foreign || foreign.prismaType !== undefined;

export function fieldAt(shape: Shape, path: string | undefined): DocumentField | undefined {
  return shape.fields.find((field) => field.path === path);
}

/** The fields that a dotted path leads through, if the shape has them all. */
export function fieldsAlong(shape: Shape, path: string): DocumentField[] | undefined {
  const fields: DocumentField[] = [];
  for (const part of path.split('.')) {
    const owner = fields.length > 0 ? fields.at(-1)!.shape : shape;
    const field = owner && fieldAt(owner, part);
    if (!field) return undefined;
    fields.push(field);
  }
  return fields;
}

/** A shape, its variants, and all those inside them. */
export function shapesIn(shape: Shape): Shape[] {
  const inner = withVariants(shape).flatMap(({ fields }) =>
    fields.flatMap((field) => (field.shape ? shapesIn(field.shape) : [])),
  );
  return [...new Set([...withVariants(shape), ...inner])];
}

/** The shapes that a document may have, if it is read or made as one of this shape. */
export const withVariants = <S extends Shape>(shape: S): S[] => [shape, ...(shape.variants ?? [])];

/** The shape that stands for it in the Prisma schema. */
export const baseOf = <S extends Shape>(shape: S): S => (shape.variantOf?.base as S | undefined) ?? shape;

/** A shape with the fields that any of its variants has. Of those with one path, it has the first. */
export function withAllFields<S extends Shape>(shape: S): S {
  if (!shape.variants) return shape;
  const all = withVariants(shape).flatMap(({ fields }) => fields);
  return { ...shape, fields: all.filter((field) => all.find(({ path }) => path === field.path) === field) };
}

/** The field at a path in each variant that has one. */
export const twinsAt = (shape: Shape, path: string): DocumentField[] =>
  withVariants(shape).flatMap((each) => fieldAt(each, path) ?? []);

/** These fields and all those inside them. */
export function withInnerFields(fields: DocumentField[]): DocumentField[] {
  return fields.flatMap((field) => [
    field,
    ...withInnerFields(field.shape ? withVariants(field.shape).flatMap((each) => each.fields) : []),
  ]);
}

export function allShapes({ models }: DocumentModel): Shape[] {
  return [...new Set([...models, ...models.flatMap(shapesIn)])];
}

export const isCollection = (shape: Shape): shape is Collection => shape.kind === 'model';

/** The generated TypeScript type of a shape's documents. */
export const documentType = ({ name }: Shape): string => `${name}Record`;

/** The name of a static in the client, where a model and its variants are one. */
export function staticName(model: Shape, name: string): string {
  const isShared = withVariants(baseOf(model)).some((other) => other !== model && other.statics.has(name));
  return model.variantOf && isShared ? `${name}For${model.name}` : name;
}

/** Whether it has the validator of mongoose-unique-validator, which calls `find` in the course of a write. */
export const checksUniqueness = ({ fields }: Collection): boolean =>
  fields.some(({ checks }) => checks.some((check) => check.unique));
