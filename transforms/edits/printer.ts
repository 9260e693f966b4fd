import { builders, printer, utils, type builders as Builders } from 'prettier/doc';
import * as recast from 'recast';
import { ts } from 'ts-morph';
import { savedText } from '../../analysis/parsing.js';
import type { Style } from '../../analysis/style.js';
import { contains, isFunction, isWithin } from '../../analysis/syntax.js';
import { isIdentifierName, type Code, type Property, type Replacement } from './code.js';
import { placeComments, type PlacedComments } from './comments.js';
import { indentationAt, lineStart } from './lines.js';

type Doc = Builders.Doc;
const { breakParent, conditionalGroup, group, hardline, ifBreak, indent, join, line, lineSuffix, softline } = builders;

const TAB_WIDTH = 4;
/** Stands for the text around the new code, so that the lines are measured with it. */
const PADDING = '\uE000';

function quoted(value: string, { quote }: Style): string {
  const text = recast.print(recast.types.builders.stringLiteral(value), {
    quote: quote === "'" ? 'single' : 'double',
  }).code;
  return text.replace(/[\u2028\u2029]/g, (separator) => `\\u${separator.charCodeAt(0).toString(16)}`);
}

const widthOf = (text: string): number => text.replaceAll('\t', ' '.repeat(TAB_WIDTH)).length;

const indented = (by: string, doc: Doc): Doc =>
  by.includes('\t') ? [...by].reduce<Doc>((inner) => indent(inner), doc) : builders.align(by.length, doc);

/** The replacements that no other one contains. */
export function outermost(replacements: Replacement[]): Replacement[] {
  const sorted = replacements.toSorted((a, b) => a.node.getStart() - b.node.getStart() || b.node.end - a.node.end);
  let end = -1;
  return sorted.filter(({ node }) => node.getStart() >= end && (end = node.end) >= 0);
}

/** Lays new code out as a formatter would, in the style of its file. The user's own expressions keep their text. */
export class Printer {
  private comments: PlacedComments = { before: new Map(), after: new Map(), loose: [] };
  private current?: Replacement;

  constructor(
    private readonly style: Style,
    private readonly replacements: Replacement[],
    /** The name that an imported thing has in this file. */
    private readonly localName: (name: string) => string,
  ) {}

  print(replacement: Replacement): string {
    const { text } = replacement.node.getSourceFile();
    const start = replacement.node.getStart();
    const before = text.slice(lineStart(text, start), start);
    const after = /^[^\r\n]{0,3}/.exec(text.slice(replacement.node.end, replacement.node.end + 3))![0];
    const doc = [PADDING.repeat(widthOf(before)), this.replaced(replacement), PADDING.repeat(after.length)];
    return this.layOut(doc, indentationAt(text, start)).replaceAll(PADDING, '');
  }

  statement(code: Code): string {
    return this.layOut([this.doc(code), this.style.semicolons ? ';' : ''], '');
  }

  private layOut(doc: Doc, base: string): string {
    const { width, indent: level, lineEnd } = this.style;
    const options = {
      printWidth: width,
      useTabs: level === '\t',
      tabWidth: level === '\t' ? TAB_WIDTH : level.length,
      endOfLine: 'lf',
    };
    const { formatted } = printer.printDocToString(indented(base, doc), options);
    // Line ends inside the user's own text are marked, so that they stay as they were.
    return formatted.replaceAll('\n', lineEnd).replaceAll('\uE001', '\n');
  }

  private replaced(replacement: Replacement): Doc {
    const outer = [this.comments, this.current] as const;
    [this.comments, this.current] = [placeComments(replacement), replacement];
    const inline = (text: string): string =>
      text.startsWith('//') ? `/*${text.slice(2).replaceAll('*/', '* /')} */` : text;
    const doc = [
      this.doc(replacement.code),
      this.comments.loose.map(({ text }) => ` ${inline(text).replaceAll('\n', '\uE001')}`),
    ];
    [this.comments, this.current] = outer;
    return doc;
  }

  private doc(code: Code): Doc {
    if (typeof code === 'string') return code;
    if (Array.isArray(code)) return code.map((part) => this.doc(part));
    switch (code.kind) {
      case 'source':
        return this.source(code.node);
      case 'string':
        return quoted(code.value, this.style);
      case 'imported':
        return code.isInjected ? `this.${code.name}` : this.localName(code.name);
      case 'object':
        return this.object(code.properties, code.from);
      case 'array':
        return this.list('[', code.items, ']');
      case 'call':
        return this.chain(code) ?? [this.doc(code.callee), this.arguments(code.args)];
      case 'arrow': {
        const [head, body] = [`(${code.parameter}) =>`, this.doc(code.body)];
        if (kindOf(code.body) === 'object') return [head, ' (', body, ')'];
        return staysOnLine(code.body) ? [head, ' ', body] : [head, indent([line, body])];
      }
    }
  }

  /** A Prisma call with `.then` or `.catch`. If it does not fit on its line, each method starts one. */
  private chain(code: Code): Doc | undefined {
    const links: { name: string; args: Code[] }[] = [];
    let head = code;
    while (
      typeof head === 'object' &&
      'callee' in head &&
      Array.isArray(head.callee) &&
      typeof head.callee[1] === 'string'
    ) {
      links.unshift({ name: head.callee[1], args: head.args });
      head = head.callee[0]!;
    }
    const [first] = links;
    const model = kindOf(head) === 'imported' && links.length > 1 ? /^\.\w+(?=\.)/.exec(first!.name)?.[0] : undefined;
    if (!model) return undefined;
    first!.name = first!.name.slice(model.length);
    return group([
      this.doc(head),
      model,
      indent(links.map(({ name, args }) => [softline, name, this.arguments(args)])),
    ]);
  }

  private get trailingComma(): Doc {
    return this.style.trailingCommas ? ifBreak(',') : '';
  }

  private list(open: string, items: Code[], close: string): Doc {
    if (items.length === 0) return open + close;
    const docs = join(
      [',', line],
      items.map((item) => group(this.doc(item))),
    );
    return group([open, indent([softline, docs, open === '[' ? this.trailingComma : '']), softline, close]);
  }

  private arguments(args: Code[]): Doc {
    const last = args.at(-1);
    if (args.length <= 2 && args.every(isShort))
      return [
        '(',
        join(
          ', ',
          args.map((arg) => this.doc(arg)),
        ),
        ')',
      ];
    if (
      last === undefined ||
      !hugs(last) ||
      args.slice(0, -1).some((arg) => kindOf(arg) === 'arrow') ||
      (args.length > 1 && kindOf(args.at(-2)!) === kindOf(last))
    )
      return this.list('(', args, ')');
    const docs = args.map((arg) => this.doc(arg));
    const [lead, tail] = [docs.slice(0, -1).map((doc) => [doc, ', ']), docs.at(-1)!];
    const opensLine = typeof last === 'object' && 'body' in last && !staysOnLine(last.body);
    const hugged = (shouldBreak: boolean): Doc => [
      '(',
      lead,
      group([tail, opensLine ? softline : ''], { shouldBreak }),
      ')',
    ];
    if (lead.length === 0) return hugged(false);
    // The last argument only hugs where the others fit on the first line.
    const spread = group(
      [
        '(',
        indent([
          softline,
          join(
            [',', line],
            docs.map((doc) => group(doc)),
          ),
        ]),
        softline,
        ')',
      ],
      { shouldBreak: true },
    );
    if (utils.willBreak(lead)) return spread;
    return [utils.willBreak(tail) ? breakParent : '', conditionalGroup([hugged(false), hugged(true), spread])];
  }

  private object(properties: Property[], from: ts.Node | undefined): Doc {
    if (properties.length === 0) return '{}';
    const space = this.style.bracketSpacing ? line : softline;
    const docs = properties.map((property, index) => {
      const before = (this.comments.before.get(property) ?? []).map(({ text }) => [this.lines(text, true), hardline]);
      const after = (this.comments.after.get(property) ?? []).map(({ text }) => [lineSuffix(` ${text}`), breakParent]);
      // A part that is printed twice has its comments once.
      this.comments.before.delete(property);
      this.comments.after.delete(property);
      return [before, this.property(property), index < properties.length - 1 ? ',' : this.trailingComma, after];
    });
    const wasBroken = from !== undefined && /^[{[][ \t]*(\/\/.*)?[\r\n]/.test(from.getText());
    return group(['{', indent([space, join(line, docs)]), space, '}'], { shouldBreak: wasBroken });
  }

  private property({ key, value }: Property): Doc {
    if (key === undefined) return ['...', this.doc(value)];
    const isName =
      value === key ||
      (typeof value === 'object' && 'node' in value && ts.isIdentifier(value.node) && value.node.text === key);
    if (isName) return key;
    const name =
      key === '__proto__' ? `[${quoted(key, this.style)}]` : isIdentifierName(key) ? key : quoted(key, this.style);
    return [name, ': ', this.doc(value)];
  }

  private lines(text: string, reindent: boolean, strip = /^[ \t]*/): Doc {
    if (!reindent) return text.replaceAll('\n', '\uE001');
    return join(
      hardline,
      text.split(/\r?\n/).map((part, index) => (index === 0 ? part : part.replace(strip, ''))),
    );
  }

  /** The user's text, with the replacements inside it. It moves with the indentation unless a string spans lines. */
  private source(node: ts.Node): Doc {
    const text = savedText(node.getSourceFile());
    const spansLines = (part: ts.Node): boolean =>
      (ts.isTemplateLiteral(part) || ts.isStringLiteral(part)) && part.getText().includes('\n');
    const reindent = !contains(node, spansLines);
    const strip = new RegExp(`^${indentationAt(text, node.getStart())}`);
    const inner = this.replacements.filter((each) => each !== this.current && isWithin(each.node, node));
    const docs: Doc[] = [];
    let position = node.getStart();
    for (const replacement of outermost(inner)) {
      const start = replacement.node.getStart();
      const deeper = reindent ? indentationAt(text, start).replace(strip, '') : '';
      docs.push(this.lines(text.slice(position, start), reindent, strip), indented(deeper, this.replaced(replacement)));
      position = replacement.node.end;
    }
    return [docs, this.lines(text.slice(position, node.end), reindent, strip)];
  }
}

const kindOf = (code: Code): string => (typeof code === 'string' || Array.isArray(code) ? 'text' : code.kind);

/** Whether an argument breaks inside its own brackets, leaving the call's parentheses on its first and last lines. */
function hugs(code: Code): boolean {
  if (typeof code === 'string' || Array.isArray(code)) return false;
  if (code.kind === 'source')
    return ts.isObjectLiteralExpression(code.node) || ts.isArrayLiteralExpression(code.node) || isFunction(code.node);
  return code.kind === 'object' || code.kind === 'array' || code.kind === 'arrow';
}

/** Too short for a line of its own to help. */
function isShort(code: Code): boolean {
  if (typeof code === 'string') return code.length <= 20;
  return !Array.isArray(code) && (code.kind === 'imported' || (code.kind === 'source' && code.node.getWidth() <= 20));
}

/** Whether an arrow function's body starts on the line of the arrow. */
function staysOnLine(body: Code): boolean {
  const last = Array.isArray(body) ? (body.at(-1) ?? '') : body;
  return isShort(body) || kindOf(last) === 'object' || kindOf(last) === 'array';
}
