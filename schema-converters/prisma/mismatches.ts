import { columnOf, fieldsOf, parseSchema, tableOf, type Block } from './parse.js';

export interface Mismatch {
  line: number;
  message: string;
}

function blockMismatches(wanted: Block, found: Block): Mismatch[] {
  const fields = new Map(fieldsOf(found).map((line) => [line.words[0], line]));
  const table = { line: found.number, message: `${found.name} must be mapped to ${tableOf(wanted)}` };
  return [
    ...(tableOf(found) === tableOf(wanted) ? [] : [table]),
    ...fieldsOf(wanted).flatMap((line): Mismatch[] => {
      const [name, type] = line.words;
      const other = fields.get(name);
      if (!other) return [{ line: found.number, message: `${found.name} lacks ${name}` }];
      const fault =
        other.words[1] !== type ? `be ${type}` : columnOf(other) !== columnOf(line) && `be mapped to ${columnOf(line)}`;
      return fault ? [{ line: other.number, message: `${found.name}.${name} must ${fault}` }] : [];
    }),
  ];
}

/** The names and types that a schema lacks of another. What it has beyond them is the user's own affair. */
export function mismatches(wanted: string, found: string, file: string): Mismatch[] {
  const blocks = new Map(parseSchema(found, file).map((block) => [`${block.kind} ${block.name}`, block]));
  return parseSchema(wanted, file)
    .filter(({ kind }) => kind !== 'generator' && kind !== 'datasource')
    .flatMap((block) => {
      const other = blocks.get(`${block.kind} ${block.name}`);
      return other ? blockMismatches(block, other) : [{ line: 1, message: `it lacks the ${block.kind} ${block.name}` }];
    });
}
