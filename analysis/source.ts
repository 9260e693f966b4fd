import fs from 'node:fs';
import { join } from 'node:path';
import type { ts } from 'ts-morph';
import { byPlace, type Diagnostic, type Location } from './diagnostics.js';
import { decode, encodingOf, type Encoding } from './encodings.js';
import { reading } from './files.js';
import { parse, refused } from './parsing.js';
import { withoutPasswords } from './secrets.js';

/** In bytes. */
export const MAX_SIZE = 4 * 2 ** 20;

/** Of a larger file, only enough to tell what it imports. */
function readStart(file: string, size: number): Buffer {
  if (size <= MAX_SIZE) return fs.readFileSync(file);
  const [bytes, handle] = [Buffer.alloc(2 ** 16), fs.openSync(file, 'r')];
  fs.readSync(handle, bytes);
  fs.closeSync(handle);
  return bytes;
}

/** One of the user's files. It is parsed when its tree is first asked for. */
export class Source {
  /** Includes any byte-order mark, so that the tree's offsets are offsets into this text. */
  readonly text: string;
  readonly encoding: Encoding;
  private parsed?: ts.SourceFile;

  /** `path` is relative to the root. It is also the syntax tree's file name. */
  constructor(
    root: string,
    readonly path: string,
  ) {
    const { size } = fs.statSync(join(root, path));
    const bytes = reading(path, () => readStart(join(root, path), size));
    this.encoding = encodingOf(bytes);
    this.text = decode(bytes, this.encoding);
    const message = `is larger than ${MAX_SIZE / 2 ** 20} MiB`;
    if (size > MAX_SIZE) this.parsed = refused({ code: 'too-large', file: path, line: 1, message });
  }

  get tree(): ts.SourceFile {
    return (this.parsed ??= parse(this.path, this.text));
  }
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
export const excerpt = (node: ts.Node): string =>
  `\`${withoutPasswords(node.getText().slice(0, 2000)).replace(/\s+/g, ' ').slice(0, 50)}\``;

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
