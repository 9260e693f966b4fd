import { entry } from '../../analysis/collections.js';
import { MigrationError, type Diagnostic } from '../../analysis/diagnostics.js';
import { identifier, lowerFirst, Names, upperFirst } from '../names.js';
import type { EditedSchema } from '../prisma/edited-schema.js';
import {
  argumentsOf,
  attributeName,
  attributeOf,
  attributesOf,
  baseTypeOf,
  columnOf,
  fieldsOf,
  textIn,
  type Block,
  type Line,
} from '../prisma/parse.js';
import { backListNames } from '../prisma/relation-pairs.js';
import { present, quote, withArguments } from '../prisma/syntax.js';
import { listed, readRelations, type End, type Relation } from './ends.js';

/** A scalar field that is part of a key. */
interface Scalar {
  name: string;
  type: string;
  /** Its native type and its column, as attributes. */
  attributes: string[];
  isNew?: boolean;
}

const INDEXES = ['@@id', '@@unique', '@@index'];
/** These move from a relation field to its scalar fields. */
const OF_COLUMNS = ['@id', '@unique', '@map'];

const list = (names: string[]): string => `[${names.join(', ')}]`;
const namesOf = (scalars: Scalar[]): string[] => scalars.map(({ name }) => name);
const indexed = (attribute: string | undefined): string[] =>
  listed(argumentsOf(attribute)[''] ?? argumentsOf(attribute).fields);

/** Gives each relation of a preview-era schema the fields that Prisma has asked for since 2.0. */
export class RelationUpgrade {
  private readonly diagnostics: Diagnostic[] = [];
  private readonly models: Map<string, Block>;
  private readonly relations: Relation[];
  private readonly names = new Map<string, Names>();
  private readonly scalars = new Map<End, Scalar[] | 'pending'>();

  constructor(private readonly schema: EditedSchema) {
    this.models = new Map(schema.blocks.filter(({ kind }) => kind === 'model').map((block) => [block.name, block]));
    this.relations = readRelations(this.models, schema.file);
  }

  /** Edits the schema, and gives what the user should know. */
  apply(): Diagnostic[] {
    for (const relation of this.relations) this.upgrade(relation);
    for (const model of this.models.values()) for (const line of model.lines) this.upgradeIndex(model, line);
    return this.diagnostics;
  }

  private take(model: string, ...choices: string[]): string {
    const declared = (): Names => new Names(fieldsOf(this.models.get(model)!).map(({ words }) => words[0]!));
    return entry(this.names, model, declared).take(...choices);
  }

  private fail({ owner, name, location }: End, message: string): never {
    throw new MigrationError('unsupported-relation', `${owner}.${name} ${message}`, location);
  }

  private note(code: string, { owner, name, location }: End, message: string): void {
    this.diagnostics.push({ code, ...location, message: `${owner}.${name} ${message}` });
  }

  /** The scalar fields behind a field: itself, or those of a relation. */
  private scalarsAt(model: Block, name: string): Scalar[] | undefined {
    const holder = this.relations.find(
      ({ holder }) => holder?.owner === model.name && holder.line && holder.name === name,
    )?.holder;
    if (holder) return this.scalarsOf(holder);
    const line = fieldsOf(model).find(({ words }) => words[0] === name);
    if (!line || this.models.has(baseTypeOf(line))) return undefined;
    return [{ name, type: baseTypeOf(line), attributes: line.attributes.filter((each) => each.startsWith('@db.')) }];
  }

  /** The fields that a relation points at, as the old schema names them. */
  private referencedBy(end: End): string[] {
    const target = this.models.get(end.target)!;
    const id = fieldsOf(target).find((line) => attributeOf(line, '@id'));
    const names =
      end.references.length > 0 ? end.references : id ? [id.words[0]!] : indexed(attributesOf(target, '@@id')[0]);
    return names.length > 0 ? names : this.fail(end, `points at ${end.target}, which has no id. Add \`references\`.`);
  }

  private keyOf(end: End): Scalar[] {
    return this.referencedBy(end).flatMap(
      (name) =>
        this.scalarsAt(this.models.get(end.target)!, name) ??
        this.fail(end, `references ${name}, which is no column of ${end.target}.`),
    );
  }

  private columnsOf(end: End): string[] {
    const { '': first, name = first } = argumentsOf(end.line && attributeOf(end.line, '@map'));
    if (name) return listed(name).map((column) => textIn(column) ?? column);
    const referenced = this.referencedBy(end);
    return referenced.length === 1 ? [end.name] : referenced.map((field) => `${end.name}_${field}`);
  }

  private scalarsOf(end: End): Scalar[] {
    const known = this.scalars.get(end);
    if (known) return known === 'pending' ? this.fail(end, 'is part of a key that leads back to itself.') : known;
    this.scalars.set(end, 'pending');
    const [key, columns] = [this.keyOf(end), this.columnsOf(end)];
    if (key.length !== columns.length)
      this.fail(end, `points at a key of ${key.length} columns, and names ${columns.length}. List them in @map([…]).`);
    const own = fieldsOf(this.models.get(end.owner)!).filter((line) => !this.models.has(baseTypeOf(line)));
    const scalars = key.map(({ name: referenced, type, attributes }, index): Scalar => {
      const column = columns[index]!;
      const native = attributes.filter((each) => each.startsWith('@db.'));
      const existing = own.find((line) => columnOf(line) === column);
      if (existing) return { name: existing.words[0]!, type, attributes: native };
      const suffixed = end.name + (key.length === 1 ? 'Id' : upperFirst(referenced));
      const name = this.take(end.owner, ...(column === end.name ? [] : [identifier(column)]), suffixed);
      return { name, type, isNew: true, attributes: present([name !== column && `@map(${quote(column)})`, ...native]) };
    });
    this.scalars.set(end, scalars);
    return scalars;
  }

  private upgrade({ holder, others }: Relation): void {
    if (holder) this.writeHolder(holder, others[0]!.arity !== '[]');
    for (const end of others) {
      if (end.line?.attributes.some((each) => ['@id', '@map'].includes(attributeName(each))))
        this.fail(
          end,
          'has @id or @map, but the other side holds the key. Put `references` on the side with the column.',
        );
      if (end.arity === '')
        this.note(
          'optional-side',
          end,
          'is now optional, since the side of a 1-1 relation without the column cannot be required',
        );
      this.writeField(end, end.arity || '?', []);
    }
  }

  private writeHolder(end: End, isOneToOne: boolean): void {
    const scalars = this.scalarsOf(end);
    const fields = list(namesOf(scalars));
    const place = this.writeField(end, end.arity, [
      `fields: ${fields}`,
      `references: ${list(namesOf(this.keyOf(end)))}`,
    ]);
    const model = this.models.get(end.owner)!;
    const has = (name: string): boolean => Boolean(end.line && attributeOf(end.line, name));
    const isKeyed = ['@@id', '@@unique'].some((name) =>
      attributesOf(model, name).some((each) => indexed(each).join() === end.name),
    );
    const constraint = has('@id') ? '@id' : !isKeyed && (has('@unique') || isOneToOne) && '@unique';
    const isInline = scalars.length === 1 && scalars[0]!.isNew;
    for (const { name, type, attributes } of scalars.filter(({ isNew }) => isNew))
      this.schema.addAfter(place, present([name, type + end.arity, isInline && constraint, ...attributes]).join(' '));
    if (constraint && !isInline) this.schema.addAfter(model.end - 1, `@${constraint}(${fields})`);
    if (constraint === '@unique' && !has('@unique'))
      this.note(
        'unique-added',
        end,
        'is one side of a 1-1 relation, so its key is now unique. Add that index to the database if it lacks one',
      );
  }

  /** Gives the line that the field is on, or follows. */
  private writeField(end: End, arity: string, keys: string[]): number {
    const { line, owner, target, relationName } = end;
    const old = line && attributeOf(line, '@relation');
    const { onDelete = 'NONE' } = argumentsOf(old);
    if (onDelete !== 'NONE')
      this.note(
        'on-delete',
        end,
        `had onDelete: ${onDelete}, which is not carried over. Set onDelete to what the foreign key in the database does`,
      );
    const parts = present([relationName !== undefined && quote(relationName), ...keys]);
    const kept = line?.attributes.filter((each) => each !== old && !OF_COLUMNS.includes(attributeName(each))) ?? [];
    const implied = (): string[] =>
      arity === '[]' ? backListNames({ ...end, owner: target, target: owner }) : [lowerFirst(target)];
    const name = line ? end.name : this.take(owner, ...implied());
    const code = present([name, target + arity, parts.length > 0 && withArguments('@relation', parts), ...kept]).join(
      ' ',
    );
    const model = this.models.get(owner)!;
    const place = line?.number ?? fieldsOf(model).at(-1)?.number ?? model.number;
    if (!line) this.schema.addAfter(place, code);
    else if (
      keys.length > 0 ||
      arity !== end.arity ||
      end.references.length > 0 ||
      argumentsOf(old).onDelete ||
      attributeOf(line, '@unique')
    )
      this.schema.replace(place, code);
    return place;
  }

  private upgradeIndex(model: Block, { number, words, attributes: [attribute] }: Line): void {
    if (words.length > 0 || !attribute || !INDEXES.includes(attributeName(attribute))) return;
    const old = indexed(attribute);
    const fields = old.flatMap((name) => this.scalarsAt(model, name)?.map((scalar) => scalar.name) ?? name);
    if (fields.join() === old.join()) return;
    const rest = Object.entries(argumentsOf(attribute)).filter(([key]) => key !== '' && key !== 'fields');
    this.schema.replace(
      number,
      withArguments(attributeName(attribute), [list(fields), ...rest.map(([key, value]) => `${key}: ${value}`)]),
    );
  }
}
