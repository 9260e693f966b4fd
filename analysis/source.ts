import { isUtf8 } from 'node:buffer';
import fs from 'node:fs';
import path from 'node:path';
import { ts } from 'ts-morph';
import { byPlace, type Diagnostic, type Location } from './diagnostics.js';

export type Encoding = 'utf8' | 'utf16le' | 'latin1';

export interface Source {
  /** Relative to the root. It is also the syntax tree's file name. */
  path: string;
  /** Includes any byte-order mark, so that the tree's offsets are offsets into this text. */
  text: string;
  encoding: Encoding;
  tree: ts.SourceFile;
}

function encodingOf(bytes: Buffer): Encoding {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf16le';
  // Latin-1 maps every byte to one character, so any single-byte encoding survives the round trip.
  return isUtf8(bytes) ? 'utf8' : 'latin1';
}

export function parse(file: string, text: string): ts.SourceFile {
  const options = { languageVersion: ts.ScriptTarget.Latest, jsDocParsingMode: ts.JSDocParsingMode.ParseNone };
  return ts.createSourceFile(file, text, options, true);
}

export function readSource(root: string, file: string): Source {
  const bytes = fs.readFileSync(path.join(root, file));
  const encoding = encodingOf(bytes);
  const text = bytes.toString(encoding);
  return { path: file, text, encoding, tree: parse(file, text) };
}

export function syntaxError(tree: ts.SourceFile): Diagnostic | undefined {
  const [first] = (tree as { parseDiagnostics?: ts.DiagnosticWithLocation[] }).parseDiagnostics ?? [];
  return (
    first && {
      code: 'parse-error',
      file: tree.fileName,
      line: tree.getLineAndCharacterOfPosition(first.start).line + 1,
      message: ts.flattenDiagnosticMessageText(first.messageText, ' '),
    }
  );
}

export function locate(node: ts.Node): Location {
  const tree = node.getSourceFile();
  return { file: tree.fileName, line: tree.getLineAndCharacterOfPosition(node.getStart(tree)).line + 1 };
}

/** "file:line", for messages. */
export function where(node: ts.Node): string {
  const { file, line } = locate(node);
  return `${file}:${line}`;
}

/** The start of a node's text, for messages. */
export const excerpt = (node: ts.Node): string => `\`${node.getText().replace(/\s+/g, ' ').slice(0, 50)}\``;

export function diagnostic(code: string, node: ts.Node, message: string): Diagnostic {
  return { code, ...locate(node), message };
}

/** One diagnostic for something that a project does in many places. */
export function once(code: string, nodes: ts.Node[], message: string): Diagnostic[] {
  const [first, ...others] = nodes.map((node) => diagnostic(code, node, message)).sort(byPlace);
  return first
    ? [{ ...first, message: others.length > 0 ? `${message} (also at ${others.length} more)` : message }]
    : [];
}
