import {
  isUnique,
  keysOf,
  type DataModel,
  type ForeignKey,
  type Index,
  type Model,
  type ReferentialAction,
} from '../data-model.js';
import { Names, prismaConstraintName, typeNames } from '../names.js';
import {
  argumentsOf,
  attributeOf,
  attributesOf,
  baseTypeOf,
  columnOf,
  fieldsOf,
  itemsIn,
  lineText,
  tableOf,
  textIn,
  type Block,
  type Line,
} from '../prisma/parse.js';
import { Columns, ignoredColumn } from './columns.js';
import type { Pulled } from './pulled.js';

/** Sequelize's own records of the migrations and seeders that have run. */
const BOOKKEEPING = /^Sequelize(Meta|Data)$/i;

const nameIn = (item: string): string => /^\w+/.exec(item)![0];

/** Takes the structure of the tables from the database, and keeps the models' names, relations, timestamps and defaults. */
class Overlay {
  private readonly models = new Map<Block, Model>();
  /** The new name of each pulled field. */
  private readonly fieldNames = new Map<Line, string>();
  private readonly taken = new Map<Model, Names>();
  /** The pulled relation fields that a model's own relation stands for. */
  private readonly replaced = new Set<Line>();
  private readonly columns: Columns;

  constructor(
    private readonly dataModel: DataModel,
    private readonly pulled: Pulled,
  ) {
    this.columns = new Columns(pulled);
  }

  run(): void {
    const { dataModel, pulled } = this;
    const tables = [...pulled.ofKind('model'), ...pulled.ofKind('view')].filter(
      (block) => !BOOKKEEPING.test(tableOf(block)),
    );
    for (const model of dataModel.models) {
      const isInSchema = (block: Block): boolean =>
        (textIn(argumentsOf(attributesOf(block, '@@schema')[0])['']) ?? model.schema) ===
        (model.schema ?? (attributesOf(block, '@@schema')[0] && 'public'));
      const block = tables.find((each) => each.kind === 'model' && tableOf(each) === model.table && isInSchema(each));
      if (block) this.models.set(block, model);
      else this.stop(model, 1, `the database has no table ${model.table}`);
    }
    for (const [block, model] of this.models) this.alignFields(block, model);
    const taken = typeNames();
    for (const { name, fields } of dataModel.models)
      for (const each of [name, ...fields.flatMap((field) => field.enum?.name ?? [])]) taken.take(each);
    const others = [...tables, ...pulled.ofKind('enum')].filter(({ name }) => !pulled.names.has(name));
    for (const block of others) pulled.keep(block, taken);
    for (const [block, model] of this.models) this.alignKeys(block, model);
    for (const model of dataModel.models)
      model.foreignKeys = model.foreignKeys.filter((key) => this.alignForeignKey(key));
    for (const block of tables) for (const line of this.relationsOf(block)) this.nameRelation(block, line);
    for (const [block, model] of this.models) this.addRemainder(block, model);
    for (const block of others) {
      if (block.kind !== 'enum') pulled.disagree(block.number, `no model stands for the table ${tableOf(block)}`);
      dataModel.extraBlocks.push(
        pulled.text(
          block,
          block.lines.map((line) => this.renamed(block, line)),
        ),
      );
    }
  }

  private stop(model: Model, line: number, message: string): void {
    this.pulled.disagree(line, `${model.originalName}: ${message}`);
    model.obstacles.push({ code: 'model-option', detail: `${model.originalName}: ${message}` });
  }

  private relationsOf(block: Block): Line[] {
    return fieldsOf(block).filter((line) => /^(model|view)$/.test(this.pulled.blockOf(line)?.kind ?? ''));
  }

  private alignFields(block: Block, model: Model): void {
    const { pulled } = this;
    const lines = fieldsOf(block).filter((line) => !this.relationsOf(block).includes(line));
    const incoming = this.dataModel.models.flatMap(({ foreignKeys }) =>
      foreignKeys.filter(({ target }) => target === model),
    );
    const relations = [...model.foreignKeys.map(({ forward }) => forward), ...incoming.map(({ back }) => back)];
    const names = new Names([...model.fields, ...relations].map(({ name }) => name));
    pulled.names.set(block.name, model.name);
    this.taken.set(model, names);
    model.schema = textIn(argumentsOf(attributesOf(block, '@@schema')[0])['']);
    model.fields = model.fields.filter((field) => {
      const line = lines.find((each) => columnOf(each) === field.column);
      if (!line) return void this.stop(model, block.number, `the table has no column ${field.column}`);
      if (!this.columns.align(field, line, `${model.originalName}.${field.name}`))
        model.obstacles.push({
          code: 'model-option',
          detail: `${model.originalName}.${field.name} has another type in the database`,
        });
      return this.fieldNames.set(line, field.name);
    });
    for (const line of lines) if (!this.fieldNames.has(line)) this.fieldNames.set(line, names.take(line.words[0]!));
  }

  private newName(block: Block, name: string): string {
    return this.fieldNames.get(fieldsOf(block).find(({ words }) => words[0] === name)!) ?? name;
  }

  private renamedList(block: Block, list: string | undefined): string {
    return `[${itemsIn(list)
      .map((item) => this.newName(block, nameIn(item)) + item.slice(nameIn(item).length))
      .join(', ')}]`;
  }

  /** Each primary or unique key of a pulled table, with the attribute that gives it. */
  private keysIn(block: Block, kind: 'id' | 'unique'): [Index, Line][] {
    return block.lines.flatMap((line): [Index, Line][] => {
      const attribute = attributeOf(line, line.words.length > 0 ? `@${kind}` : `@@${kind}`);
      if (!attribute) return [];
      const given = argumentsOf(attribute);
      const items = line.words[0]
        ? [line.words[0] + attribute.replace(/^@\w+/, '')]
        : itemsIn(given[''] ?? given.fields);
      const parts = items.map((item) => [this.newName(block, nameIn(item)), argumentsOf(item)] as const);
      const columns = items.map((item) =>
        columnOf(fieldsOf(block).find(({ words }) => words[0] === nameIn(item)) ?? line),
      );
      const name =
        textIn(given.map) ??
        prismaConstraintName(tableOf(block), kind === 'id' ? [] : columns, kind === 'id' ? 'pkey' : 'key');
      const descending = parts.flatMap(([field, { sort }]) => (sort === 'Desc' ? field : []));
      const lengths = Object.fromEntries(
        parts.flatMap(([field, { length }]) => (length ? [[field, Number(length)]] : [])),
      );
      return [[{ name, fields: parts.map(([field]) => field), descending, lengths }, line]];
    });
  }

  private alignKeys(block: Block, model: Model): void {
    const isOwn = ([{ fields }, line]: [Index, Line]): boolean =>
      fields.every((name) => model.fields.some((field) => field.name === name)) &&
      !/\bwhere:/.test(line.attributes.join());
    const [[primary], uniques] = [this.keysIn(block, 'id').filter(isOwn), this.keysIn(block, 'unique').filter(isOwn)];
    const same = (a: Index, b: Index): boolean => a.fields.toSorted().join() === b.fields.toSorted().join();
    const say = (message: string): void => this.pulled.disagree(block.number, `${model.originalName}: ${message}`);
    if (primary?.[0].fields.join() !== model.primaryKey?.fields.join())
      this.stop(model, block.number, 'the table has another primary key');
    for (const key of model.uniques)
      if (!uniques.some(([each]) => same(each, key))) say(`${key.fields.join(', ')} is not unique in the database`);
    for (const [key] of uniques)
      if (!model.uniques.some((each) => same(each, key)))
        say(`${key.fields.join(', ')} is unique only in the database`);
    model.primaryKey = primary?.[0];
    model.uniques = uniques.map(([key]) => ({
      ...key,
      message: model.uniques.find((each) => same(each, key))?.message,
    }));
    const pulledIndexes = ['@@index', '@@fulltext'].flatMap((name) => attributesOf(block, name));
    const fieldsIn = (attribute: string): string =>
      itemsIn(this.renamedList(block, argumentsOf(attribute)['']))
        .map(nameIn)
        .join();
    for (const { name, fields } of model.indexes)
      if (!pulledIndexes.some((each) => fieldsIn(each) === fields.join())) say(`the database lacks the index ${name}`);
    model.indexes = [];
    for (const [, line] of [...(primary ? [primary] : []), ...uniques])
      if (line.words.length === 0) this.replaced.add(line);
  }

  private blockFor(model: Model): Block | undefined {
    return [...this.models].find(([, each]) => each === model)?.[0];
  }

  /** Gives whether the relation can stay. */
  private alignForeignKey(key: ForeignKey): boolean {
    const { model, field, target, targetField } = key;
    const [block, other] = [this.blockFor(model), this.blockFor(target)];
    const label = `the foreign key ${field.name} to ${target.originalName}`;
    const isWhole = [[model, field] as const, [target, targetField] as const].every(
      ([owner, each]) => owner.fields.includes(each) && !each.asPulled,
    );
    const breaks = (why: string): void => {
      for (const each of new Set([model, target])) this.stop(each, block?.number ?? 1, `${label} ${why}`);
    };
    if (!isWhole || !isUnique(target, [targetField.name]) || keysOf(target).length === 0)
      return (breaks('does not fit the tables'), false);
    if (!key.back.list && !isUnique(model, [field.name])) {
      key.back.list = true;
      breaks('is not unique in the database');
    }
    key.forward.nullable = field.nullable;
    const isIt = (line: Line): boolean => {
      const { fields, references } = argumentsOf(attributeOf(line, '@relation'));
      return (
        this.pulled.blockOf(line) === other &&
        this.renamedList(block!, fields) === `[${field.name}]` &&
        this.renamedList(other!, references) === `[${targetField.name}]`
      );
    };
    const line = block && other && this.relationsOf(block).find((each) => !this.replaced.has(each) && isIt(each));
    if (!line) {
      if (block)
        this.pulled.disagree(
          block.number,
          `${model.originalName}: the database lacks ${label}; a migration would add it`,
        );
      if (!field.nullable && key.onDelete === 'SetNull') key.onDelete = 'NoAction';
      return true;
    }
    const {
      onDelete = field.nullable ? 'SetNull' : 'Restrict',
      onUpdate = 'Cascade',
      map,
    } = argumentsOf(attributeOf(line, '@relation'));
    if (onDelete !== key.onDelete || onUpdate !== key.onUpdate)
      this.pulled.disagree(
        line.number,
        `${model.originalName}: ${label} has onDelete: ${onDelete} and onUpdate: ${onUpdate} in the database`,
      );
    Object.assign(key, {
      onDelete: onDelete as ReferentialAction,
      onUpdate,
      name: textIn(map) ?? prismaConstraintName(model.table, [field.column], 'fkey'),
    });
    this.replaced.add(line).add(this.oppositeOf(block, line)!);
    return true;
  }

  private oppositeOf(block: Block, line: Line): Line | undefined {
    const nameOf = (each: Line): string | undefined => argumentsOf(attributeOf(each, '@relation'))[''];
    return this.relationsOf(this.pulled.blockOf(line)!).find(
      (each) => each !== line && baseTypeOf(each) === block.name && nameOf(each) === nameOf(line),
    );
  }

  private nameRelation(block: Block, line: Line): void {
    const model = this.models.get(block);
    if (model && !this.replaced.has(line)) this.fieldNames.set(line, this.taken.get(model)!.take(line.words[0]!));
  }

  /** A pulled line with the new names of the fields in it. A relation gets a name, to tell it from the models' own. */
  private renamed(block: Block, line: Line): Line {
    const other = this.pulled.blockOf(line);
    if (line.words.length === 0)
      return {
        ...line,
        attributes: line.attributes.map((each) => each.replace(/\[.*\]/, (list) => this.renamedList(block, list))),
      };
    if (!other || other.kind === 'enum') return line;
    const { '': given, fields, references, ...rest } = argumentsOf(attributeOf(line, '@relation'));
    const isBetweenModels = this.models.has(block) && this.models.has(other);
    const parts = [
      given ?? (isBetweenModels ? JSON.stringify([block.name, other.name].sort().join('To')) : undefined),
      fields && `fields: ${this.renamedList(block, fields)}, references: ${this.renamedList(other, references)}`,
      ...Object.entries(rest).map(([name, value]) => `${name}: ${value}`),
    ].filter(Boolean);
    const attributes = line.attributes.filter((each) => !each.startsWith('@relation'));
    const words = [this.fieldNames.get(line) ?? line.words[0]!, line.words[1]!];
    return {
      ...line,
      words,
      attributes: [...(parts.length > 0 ? [`@relation(${parts.join(', ')})`] : []), ...attributes],
    };
  }

  /** What the table has and the model does not: columns, foreign keys, indexes and Prisma's remarks. */
  private addRemainder(block: Block, model: Model): void {
    const { pulled } = this;
    model.remarks.push(...block.comments);
    for (const field of model.fields) field.asPulled &&= pulled.retyped(field.asPulled);
    for (const line of block.lines.filter(
      (each) => !this.replaced.has(each) && !/^@@(map|schema|ignore)/.test(each.attributes[0] ?? ''),
    )) {
      const name = this.fieldNames.get(line);
      const isColumn = name !== undefined && !this.relationsOf(block).includes(line);
      if (isColumn && model.fields.some((field) => field.name === name)) continue;
      if (attributeOf(line, '@relation')?.includes('fields:'))
        pulled.disagree(
          line.number,
          `${model.originalName}: no association stands for the foreign key to ${tableOf(pulled.blockOf(line)!)}`,
        );
      const isNeeded =
        isColumn && (!model.primaryKey || (!/[?\]]$/.test(line.words[1]!) && !attributeOf(line, '@default')));
      if (isNeeded)
        this.stop(model, line.number, `the model lacks the column ${columnOf(line)}, which a row must have`);
      else if (isColumn)
        pulled.disagree(line.number, `${model.originalName}: the model lacks the column ${columnOf(line)}`);
      model.extraLines.push(
        lineText(pulled.retyped(isColumn ? ignoredColumn(line, name, !isNeeded) : this.renamed(block, line))),
      );
    }
  }
}

export function overlayTables(dataModel: DataModel, pulled: Pulled): void {
  pulled.requireProvider(dataModel.provider);
  new Overlay(dataModel, pulled).run();
}
