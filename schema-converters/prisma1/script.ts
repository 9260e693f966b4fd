import { prismaConstraintName } from '../names.js';
import { comment } from '../prisma/syntax.js';
import { idOf, type Datamodel, type Field, type Type } from './datamodel.js';
import { SQL, type Sql } from './dialects.js';
import type { ForeignKey, LinkTable, Relation } from './relations.js';
import type { Dialect } from './service.js';

const WARNINGS: Record<Dialect, string> = {
  postgresql: 'Set search_path to the schema of the service. If a row does not fit, nothing is changed.',
  mysql: 'Run it in the database of the service. MySQL cannot roll it back: after an error, restore the backup.',
};

const section = (title: string, statements: string[]): string[] =>
  statements.length > 0 ? [[comment(title, '--'), ...statements].join('\n')] : [];

/** Writes the SQL that turns Prisma 1's tables into those of the new schema. */
export class ScriptPrinter {
  private readonly sql: Sql;
  /** The tables whose rows have moved. They go last, when every other step has worked. */
  private readonly emptied: string[] = [];

  constructor(
    private readonly datamodel: Datamodel,
    private readonly relations: Relation[],
    private readonly dialect: Dialect,
  ) {
    this.sql = SQL[dialect];
  }

  /** Absent where no table has to change. */
  print(): string | undefined {
    const { sql, datamodel } = this;
    const steps = [
      ...section('Enums', datamodel.enums.flatMap(sql.createEnum)),
      ...datamodel.types.flatMap((type) =>
        section(
          `The columns of ${type.name}`,
          type.fields.flatMap((field) => this.columnSteps(type, field)),
        ),
      ),
      ...this.relations.flatMap((relation) =>
        section(
          relation.ends.map(({ owner, name }) => `${owner}.${name}`).join(' and '),
          relation.key ? this.keySteps(relation, relation.key) : this.manyToManySteps(relation.name, relation.table!),
        ),
      ),
      ...section(
        'The tables whose rows have moved',
        this.emptied.map((table) => `DROP TABLE ${sql.name(table)};`),
      ),
    ];
    const head = `-- Run this once, with a backup made and the Prisma 1 server stopped for good.\n-- ${WARNINGS[this.dialect]}`;
    return steps.length > 0 ? `${[head, sql.opening.join('\n'), ...steps, ...sql.closing].join('\n\n')}\n` : undefined;
  }

  private typeOf({ type }: Field): string {
    const declared = this.datamodel.enums.find(({ name }) => name === type);
    return declared ? this.sql.enumType(declared) : this.sql.types[type]!;
  }

  /** Prisma 1 stores enums and Json as text, and a Float as a decimal. */
  private columnSteps(type: Type, field: Field): string[] {
    const { sql, datamodel } = this;
    if (datamodel.types.some(({ name }) => name === field.type)) return [];
    const changes = ['Json', 'Float'].includes(field.type) || datamodel.enums.some(({ name }) => name === field.type);
    const column = { name: field.column, type: this.typeOf(field), isRequired: field.isRequired };
    if (!field.isList) return changes ? [sql.retype(type.table, column)] : [];
    const list = `${type.table}_${field.column}`;
    if (this.dialect === 'mysql')
      return [
        ...(field.type === 'Json' ? [`ALTER TABLE ${sql.name(list)} DROP INDEX \`value\`;`] : []),
        ...(changes ? [sql.retype(list, { ...column, name: 'value', isRequired: true })] : []),
      ];
    const [table, name] = [sql.name(type.table), sql.name(field.column)];
    this.emptied.push(list);
    return [
      `ALTER TABLE ${table} ADD COLUMN ${name} ${column.type}[];`,
      `UPDATE ${table} AS node SET ${name} = ARRAY(SELECT item."value"::${column.type} FROM ${sql.name(list)} AS item WHERE item."nodeId" = node.${sql.name(idOf(type).column)} ORDER BY item."position");`,
    ];
  }

  /** A row with two links makes the subquery fail, so none is lost. */
  private copySteps({ ends, table: links }: Relation, { holder, other, column }: ForeignKey): string[] {
    const { name } = this.sql;
    const [own, related] = ends[0] === holder ? links!.columns : links!.columns.toReversed();
    const value = `(SELECT link.${name(related!)} FROM ${name(links!.name)} AS link WHERE link.${name(own!)} = node.${name(idOf(holder.type).column)})`;
    // MySQL would stamp a column that has ON UPDATE, unless it is assigned.
    const stamps = holder.type.fields.filter(
      ({ directives }) => this.dialect === 'mysql' && directives.has('updatedAt'),
    );
    const assignments = [
      `${name(column)} = ${value}`,
      ...stamps.map((each) => `${name(each.column)} = ${name(each.column)}`),
    ];
    this.emptied.push(links!.name);
    return [
      `ALTER TABLE ${name(holder.type.table)} ADD COLUMN ${name(column)} ${this.typeOf(idOf(other.type))};`,
      `UPDATE ${name(holder.type.table)} AS node SET ${assignments.join(', ')};`,
    ];
  }

  private keySteps(relation: Relation, key: ForeignKey): string[] {
    const { sql } = this;
    const { holder, other, column, cascades } = key;
    const [{ table }, { isRequired }, id] = [holder.type, holder.field, idOf(other.type)];
    const constraint = (suffix: string): string => sql.name(prismaConstraintName(table, [column], suffix));
    const onDelete = cascades ? 'CASCADE' : isRequired ? 'RESTRICT' : 'SET NULL';
    return [
      ...(relation.table ? this.copySteps(relation, key) : [sql.dropForeignKey(table, column)]),
      ...(isRequired ? [sql.require(table, { name: column, type: this.typeOf(id), isRequired })] : []),
      ...(other.field.isList
        ? []
        : [`CREATE UNIQUE INDEX ${constraint('key')} ON ${sql.name(table)} (${sql.name(column)});`]),
      `ALTER TABLE ${sql.name(table)} ADD CONSTRAINT ${constraint('fkey')} FOREIGN KEY (${sql.name(column)}) REFERENCES ${sql.name(other.type.table)} (${sql.name(id.column)}) ON DELETE ${onDelete} ON UPDATE CASCADE;`,
    ];
  }

  /** Prisma wants the table `_Name`, with the columns A and B and no other. */
  private manyToManySteps(relation: string, { name: table, columns, id }: LinkTable): string[] {
    const { name } = this.sql;
    return [
      ...(id === undefined ? [] : [`DROP COLUMN ${name(id)}`]),
      ...['A', 'B'].flatMap((wanted, side) =>
        columns[side] === wanted ? [] : `RENAME COLUMN ${name(columns[side]!)} TO ${name(wanted)}`,
      ),
      ...(table === `_${relation}` ? [] : [`RENAME TO ${name(`_${relation}`)}`]),
    ].map((step) => `ALTER TABLE ${name(table)} ${step};`);
  }
}
