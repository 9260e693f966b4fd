import { ts } from 'ts-morph';
import { entry } from '../../analysis/collections.js';
import { partsOf, sourcesIn, type Property, type Replacement } from './code.js';
import { lineStart } from './lines.js';

export interface Comment {
  text: string;
  position: number;
  /** It stood after code on its line. */
  trailing: boolean;
}

/** The comments inside a node, except those inside the parts that are kept as they are. */
function commentsIn(node: ts.Node, kept: Set<ts.Node>): Comment[] {
  const { text } = node.getSourceFile();
  const found = new Map<number, Comment>();
  const visit = (part: ts.Node): void => {
    const ranges = [
      ...(ts.getTrailingCommentRanges(text, part.pos) ?? []),
      ...(ts.getLeadingCommentRanges(text, part.pos) ?? []),
    ];
    for (const { pos, end } of ranges.filter((range) => range.pos >= node.getStart())) {
      const trailing =
        /\S/.test(text.slice(lineStart(text, pos), pos)) && /^[ \t]*[\r\n]/.test(text.slice(end, end + 80));
      found.set(pos, { text: text.slice(pos, end), position: pos, trailing });
    }
    if (!kept.has(part)) part.getChildren().forEach(visit);
  };
  if (/\/[/*]/.test(node.getText())) visit(node);
  return [...found.values()].sort((a, b) => a.position - b.position);
}

export interface PlacedComments {
  before: Map<Property, Comment[]>;
  after: Map<Property, Comment[]>;
  /** Those that found no property to stand by. */
  loose: Comment[];
}

/** Gives each comment of the replaced code to the new property that is nearest to where it stood. */
export function placeComments({ node, code }: Replacement): PlacedComments {
  const placed: PlacedComments = { before: new Map(), after: new Map(), loose: [] };
  const comments = commentsIn(node, new Set(sourcesIn(code)));
  if (comments.length === 0) return placed;
  const properties = partsOf(code).flatMap((part) => (part.kind === 'object' ? part.properties : []));
  const known = properties.filter(({ from }) => from).sort((a, b) => a.from!.getStart() - b.from!.getStart());
  const { text } = node.getSourceFile();
  for (const comment of comments) {
    const sameLine = ({ from }: Property): boolean =>
      from!.end <= comment.position && !text.slice(from!.end, comment.position).includes('\n');
    const previous = comment.trailing ? known.findLast(sameLine) : undefined;
    const next = known.find(({ from }) => from!.getStart() > comment.position) ?? known.at(-1) ?? properties[0];
    if (previous) entry(placed.after, previous, () => []).push(comment);
    else if (next) entry(placed.before, next, () => []).push(comment);
    else placed.loose.push(comment);
  }
  return placed;
}
