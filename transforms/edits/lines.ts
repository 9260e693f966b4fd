import { ts } from 'ts-morph';
import { walk, type Span } from '../../analysis/syntax.js';

export const lineStart = (text: string, position: number): number => text.lastIndexOf('\n', position - 1) + 1;

/** The indentation of the line that a position is on. */
export const indentationAt = (text: string, position: number): string =>
  /^[ \t]*/.exec(text.slice(lineStart(text, position), position))![0];

/** Tells whether a position within some code is in a string, a template or the text of JSX, where lines must stay as they are. */
export function textTest(code: ts.Node): (position: number) => boolean {
  const texts: ts.Node[] = [];
  walk(code, (node) => {
    if (ts.isTemplateLiteralToken(node) || ts.isStringLiteral(node) || ts.isJsxText(node)) texts.push(node);
  });
  return (position) => texts.some((node) => node.getStart() <= position && position < node.end);
}

/** The span with its line, if it has the line to itself. */
export function withLine(text: string, { start, end }: Span): Span {
  const before = /[ \t]*$/.exec(text.slice(0, start))![0];
  const after = /^[ \t]*\r?\n/.exec(text.slice(end))?.[0];
  const startsLine = /(^\uFEFF?|\n)$/.test(text.slice(0, start - before.length));
  return startsLine && after ? { start: start - before.length, end: end + after.length } : { start, end };
}

/** The text that goes with one item of a list: the item and one comma beside it. */
export function itemSpan<Item extends ts.Node>(
  list: ts.NodeArray<Item>,
  item: Item,
  isGone: (item: Item) => boolean,
): Span {
  const [index, lastKept] = [list.indexOf(item), list.findLastIndex((each) => !isGone(each))];
  if (index < lastKept) return { start: item.getStart(), end: list[index + 1]!.getStart() };
  return { start: list[index - 1]?.end ?? list.pos, end: lastKept < 0 && item === list.at(-1) ? list.end : item.end };
}

/** Marks where a statement was removed. It is a private-use character, which source code has no use for. */
export const GAP = '\uE002';

/** Drops the marks, and one of two blank lines that a removal has brought together. */
export function closeGaps(text: string): string {
  return text.replace(new RegExp(`(^\\uFEFF?|\\n\\r?\\n|\\{\\r?\\n)(${GAP}+\\r?\\n)+`, 'g'), '$1').replaceAll(GAP, '');
}
