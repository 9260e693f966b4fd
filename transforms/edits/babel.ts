import { parse, type ParserPlugin } from '@babel/parser';
import jscodeshift, { type Collection } from 'jscodeshift';
import { isTypeScriptPath } from '../../analysis/files.js';
import type { Span } from '../../analysis/syntax.js';

export const j = jscodeshift;

/** A file for jscodeshift to search. It is parsed directly: recast's own offsets drift on CRLF, tabs and a BOM. */
export function searchable(file: string, text: string): Collection {
  const language: ParserPlugin[] = !isTypeScriptPath(file)
    ? ['jsx', 'flow']
    : file.endsWith('x')
      ? ['typescript', 'jsx']
      : ['typescript'];
  const tree = parse(text, {
    sourceType: 'unambiguous',
    allowReturnOutsideFunction: true,
    allowAwaitOutsideFunction: true,
    errorRecovery: true,
    attachComment: false,
    plugins: [...language, 'decorators-legacy'],
  });
  return j(tree as never);
}

export const spanOf = (node: object): Span => node as Span;
