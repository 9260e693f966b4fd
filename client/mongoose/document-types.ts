import {
  documentType,
  fieldAt,
  hasCarried,
  isCollection,
  withVariants,
  type DocumentField,
  type DocumentModel,
  type Shape,
  type TypePart,
} from '../../schema-converters/document-model.js';
import { KEPT_MEMBERS } from '../../schema-converters/mongoose/internals.js';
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

export const virtualsName = ({ name }: Shape): string => `${lowerFirst(name)}Virtuals`;

export const methodsName = ({ name }: Shape): string => `${lowerFirst(name)}Methods`;

export const settersName = ({ name }: Shape): string => `${lowerFirst(name)}Setters`;
export const staticsName = ({ name }: Shape): string => `${lowerFirst(name)}Statics`;
export const staticsType = ({ name }: Shape): string => `${name}Statics`;

/** The members that the types in the index file add to any document, and to any list in one. */
export const MEMBER_TYPES = `
/** What every document has besides its fields. */
interface Members {
 isNew: boolean;
 toJSON(options?: object): this;
 toObject(options?: object): this;
 equals(other: unknown): boolean;
 get(path: string): any;
 set(path: string | object, value?: unknown): this;
 isModified(path?: string | string[]): boolean;
 markModified(path: string): void;
}

/** A list in a document converts what is added to it. */
interface List<Item> extends Array<Item> {
 push(...items: unknown[]): number;
 addToSet(...items: unknown[]): Item[];
 pull(...items: unknown[]): this;
 remove(...items: unknown[]): this;
 id(id: unknown): Item | null;
}`;

/** `specifier` says how the generated file names one of the project's. */
function valueType(
  { type, shape, of, relation, target, list, declared }: DocumentField,
  specifier: (file: string) => string,
): string {
  const item =
    type === 'Composite'
      ? documentType(shape!)
      : type === 'Map'
        ? `Map<string, ${VALUE_TYPES[of!]}>`
        : VALUE_TYPES[type];
  const text = (part: TypePart): string =>
    typeof part === 'string'
      ? part
      : 'file' in part
        ? `import(${JSON.stringify(specifier(part.file))}).${part.name}`
        : documentType(part);
  const one = declared?.map(text).join('') ?? (list ? `List<${item}>` : item);
  if (!relation || declared?.includes(target!)) return one;
  const included = `{ ${relation.name}: infer Inner }`;
  return `Args extends { include: ${included} } | { select: ${included} } ? ${documentType(target!)}<Inner> : ${one}`;
}

/** The TypeScript type of a shape's documents. `Args` are those of the query, and say which refs are populated. */
export function documentInterface(shape: Shape, specifier: (file: string) => string): string {
  const fields = shape.fields.filter(({ foreign }) => !foreign);
  const members = [
    ...fields.map(
      (field) =>
        `${JSON.stringify(field.path)}${field.typedOptional ? `?: (${valueType(field, specifier)})${field.declared ? '' : ' | null'}` : `: ${valueType(field, specifier)}`};`,
    ),
    ...(shape.behaviour.hasIdVirtual ? ['id: string;'] : []),
    ...(shape.kind === 'subdocument' ? ['remove', 'deleteOne'] : []).flatMap((name) =>
      fieldAt(shape, name) || shape.virtuals.has(name) || shape.behaviour.methods.has(name) ? [] : `${name}(): void;`,
    ),
    ...[...shape.virtuals].flatMap(([name, code]) =>
      code ? `${JSON.stringify(name)}: ReturnType<(typeof ${virtualsName(shape)})[${JSON.stringify(name)}]>;` : [],
    ),
    ...[...shape.behaviour.populates].flatMap(([name, field]) =>
      field ? `${JSON.stringify(name)}: ${documentType(field.target!)}${field.list ? '[]' : ' | null'};` : [],
    ),
    ...[...shape.behaviour.methods].flatMap(([name, code]) =>
      code
        ? `${JSON.stringify(name)}: OmitThisParameter<(typeof ${methodsName(shape)})[${JSON.stringify(name)}]>;`
        : [],
    ),
  ];
  const own = [...fields.map(({ path }) => path), ...shape.virtuals.keys(), ...shape.behaviour.methods.keys()].filter(
    (name) => KEPT_MEMBERS.has(name) && name !== 'id',
  );
  const base = own.length > 0 ? `Omit<Members, ${own.map((name) => JSON.stringify(name)).join(' | ')}>` : 'Members';
  const parameter = members.some((member) => member.includes('Args extends')) ? 'Args' : '_Args';
  return `interface ${documentType(shape)}${isCollection(shape) ? `<${parameter} = unknown>` : ''}${shape.kind === 'nested' ? '' : ` extends ${base}`} {\n${members.join('\n')}\n}`;
}

export function documentsInterface({ models }: DocumentModel): string {
  const entries = (some: Shape[], type: (model: Shape) => string): string =>
    `{\n${some.map((model) => `${lowerFirst(model.name)}: ${type(model)};`).join('\n')}\n}`;
  const statics = entries(
    models,
    (model) =>
      withVariants(model)
        .filter((each) => hasCarried(each.statics))
        .map(staticsType)
        .join(' & ') || 'unknown',
  );
  return `interface Documents<Args> ${entries(models, (model) => `${documentType(model)}<Args>`)}\n\ninterface Statics ${statics}`;
}
