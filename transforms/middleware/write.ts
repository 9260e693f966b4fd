import type { MagicString } from 'magic-string';
import { ts } from 'ts-morph';
import type { Style } from '../../analysis/style.js';
import { hasModifier, type Span } from '../../analysis/syntax.js';
import { upperFirst, type Names } from '../../schema-converters/names.js';
import { indentationAt, textTest } from '../edits/lines.js';
import type { Chain, Link } from './chain.js';

/** The comments of a statement that lie outside of the function's body, which is carried over whole. */
function commentsAround(statement: ts.Statement, body: ts.Node): ts.CommentRange[] {
  const { text } = statement.getSourceFile();
  const found = new Map<number, ts.CommentRange>();
  const visit = (node: ts.Node): void => {
    const around = [
      ...(ts.getLeadingCommentRanges(text, node.pos) ?? []),
      ...(ts.getTrailingCommentRanges(text, node.end) ?? []),
    ];
    for (const range of around) found.set(range.pos, range);
    if (node !== body)
      node
        .getChildren()
        .filter((child) => !ts.isJSDoc(child))
        .forEach(visit);
  };
  visit(statement);
  return [...found.values()].sort((a, b) => a.pos - b.pos);
}

/** A statement with its comments. One that opens the file may be about the file, and stays. */
function spanOf(statement: ts.Statement): Span {
  const { text } = statement.getSourceFile();
  const leading = statement.pos > 0 ? ts.getLeadingCommentRanges(text, statement.pos) : undefined;
  return {
    start: leading?.[0]?.pos ?? statement.getStart(),
    end: ts.getTrailingCommentRanges(text, statement.end)?.at(-1)?.end ?? statement.end,
  };
}

/** Prints the extensions of one file in its style. */
export class ChainWriter {
  constructor(
    private readonly edited: MagicString,
    private readonly style: Style,
    private readonly names: Names,
  ) {}

  /** The extended client takes the name and the export of the plain one, at the place of the last `$use`. */
  write(chain: Chain): void {
    const { client, statement, links, baseUses } = chain;
    const { edited, style } = this;
    const margin = indentationAt(edited.original, statement.getStart());
    const calls = links.map((link) => this.extension(link, links.length > 1 ? margin + style.indent : margin));
    const extended = calls
      .map((call) => (links.length > 1 ? style.lineEnd + margin + style.indent : '') + call)
      .join('');
    const moved = links.flatMap((link) => [link.statement, ...(link.declaration ? [link.declaration] : [])]);
    const last = links.at(-1)!.statement;
    const { initializer, type } = client.declaration;
    const between = (statement.parent as ts.Block).statements.filter(
      ({ pos, end }) => pos >= statement.end && end <= last.end,
    );
    const isDirect =
      baseUses.length === 0 &&
      !type &&
      ts.isNewExpression(initializer!) &&
      initializer.arguments &&
      between.every((each) => moved.includes(each));
    for (const each of moved) if (isDirect || each !== last) this.remove(each);
    if (isDirect) return void edited.appendLeft(initializer.end, extended);

    const name = client.binding.text;
    const base = this.names.take(`base${upperFirst(name)}`);
    for (const use of [client.binding, ...baseUses]) edited.update(use.getStart(), use.end, base);
    const isExported = hasModifier(statement, ts.SyntaxKind.ExportKeyword);
    if (isExported) edited.remove(statement.getStart(), statement.declarationList.getStart());
    const { start, end } = spanOf(last);
    edited.overwrite(
      start,
      end,
      `${isExported ? 'export ' : ''}const ${name} = ${base}${extended}${style.semicolons ? ';' : ''}`,
    );
  }

  private remove(statement: ts.Statement): void {
    const { start, end } = spanOf(statement);
    this.edited.overwrite(this.edited.original.slice(0, start).trimEnd().length, end, '');
  }

  /** The edited body at a new margin. The lines of a template or a string keep theirs. */
  private body({ callback }: Link, margin: string): string {
    const { edited } = this;
    const { original } = edited;
    const body = callback.node.body!;
    const old = indentationAt(original, callback.node.getStart());
    const isInText = textTest(body);
    for (const { index, 0: found } of original.slice(body.getStart(), body.end).matchAll(/\n[ \t]*(?=\S)/g)) {
      const at = body.getStart() + index;
      if (!isInText(at) && found.startsWith(`\n${old}`)) edited.update(at, at + 1 + old.length, `\n${margin}`);
    }
    callback.edit(edited);
    return edited.slice(body.getStart(), body.end);
  }

  private extension(link: Link, margin: string): string {
    const { indent, lineEnd, trailingCommas, bracketSpacing } = this.style;
    const { node, pattern } = link.callback;
    const inner = margin + indent + indent;
    const comments = [...(link.declaration ? [link.declaration] : []), link.statement]
      .flatMap((statement) => commentsAround(statement, node.body!).filter(({ pos }) => pos >= spanOf(statement).start))
      .flatMap(({ pos, end }) => this.edited.original.slice(pos, end).split(/\r?\n/))
      .map((line) => inner + line.trim().replace(/^\*/, ' *'));
    const [space, comma] = [bracketSpacing ? ' ' : '', trailingCommas ? ',' : ''];
    const parameter = pattern.length > 0 ? `({${space}${pattern.join(', ')}${space}})` : '()';
    const async = hasModifier(node, ts.SyntaxKind.AsyncKeyword) ? 'async ' : '';
    const head = ts.isBlock(node.body!)
      ? `${async}$allOperations${parameter}`
      : `$allOperations: ${async}${parameter} =>`;
    return [
      '.$extends({',
      `${margin}${indent}query: {`,
      ...comments,
      `${inner}${head} ${this.body(link, inner)}${comma}`,
      `${margin}${indent}}${comma}`,
      `${margin}})`,
    ].join(lineEnd);
  }
}
