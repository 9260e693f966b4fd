import {
  isCollection,
  type DocumentField,
  type DocumentModel,
  type Shape,
} from '../../schema-converters/document-model.js';
import { lowerFirst } from '../../schema-converters/names.js';

const VALUE_TYPES = {
  String: 'string',
  Number: 'number',
  Boolean: 'boolean',
  Date: 'Date',
  ObjectId: 'mongoose.Types.ObjectId',
  Buffer: 'Buffer',
  // Mongoose types a Mixed field so, and the application's code counts on that.
  Mixed: 'any',
};

export const documentType = ({ name }: Shape): string => `${name}Document`;
export const virtualsName = ({ name }: Shape): string => `${lowerFirst(name)}Virtuals`;

function valueType({ type, shape, of, relation, target, list }: DocumentField): string {
  const one =
    type === 'Composite'
      ? documentType(shape!)
      : type === 'Map'
        ? `Map<string, ${VALUE_TYPES[of!]}>`
        : VALUE_TYPES[type];
  if (!relation) return list ? `${one}[]` : one;
  const included = `{ ${relation.name}: infer Inner }`;
  return `Args extends { include: ${included} } | { select: ${included} } ? ${documentType(target!)}<Inner> : ${one}`;
}

/** The TypeScript type of a shape's documents. `Args` are those of the query, and say which refs are populated. */
export function documentInterface(shape: Shape): string {
  const fields = shape.fields.filter(({ foreign }) => !foreign);
  const members = [
    ...fields.map(
      (field) =>
        `${JSON.stringify(field.path)}${field.typedOptional ? `?: (${valueType(field)}) | null` : `: ${valueType(field)}`};`,
    ),
    ...(shape.behaviour.hasIdVirtual ? ['id: string;'] : []),
    ...[...shape.virtuals].flatMap(([name, code]) =>
      code ? `${JSON.stringify(name)}: ReturnType<(typeof ${virtualsName(shape)})[${JSON.stringify(name)}]>;` : [],
    ),
    ...['toJSON(): this;', 'toObject(): this;', 'equals(other: unknown): boolean;'].filter(
      (member) => shape.kind !== 'nested' && !fields.some(({ path }) => member.startsWith(`${path}(`)),
    ),
  ];
  const parameter = fields.some(({ relation }) => relation) ? 'Args' : '_Args';
  return `interface ${documentType(shape)}${isCollection(shape) ? `<${parameter} = unknown>` : ''} {\n${members.join('\n')}\n}`;
}

export function documentsInterface({ models }: DocumentModel): string {
  return `interface Documents<Args> {\n${models.map((model) => `${lowerFirst(model.name)}: ${documentType(model)}<Args>;`).join('\n')}\n}`;
}
