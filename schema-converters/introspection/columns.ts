import type { Enum, Field } from '../data-model.js';
import { identifier, Names } from '../names.js';
import {
  argumentsOf,
  attributeName,
  attributeOf,
  baseTypeOf,
  columnOf,
  fieldsOf,
  tableOf,
  type Block,
  type Line,
} from '../prisma/parse.js';
import { defaultCode, typeCode } from '../prisma/print.js';
import type { Pulled } from './pulled.js';

/** For these the database's own type changes how a value is read. */
const EXACT_KINDS = new Set<Field['kind']>(['date', 'day', 'time', 'decimal', 'float', 'uuid']);

const nativeOf = ({ attributes }: Line): string | undefined =>
  attributes.find((each) => each.startsWith('@db.'))?.slice('@db.'.length);

/** Lays a model's field over the column that the database has. */
export class Columns {
  private readonly enums = new Map<Block, Enum>();

  constructor(private readonly pulled: Pulled) {}

  /** Gives whether queries can go on treating the field as the model says. */
  align(field: Field, line: Line, label: string): boolean {
    const { pulled } = this;
    const say = (what: string): void => pulled.disagree(line.number, `${label} ${what}`);
    const [type, native, block] = [line.words[1]!, nativeOf(line), pulled.blockOf(line)];
    const isSame =
      type.endsWith('[]') === !!field.list && (block ? !!field.enum : baseTypeOf(line) === typeCode(field));
    const isSameNative = field.kind === 'unsupported' || native === field.native;
    const described = (base: string, own?: string): string => base + (own ? ` (${own})` : '');
    if (!isSame || !isSameNative)
      say(
        `is ${described(baseTypeOf(line), native)} in the database, and ${described(typeCode(field), field.native)} in the model`,
      );
    const isNullable = type.endsWith('?');
    if (!field.list && isNullable !== field.nullable)
      say(
        isNullable
          ? 'may be null in the database, and not in the model'
          : 'may be null in the model, and not in the database',
      );
    field.nullable = field.list ? field.nullable : isNullable;
    if (!isSame) {
      field.asPulled = line;
      return false;
    }
    if (block) field.enum = this.enumOf(block, field, say);
    if (field.kind !== 'unsupported') field.native = native;
    this.alignDefault(field, argumentsOf(attributeOf(line, '@default'))[''], say);
    return isSameNative || !(EXACT_KINDS.has(field.kind) || native === 'Uuid');
  }

  private enumOf(block: Block, field: Field, say: (what: string) => void): Enum {
    const own = field.enum!;
    const values = fieldsOf(block).map(columnOf);
    if (values.join() !== own.values.map(({ value }) => value).join())
      say(`takes ${values.join(', ')} in the database`);
    if (
      field.default?.kind === 'value' &&
      ![field.default.value].flat().every((each) => values.includes(each as string))
    )
      field.default = { kind: 'computed' };
    if (!this.enums.has(block)) {
      const names = new Names();
      this.enums.set(block, {
        ...own,
        databaseName: tableOf(block),
        values: values.map((value) => ({ name: names.take(identifier(value)), value })),
      });
      this.pulled.names.set(block.name, own.name);
    }
    return this.enums.get(block)!;
  }

  /** The old ORM sends its own default, so that one counts. Where it has none, the table's does. */
  private alignDefault(field: Field, pulled: string | undefined, say: (what: string) => void): void {
    const [own, kind] = [defaultCode(field), field.default?.kind];
    if (own === pulled) return;
    if (kind === 'autoincrement' || (own === undefined && field.timestamp !== 'updatedAt'))
      field.tableDefault = pulled ?? '';
    // The schema adds these to any table that sync() has made.
    if (pulled === undefined && (kind === 'now' || kind === 'uuid')) return;
    say(`has ${pulled ? `the default ${pulled}` : 'no default'} in the database, and ${own ?? 'none'} in the model`);
  }
}

/** A column that the model lacks. The old ORM never reads it, and so Prisma Client must not. */
export function ignoredColumn(line: Line, name: string, isIgnored: boolean): Line {
  const column = columnOf(line);
  const attributes = line.attributes.filter((each) => !/^@(map|ignore)$/.test(attributeName(each)));
  return {
    ...line,
    words: [name, line.words[1]!],
    attributes: [
      ...attributes,
      ...(name === column ? [] : [`@map(${JSON.stringify(column)})`]),
      ...(isIgnored ? ['@ignore'] : []),
    ],
  };
}
