import {
  GraphQLError,
  Kind,
  parse,
  Source,
  TokenKind,
  valueFromASTUntyped,
  type ASTNode,
  type ConstDirectiveNode,
  type DefinitionNode,
  type FieldDefinitionNode,
  type ObjectTypeDefinitionNode,
  type StringValueNode,
  type TypeNode,
} from 'graphql';
import { words } from '../../analysis/collections.js';
import { MigrationError, type Diagnostic, type Location } from '../../analysis/diagnostics.js';
import { comment } from '../prisma/syntax.js';

interface Declared {
  name: string;
  location: Location;
  /** In Prisma's syntax. */
  comments: string[];
}

/** The arguments of each directive, by its name. */
export type Directives = Map<string, Record<string, unknown>>;

export interface Field extends Declared {
  type: string;
  isList: boolean;
  isRequired: boolean;
  column: string;
  directives: Directives;
}

export interface Type extends Declared {
  table: string;
  fields: Field[];
}

export interface Enum extends Declared {
  values: Declared[];
}

export interface Datamodel {
  types: Type[];
  /** The types that only describe the table of a relation. */
  linkTables: Type[];
  enums: Enum[];
  /** Whether it is in the syntax from before `@id`, under which every relation has a table. */
  isLegacy: boolean;
  diagnostics: Diagnostic[];
}

const SCALARS = words('ID UUID String Int Float Boolean DateTime Json');
const LINK_TABLE = ['relationTable', 'linkTable'];
const UNDERSTOOD = words(
  `id unique default createdAt updatedAt db relation scalarList sequence rename ${LINK_TABLE.join(' ')}`,
);
/** These say that the tables are not laid out by Prisma 1's rules. */
const REFUSED = words('embedded pgTable pgColumn pgRelation pgRelationTable pgDefault mongoRelation');

export function refuse({ location }: { location: Location }, message: string): never {
  throw new MigrationError('unsupported-datamodel', message, location);
}

const placeOf = ({ loc }: ASTNode): Location => ({ file: loc!.source.name, line: loc!.startToken.line });

function definitionsIn([file, text]: [string, string]): readonly DefinitionNode[] {
  try {
    return /^\s*[^\s#]/m.test(text) ? parse(new Source(text, file)).definitions : [];
  } catch (error) {
    if (!(error instanceof GraphQLError)) throw error;
    throw new MigrationError('parse-error', `this is not a Prisma 1 datamodel: ${error.message}`, {
      file,
      line: error.locations?.[0]?.line ?? 1,
    });
  }
}

function declared(node: ASTNode & { name: { value: string }; description?: StringValueNode }): Declared {
  const { startToken, endToken } = node.loc!;
  const remarks: string[] = [];
  for (
    let token = startToken.prev;
    token?.kind === TokenKind.COMMENT && token.prev!.line < token.line;
    token = token.prev
  )
    remarks.unshift(token.value);
  if (endToken.next?.kind === TokenKind.COMMENT && endToken.next.line === endToken.line)
    remarks.push(endToken.next.value);
  const described = node.description?.value.split('\n').map((line) => comment(line, '///')) ?? [];
  return {
    name: node.name.value,
    location: placeOf(node),
    comments: [...remarks.map((text) => comment(text.trim())), ...described],
  };
}

function directivesOf(nodes: readonly ConstDirectiveNode[] = [], diagnostics: Diagnostic[]): Directives {
  return new Map(
    nodes.map((node) => {
      const [name, location] = [node.name.value, placeOf(node)];
      if (REFUSED.has(name))
        refuse(
          { location },
          `@${name} describes a database that Prisma 1 did not lay out. Use \`prisma db pull\` for it.`,
        );
      if (!UNDERSTOOD.has(name))
        diagnostics.push({ code: 'directive-dropped', ...location, message: `@${name} is not carried over` });
      const values = Object.fromEntries(
        (node.arguments ?? []).map((each) => [each.name.value, valueFromASTUntyped(each.value)]),
      );
      // Prisma Client puts such names into its SQL as they are.
      if (/["`\p{Cc}]/u.test(String(values.name)))
        refuse({ location }, `the name in @${name} has a quote or a control character, which Prisma cannot query.`);
      return [name, values];
    }),
  );
}

const storedName = (directives: Directives, name: string): string => String(directives.get('db')?.name ?? name);
const nameIn = (type: TypeNode): string => (type.kind === Kind.NAMED_TYPE ? type.name.value : nameIn(type.type));

function fieldOf(node: FieldDefinitionNode, diagnostics: Diagnostic[]): Field {
  const directives = directivesOf(node.directives, diagnostics);
  const isList = (node.type.kind === Kind.NON_NULL_TYPE ? node.type.type : node.type).kind === Kind.LIST_TYPE;
  const isRequired = !isList && node.type.kind === Kind.NON_NULL_TYPE;
  return {
    ...declared(node),
    type: nameIn(node.type),
    isList,
    isRequired,
    column: storedName(directives, node.name.value),
    directives,
  };
}

function typeOf(node: ObjectTypeDefinitionNode, diagnostics: Diagnostic[]): Type {
  const table = storedName(directivesOf(node.directives, diagnostics), node.name.value);
  return { ...declared(node), table, fields: (node.fields ?? []).map((field) => fieldOf(field, diagnostics)) };
}

/** A field that the server keeps without the datamodel naming it. */
export function hiddenField({ location }: Declared, name: string, type: string): Field {
  return { name, location, comments: [], type, isList: false, isRequired: true, column: name, directives: new Map() };
}

/** In the older syntax every table has these columns, declared or not, and their names give them their meaning. */
function addReservedFields(type: Type): void {
  for (const name of ['id', 'createdAt', 'updatedAt']) {
    if (!type.fields.some((field) => field.name === name))
      type.fields.splice(name === 'id' ? 0 : Infinity, 0, hiddenField(type, name, name === 'id' ? 'ID' : 'DateTime'));
    type.fields.find((field) => field.name === name)!.directives.set(name, {});
  }
}

export const idOf = (type: Type): Field =>
  type.fields.find(({ directives }) => directives.has('id')) ?? refuse(type, `${type.name} has no field with @id.`);

export function readDatamodel(files: [path: string, text: string][]): Datamodel {
  const definitions = files.flatMap(definitionsIn);
  const datamodel: Datamodel = { types: [], linkTables: [], enums: [], isLegacy: false, diagnostics: [] };
  const { types, linkTables, enums, diagnostics } = datamodel;
  for (const node of definitions) {
    if (node.kind === Kind.ENUM_TYPE_DEFINITION)
      enums.push({ ...declared(node), values: (node.values ?? []).map(declared) });
    else if (node.kind === Kind.OBJECT_TYPE_DEFINITION)
      (node.directives?.some(({ name }) => LINK_TABLE.includes(name.value)) ? linkTables : types).push(
        typeOf(node, diagnostics),
      );
    else if (node.kind !== Kind.SCALAR_TYPE_DEFINITION && node.kind !== Kind.INTERFACE_TYPE_DEFINITION)
      refuse({ location: placeOf(node) }, 'only types and enums can be converted.');
  }
  if (types.length === 0)
    throw new MigrationError('no-models', 'this datamodel has no type.', { file: files[0]![0], line: 1 });
  const known = new Set([...SCALARS, ...[...types, ...enums].map(({ name }) => name)]);
  const fields = types.flatMap((type) => type.fields);
  for (const field of fields)
    if (!known.has(field.type)) refuse(field, `${field.name} has the type ${field.type}, which is not declared.`);
  datamodel.isLegacy = !fields.some(({ directives }) => directives.has('id'));
  types.forEach(datamodel.isLegacy ? addReservedFields : idOf);
  return datamodel;
}
