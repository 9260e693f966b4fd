import {
  allShapes,
  isCollection,
  type DocumentField,
  type DocumentModel,
  type Shape,
} from '../../schema-converters/document-model.js';
import type { Layout } from '../layout.js';
import { moduleText } from '../module-text.js';
import { documentInterface, documentsInterface, documentType, virtualsName } from './document-types.js';
import { TABLE_TYPES, tableRuntime } from './runtime.js';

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
    required: required && (required.message ?? true),
    checks: unlessEmpty(field.checks),
    setters: unlessEmpty(field.setters),
    immutable: field.immutable || undefined,
  };
}

const carriedVirtuals = ({ virtuals }: Shape): [string, string | undefined][] =>
  [...virtuals].filter(([, code]) => code);

function shapeEntry(shape: Shape): object {
  const { fields, behaviour } = shape;
  const model = isCollection(shape) ? shape : undefined;
  const uniques = model?.indexes.filter(({ kind }) => kind === 'unique') ?? [];
  const keyPatterns = uniques.map(({ name, keys }) => [
    name,
    Object.fromEntries(keys.map((key) => [key.fields.map(({ path }) => path).join('.'), key.descending ? -1 : 1])),
  ]);
  const stamped = (role: DocumentField['timestamp']): string | undefined =>
    fields.find(({ timestamp }) => timestamp === role)?.path;
  return {
    name: model?.originalName,
    collection: model?.table,
    isReferredTo: model?.referrers.length ? true : undefined,
    nested: shape.kind === 'nested' || undefined,
    fields: Object.fromEntries(
      fields.filter(({ foreign }) => !foreign || foreign.prismaType).map((field) => [field.path, fieldEntry(field)]),
    ),
    uniques: uniques.length > 0 ? Object.fromEntries(keyPatterns) : undefined,
    createdAt: stamped('createdAt'),
    updatedAt: stamped('updatedAt'),
    virtuals: carriedVirtuals(shape).length > 0 ? new Verbatim(virtualsName(shape)) : undefined,
    toJSON: behaviour.toJSON.virtuals,
    toObject: behaviour.toObject.virtuals,
    id: behaviour.hasIdVirtual ? undefined : false,
    minimize: behaviour.minimize ? undefined : false,
  };
}

function virtualsText(shape: Shape): string[] {
  const getters = carriedVirtuals(shape).map(
    ([name, code]) => `${JSON.stringify(name)}(this: ${documentType(shape)}) ${code}`,
  );
  return getters.length > 0 ? [`const ${virtualsName(shape)} = {\n${getters.join(',\n')} };`] : [];
}

/** What the Mongoose schemas say and schema.prisma cannot: old names, defaults, validators and virtuals. */
export function modelsModule(dataModel: DocumentModel, version: number, layout: Layout): Promise<string> {
  const shapes = allShapes(dataModel);
  const library = tableRuntime();
  library.add(`import mongoose from 'mongoose';

${[...shapes.map(documentInterface), documentsInterface(dataModel), ...shapes.flatMap(virtualsText)].join('\n\n')}

/** What schema.prisma cannot say about each model and composite type. */
const models: Record<string, Shape> = {\n${shapes.map((shape) => `${shape.name}: ${literal(shapeEntry(shape))}`).join(',\n')} };

/** The version whose behaviour is kept. */
const mongooseVersion: number = ${version};`);
  const exported = ['models', 'mongooseVersion', 'Documents', ...TABLE_TYPES, ...dataModel.models.map(documentType)];
  return moduleText(library, exported, layout, dataModel.preamble);
}
