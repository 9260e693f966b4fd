import { parse } from '@babel/parser';

interface BabelNode {
  type: string;
  start: number;
  end: number;
  [key: string]: unknown;
}

const TYPE_SYNTAX =
  /^(TypeAnnotation|TypeParameter(Declaration|Instantiation)|TypeAlias|OpaqueType|InterfaceDeclaration|Declare\w+|Variance|\w+Predicate)$/;

const isAboutTypes = ({ importKind, exportKind }: BabelNode): boolean =>
  importKind === 'type' || importKind === 'typeof' || exportKind === 'type';

function typeSpans(node: unknown, text: string, spans: [number, number][]): void {
  if (typeof node !== 'object' || node === null) return;
  const part = node as BabelNode;
  if (TYPE_SYNTAX.test(part.type ?? '') || isAboutTypes(part)) {
    const comma = part.type === 'ImportSpecifier' ? (/^\s*,/.exec(text.slice(part.end))?.[0].length ?? 0) : 0;
    spans.push([part.start, part.end + comma]);
    return;
  }
  if (part.optional && part.type === 'Identifier') {
    const mark = text.indexOf('?', part.start);
    spans.push([mark, mark + 1]);
  }
  for (const [key, value] of Object.entries(part)) if (key !== 'loc' && key !== 'extra') typeSpans(value, text, spans);
}

/**
 * JavaScript with its Flow annotations turned into spaces, so that TypeScript's parser takes it and every offset holds.
 * Nothing if it is not Flow either.
 */
export function withoutFlow(text: string): string | undefined {
  const spans: [number, number][] = [];
  try {
    const options = { sourceType: 'unambiguous', allowReturnOutsideFunction: true, attachComment: false } as const;
    typeSpans(parse(text, { ...options, plugins: ['jsx', 'flow', 'decorators-legacy'] }).program, text, spans);
  } catch {
    return undefined;
  }
  const characters = text.split('');
  for (const [start, end] of spans) {
    // No line may end between an arrow function's parameters and its arrow.
    const kept = /^\s*=>/.test(text.slice(end, end + 80)) ? /\t/ : /\s/;
    for (let index = start; index < end; index++) if (!kept.test(text[index]!)) characters[index] = ' ';
  }
  return characters.join('');
}
