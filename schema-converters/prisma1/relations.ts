import { entry } from '../../analysis/collections.js';
import type { Diagnostic } from '../../analysis/diagnostics.js';
import { Names } from '../names.js';
import { backListNames, comesFirst, relationPairs, type RelationEnd } from '../prisma/relation-pairs.js';
import { hiddenField, refuse, type Datamodel, type Field, type Type } from './datamodel.js';

export interface End extends RelationEnd {
  type: Type;
  field: Field;
}

/** The table in which Prisma 1 keeps the links of a relation. */
export interface LinkTable {
  name: string;
  /** The columns with the ids of the first side's rows, and of the second's. */
  columns: [string, string];
  /** The column with an id of the link's own. */
  id?: string;
}

/** The foreign key that stands for a 1-1 or 1-n relation in the end. */
export interface ForeignKey {
  holder: End;
  other: End;
  /** The name of the scalar field. */
  field: string;
  column: string;
  cascades: boolean;
}

export interface Relation {
  name: string;
  /** In Prisma's order. */
  ends: [End, End];
  table?: LinkTable;
  key?: ForeignKey;
}

/** Prisma 1 shortens a longer name, and its releases differ in how far. */
const LONGEST_NAME = 54;

const option = ({ field }: End, name: string): unknown => field.directives.get('relation')?.[name];
const cascades = (end: End): boolean => option(end, 'onDelete') === 'CASCADE';
const label = ({ owner, name }: End): string => `${owner}.${name}`;

function declaredEnds({ types }: Datamodel): End[] {
  const names = new Set(types.map(({ name }) => name));
  const ends = types.flatMap((type) =>
    type.fields
      .filter((field) => names.has(field.type))
      .map((field): End => {
        const given = field.directives.get('relation')?.name;
        const { name, type: target, location } = field;
        return {
          type,
          field,
          owner: type.name,
          name,
          target,
          location,
          relationName: given === undefined ? undefined : String(given),
        };
      }),
  );
  // Where two models are joined by one field each, a name on either side is the name of both.
  for (const end of ends.filter(({ relationName, owner, target }) => relationName === undefined && owner !== target)) {
    const between = (owner: string, target: string): End[] =>
      ends.filter((each) => each.owner === owner && each.target === target);
    const opposite = between(end.target, end.owner);
    if (opposite.length === 1 && between(end.owner, end.target).length === 1)
      end.relationName = opposite[0]!.relationName;
  }
  return ends;
}

function linkTableOf({ linkTables, isLegacy }: Datamodel, name: string, [a, b]: [End, End]): LinkTable {
  const own = linkTables.find((each) => each.name === name);
  if (!own) return { name: `_${name}`, columns: ['A', 'B'], id: isLegacy ? 'id' : undefined };
  const [first, second] = [a, b].map(({ owner }) => own.fields.find(({ type }) => type === owner));
  if (!first || !second || first === second)
    refuse(own, `${name} does not tell which of its columns belongs to ${label(a)}, and which to ${label(b)}.`);
  return {
    name: own.table,
    columns: [first.column, second.column],
    id: own.fields.find(({ directives }) => directives.has('id'))?.column,
  };
}

/** The side whose table has the column already. */
function inlineEnd(ends: End[], isLegacy: boolean): End | undefined {
  const singles = ends.filter(({ field }) => !field.isList);
  if (isLegacy || ends.some((end) => option(end, 'link') === 'TABLE')) return undefined;
  if (singles.length < 2) return singles[0];
  const inline = singles.filter((end) => option(end, 'link') === 'INLINE');
  return inline.length === 1
    ? inline[0]
    : refuse(ends[0]!, `${label(ends[0]!)} is in a 1-1 relation, so exactly one of its sides needs \`link\`.`);
}

/** The side that gets a new column: the one that a cascade deletes, or else a required one. */
function newHolder([a, b]: [End, End]): End | undefined {
  const weight = (end: End): number => 2 * Number(cascades(end === a ? b : a)) + Number(end.field.isRequired);
  return [a, b].filter(({ field }) => !field.isList).sort((x, y) => weight(y) - weight(x))[0];
}

function notesOn({ ends, key, table }: Relation): Diagnostic[] {
  const notes: Diagnostic[] = [];
  const note = (code: string, end: End, message: string): number =>
    notes.push({ code, ...end.location, message: `${label(end)} ${message}` });
  for (const end of ends) {
    if (cascades(end) && end !== key?.other)
      note(
        'cascade-dropped',
        end,
        `cascades in a direction that no foreign key can. Delete the rows of ${end.target} in your code`,
      );
    if (end === key?.other && end.field.isRequired)
      note(
        'optional-side',
        end,
        'is now optional, since the side of a 1-1 relation without the column cannot be required',
      );
  }
  if (table && ends[0].owner === ends[1].owner)
    note(
      'self-relation',
      ends[0],
      `is taken to start from column A of ${table.name}. If a field of this relation was ever renamed, check that on one row`,
    );
  return notes;
}

/** How each relation is stored, and will be. Where only one side is declared, the other type gets a list. */
export function readRelations(datamodel: Datamodel): Relation[] {
  const taken = new Map<Type, Names>();
  const take = (type: Type, ...choices: string[]): string =>
    entry(taken, type, () => new Names(type.fields.flatMap(({ name, column }) => [name, column]))).take(...choices);
  const backOf = (end: End): End => {
    const type = datamodel.types.find(({ name }) => name === end.target)!;
    const field = {
      ...hiddenField(end.field, take(type, ...backListNames(end)), end.owner),
      isList: true,
      isRequired: false,
    };
    type.fields.push(field);
    return { ...end, type, field, owner: end.target, name: field.name, target: end.owner };
  };
  return relationPairs(declaredEnds(datamodel)).map(([first, second = backOf(first)]) => {
    const ends: [End, End] = comesFirst(first, second) ? [first, second] : [second, first];
    const name = first.relationName ?? `${ends[0].owner}To${ends[1].owner}`;
    const inline = inlineEnd(ends, datamodel.isLegacy);
    if (!inline && first.relationName === undefined && name.length > LONGEST_NAME)
      refuse(
        first,
        `the table of ${label(first)} has a shortened name. Give that, without its underscore, in @relation(name:).`,
      );
    const relation: Relation = { name, ends, table: inline ? undefined : linkTableOf(datamodel, name, ends) };
    const holder = inline ?? newHolder(ends);
    if (holder) {
      const [other, field] = [ends.find((end) => end !== holder)!, take(holder.type, `${holder.name}Id`)];
      relation.key = { holder, other, field, column: inline ? holder.field.column : field, cascades: cascades(other) };
    }
    datamodel.diagnostics.push(...notesOn(relation));
    return relation;
  });
}
