import { ts } from 'ts-morph';
import { remembering } from './collections.js';
import { walk, type Span } from './syntax.js';

const MARK = 'orm-to-prisma-ignore';
const COMMENT = /^\/[/*][\s*]*orm-to-prisma-ignore(-file)?(?![\w-])/;

/** A comment above some code covers that statement, member or argument. One behind code covers its line. */
function ignoredSpans(tree: ts.SourceFile): Span[] {
  const { text } = tree;
  const spans: Span[] = [];
  const note = (comments: ts.CommentRange[] = [], covered: (comment: ts.CommentRange) => Span): void => {
    for (const comment of comments) {
      const match = COMMENT.exec(text.slice(comment.pos, comment.end));
      if (match) spans.push(match[1] ? { start: 0, end: Infinity } : covered(comment));
    }
  };
  const lineOf = ({ pos, end }: ts.CommentRange): Span => ({
    start: text.lastIndexOf('\n', pos) + 1,
    end: text.indexOf('\n', end) + 1 || text.length,
  });
  if (text.includes(MARK))
    walk(tree, (node) => {
      if (node === tree || ts.isJsxText(node)) return;
      const whole = (): Span => ({ start: node.getStart(), end: node.end });
      note(ts.getLeadingCommentRanges(text, node.pos), whole);
      if (node.pos > 0) note(ts.getTrailingCommentRanges(text, node.pos), lineOf);
      note(ts.getTrailingCommentRanges(text, node.end + Number(text[node.end] === ',')), lineOf);
    });
  return spans;
}

const spansIn = remembering(ignoredSpans);

export const isIgnoredFile = (tree: ts.SourceFile): boolean => spansIn(tree).some(({ end }) => end === Infinity);

/** Whether an ignore comment covers the start or the end of some code. */
export function isIgnored(node: ts.Node): boolean {
  return spansIn(node.getSourceFile()).some(
    ({ start, end }) => (start <= node.getStart() && node.getStart() < end) || (start < node.end && node.end <= end),
  );
}

/** Whether an ignore comment covers any part of some code. */
export function holdsIgnored(node: ts.Node): boolean {
  return spansIn(node.getSourceFile()).some(({ start, end }) => start < node.end && node.getStart() < end);
}
