import { MigrationError } from '../../analysis/diagnostics.js';

/** One line of a block: a field, an enum's value, a setting or a block attribute. */
export interface Line {
  number: number;
  /** What comes before its attributes: a field's name and type. A block attribute has none. */
  words: string[];
  /** Each as it is written, such as `@default(1)`. */
  attributes: string[];
  /** The comments above it and after it. */
  comments: string[];
}

export interface Block {
  number: number;
  /** The line of its closing brace. */
  end: number;
  kind: string;
  name: string;
  comments: string[];
  lines: Line[];
}

const TOKEN = /"(?:[^"\\]|\\.)*"|\/\/.*|[()[\]{}]|[^"()[\]{}/@,\s]+|\s+|./g;

/** Cuts a text at the tokens that `isCut` names, outside of all brackets and strings. */
function split(text: string, isCut: (token: string, current: string) => boolean): string[] {
  const parts = [''];
  let depth = 0;
  for (const token of text.match(TOKEN) ?? []) {
    if (depth === 0 && isCut(token, parts.at(-1)!)) parts.push('');
    depth += Number(/^[([{]$/.test(token)) - Number(/^[)\]}]$/.test(token));
    parts[parts.length - 1] += token;
  }
  return parts;
}

function readLine(text: string, number: number, above: string[]): Line {
  const parts = split(text, (token, current) => /^(\s|\/\/)/.test(token) || (token === '@' && current.trim() !== '@'))
    .map((part) => part.trim())
    .filter(Boolean);
  return {
    number,
    words: parts.filter((part) => !/^(@|\/\/)/.test(part)),
    attributes: parts.filter((part) => part.startsWith('@')),
    comments: [...above, ...parts.filter((part) => part.startsWith('//'))],
  };
}

const withoutBlockComments = (text: string): string =>
  text.replace(/"(?:[^"\\\n]|\\.)*"|\/\/.*|\/\*[^]*?\*\//g, (token) =>
    token.startsWith('/*') ? token.replace(/[^\r\n]/g, '') : token,
  );

/** The blocks of a Prisma schema. It reads the form of the text, and leaves its meaning to Prisma's validator. */
export function parseSchema(text: string, file: string): Block[] {
  const blocks: Block[] = [];
  let [open, comments]: [Block | undefined, string[]] = [undefined, []];
  const fail = (line: number, message: string): never => {
    throw new MigrationError('parse-error', `this is not a Prisma schema: ${message}`, { file, line });
  };
  for (const [index, line] of withoutBlockComments(text)
    .split(/\r\n|\r|\n/)
    .map((each) => each.trim())
    .entries()) {
    if (line.startsWith('//')) comments.push(line);
    if (line === '' || line.startsWith('//')) continue;
    const [, kind, name, closed] = /^(\w+)\s+(\w+)\s*\{\s*(\})?\s*(\/\/.*)?$/.exec(line) ?? [];
    if (!open) {
      blocks.push({
        number: index + 1,
        end: index + 1,
        kind: kind ?? fail(index + 1, 'a block should start here'),
        name: name!,
        comments,
        lines: [],
      });
      open = closed ? undefined : blocks.at(-1);
    } else if (line.startsWith('}')) [open.end, open] = [index + 1, undefined];
    else if (kind) fail(index + 1, `${open.name} is not closed`);
    else open.lines.push(readLine(line, index + 1, comments));
    comments = [];
  }
  return open ? fail(open.number, `${open.name} is not closed`) : blocks;
}

export const attributeName = (attribute: string): string => /^[@\w.]+/.exec(attribute)![0];

export const attributeOf = ({ attributes }: Pick<Line, 'attributes'>, name: string): string | undefined =>
  attributes.find((each) => attributeName(each) === name);

/** The block attributes of that name. */
export const attributesOf = ({ lines }: Block, name: string): string[] =>
  lines.flatMap((line) => attributeOf(line, name) ?? []);

/** The items of a list such as `[a, b(sort: Desc)]`. */
export const itemsIn = (list = '[]'): string[] =>
  split(list.slice(1, -1), (token) => token === ',')
    .map((item) => item.replace(/^,/, '').trim())
    .filter(Boolean);

/** The arguments of an attribute by name. The one without a name is under ''. */
export function argumentsOf(attribute = ''): Record<string, string | undefined> {
  const start = attribute.indexOf('(');
  const items = start < 0 ? [] : itemsIn(attribute.slice(start));
  return Object.fromEntries(
    items.map((item) => /^(?:(\w+)\s*:\s*)?([^]*)$/.exec(item)!).map(([, name = '', value]) => [name, value]),
  );
}

export function textIn(literal: string | undefined): string | undefined {
  try {
    return literal?.startsWith('"') ? (JSON.parse(literal) as string) : undefined;
  } catch {
    return literal!.slice(1, -1);
  }
}

const mappedBy = (attribute: string | undefined): string | undefined =>
  textIn(argumentsOf(attribute)[''] ?? argumentsOf(attribute).name);

/** The name of a table or an enum in the database. */
export const tableOf = (block: Block): string => mappedBy(attributesOf(block, '@@map')[0]) ?? block.name;

/** The name of a column, or of an enum's value, in the database. */
export const columnOf = (line: Line): string => mappedBy(attributeOf(line, '@map')) ?? line.words[0]!;

export const fieldsOf = ({ lines }: Block): Line[] => lines.filter(({ words }) => words.length > 0);

/** A field's type without its `?` or `[]`. */
export const baseTypeOf = ({ words }: Line): string => (words[1] ?? '').replace(/(\?|\[\])+$/, '');

export const lineText = ({ words, attributes, comments }: Omit<Line, 'number'>): string =>
  [...comments, [...words, ...attributes].join(' ')].join('\n');

export const blockText = ({ comments, kind, name, lines }: Block): string =>
  [...comments, `${kind} ${name} {`, ...lines.map(lineText), '}'].join('\n');
