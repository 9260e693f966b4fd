import { unique } from '../../analysis/collections.js';
import {
  fieldAt,
  isCollection,
  twinsAt,
  withAllFields,
  withVariants,
  type Collection,
  type DocumentField,
  type DocumentIndex,
  type DocumentModel,
  type Shape,
} from '../document-model.js';
import { Names } from '../names.js';
import { comment, present, quote, withArguments } from './syntax.js';

/** A number may be stored as any of BSON's three kinds, and only Float reads them all whole. */
const SCALARS: Record<Exclude<DocumentField['type'], 'Composite'>, string> = {
  String: 'String',
  Number: 'Float',
  Boolean: 'Boolean',
  Date: 'DateTime',
  ObjectId: 'String',
  Buffer: 'Bytes',
  Mixed: 'Json',
  Map: 'Json',
};

const LITERAL_TYPES: Partial<Record<DocumentField['type'], string>> = {
  String: 'string',
  Number: 'number',
  Boolean: 'boolean',
};

/** The argument of `@default`, where Prisma can make the value itself. */
export function schemaDefault(field: DocumentField): string | undefined {
  const given = field.default;
  if (field.foreign || field.shape) return undefined;
  if (field.timestamp === 'createdAt' && !given) return 'now()';
  if (given?.kind === 'now') return field.type === 'Date' && !field.list ? 'now()' : undefined;
  if (given?.kind !== 'value' || Array.isArray(given.value) !== field.list || field.setters.length > 0)
    return undefined;
  const isLiteral = (item: unknown): boolean =>
    typeof item === LITERAL_TYPES[field.type] && (typeof item !== 'number' || /^-?[\d.]+$/.test(String(item)));
  return [given.value].flat().every(isLiteral) && field.type !== 'Mixed' ? JSON.stringify(given.value) : undefined;
}

const isOnOneField = ({ kind, keys, leftOut }: DocumentIndex): boolean =>
  kind === 'unique' && !leftOut && keys.length === 1 && keys[0]!.fields.length === 1;

/** Every field but the key is optional: an update can remove even a required one, and Prisma would then read no row. */
function fieldLines(field: DocumentField, owner: Shape): string[] {
  const type = field.foreign
    ? field.foreign.prismaType
    : field.type === 'Composite'
      ? field.shape!.name
      : SCALARS[field.type];
  if (!type) return [];
  const model = isCollection(owner) ? owner : undefined;
  const isKey = model?.key === field;
  const index = model?.indexes.find((each) => isOnOneField(each) && each.keys[0]!.fields[0] === field);
  const holders = withVariants(owner).filter((each) => fieldAt(each, field.path));
  const isInAll = holders.length === withVariants(owner).length;
  const twins = twinsAt(owner, field.path);
  const isShared = isInAll && twins.every((twin) => schemaDefault(twin) === schemaDefault(field));
  const value = isKey && field.default?.kind === 'newId' ? 'auto()' : model && isShared && schemaDefault(field);
  const listed = twins.map(({ checks }) => checks.find(({ kind }) => kind === 'enum')?.limit as unknown[] | undefined);
  const allowed =
    field === owner.discriminator
      ? (listed[0] ?? owner.variants!.map(({ variantOf }) => variantOf!.value))
      : listed.every(Boolean) && unique(listed.flat());
  const line = present([
    field.name,
    type + (field.list ? '[]' : isKey ? '' : '?'),
    isKey && '@id',
    index && withArguments('@unique', [`map: ${quote(index.name)}`, index.keys[0]!.descending && 'sort: Desc']),
    value && `@default(${value})`,
    model && field.timestamp === 'updatedAt' && '@updatedAt',
    field.name !== field.path && `@map(${quote(field.path)})`,
    field.type === 'ObjectId' && '@db.ObjectId',
  ]);
  return present([
    !isInAll && comment(`Only in ${holders.map(({ variantOf }) => variantOf!.name).join(', ')}`, '///'),
    allowed && comment(`One of ${allowed.map((each) => JSON.stringify(each)).join(', ')}`, '///'),
    field.target && !field.relation && comment(`Refers to ${field.target.name}`, '///'),
    line.join(' '),
  ]);
}

/** Prisma needs a name where two models are related in more than one way, or a model to itself. */
function relationName(model: Collection, { target, relation }: DocumentField): string | false {
  const between = [
    ...target!.referrers.filter((each) => each.model === model),
    ...model.referrers.filter((each) => each.model === target),
  ];
  return between.length > 1 && quote(`${model.name}_${relation!.name}`);
}

function forwardLine(model: Collection, field: DocumentField): string {
  const { target, relation, name } = field;
  const keys = [`fields: [${name}]`, `references: [${target!.key.name}]`];
  const attribute = withArguments('@relation', [
    relationName(model, field),
    ...keys,
    'onDelete: NoAction',
    'onUpdate: NoAction',
  ]);
  return `${relation!.name} ${target!.name}? ${attribute}`;
}

function indexLine({ kind, keys, name }: DocumentIndex): string {
  const list = keys.map(
    ({ fields, descending }) => fields.map((field) => field.name).join('.') + (descending ? '(sort: Desc)' : ''),
  );
  return `@@${kind}([${list.join(', ')}], map: ${quote(name)})`;
}

function printModel(model: Collection): string {
  const { fields, referrers, versionKey, indexes, table, name } = withAllFields(model);
  const taken = [
    ...fields.flatMap((field) => [field.name, field.relation?.name ?? '']),
    ...referrers.map(({ field }) => field.relation!.back),
  ];
  const attributes = present([
    ...indexes.map((index) => !index.leftOut && !isOnOneField(index) && indexLine(index)),
    table !== name && `@@map(${quote(table)})`,
  ]);
  const lines = present([
    ...fields.flatMap((field) => [...fieldLines(field, model), field.relation && forwardLine(model, field)]),
    versionKey && `${new Names(taken).take('v')} Int? @default(0) @map(${quote(versionKey)}) @ignore`,
    ...referrers.map((from) => {
      const named = relationName(from.model, from.field);
      return `${from.field.relation!.back} ${from.model.name}[]${named ? ` @relation(${named})` : ''}`;
    }),
    ...(attributes.length > 0 ? ['', ...attributes] : []),
  ]);
  return [...model.remarks.map((remark) => comment(`${remark}.`)), `model ${name} {`, ...lines, '}'].join('\n');
}

/** The composite types inside a shape. Variants have one between them for each field. */
const typesIn = (shape: Shape): Shape[] =>
  withAllFields(shape).fields.flatMap((field) => (field.shape ? [field.shape, ...typesIn(field.shape)] : []));

const PREAMBLE = `generator client {
provider = "prisma-client-js"
}

datasource db {
provider = "mongodb"
url = env("DATABASE_URL")
}`;

/** The schema's text, not yet formatted. */
export function printDocumentSchema(dataModel: DocumentModel): string {
  const blocks = unique([...dataModel.models, ...dataModel.models.flatMap(typesIn)]).map((shape) =>
    isCollection(shape)
      ? printModel(shape)
      : [`type ${shape.name} {`, ...withAllFields(shape).fields.flatMap((field) => fieldLines(field, shape)), '}'].join(
          '\n',
        ),
  );
  return [PREAMBLE, ...blocks, ...dataModel.extraBlocks].join('\n\n');
}
