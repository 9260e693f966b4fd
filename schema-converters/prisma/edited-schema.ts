import { entry } from '../../analysis/collections.js';
import { parseSchema, type Block } from './parse.js';

const UP_TO_COMMENT = /^(\s*)(?:"(?:[^"\\]|\\.)*"|[^/]|\/(?!\/))*?(\s*(?:\/\/.*)?)$/;

/** A schema of the user's, changed line by line so that its comments and its order stay. Lines count from 1. */
export class EditedSchema {
  readonly blocks: Block[];
  private readonly lines: (string | undefined)[];
  private readonly added = new Map<number, string[]>();

  constructor(
    readonly file: string,
    readonly original: string,
  ) {
    this.blocks = parseSchema(original, file);
    this.lines = original.split(/\r\n|\r|\n/);
  }

  /** The comment at the end of the line stays. */
  replace(number: number, code: string): void {
    const [, indentation, comment] = UP_TO_COMMENT.exec(this.lines[number - 1]!)!;
    const line = indentation + (code ? code + comment : comment!.trim());
    this.lines[number - 1] = line.trim() === '' ? undefined : line;
  }

  addAfter(number: number, code: string): void {
    entry(this.added, number, () => []).push(`  ${code}`);
  }

  get lineEnd(): string {
    return this.original.includes('\r\n') ? '\r\n' : '\n';
  }

  private get numbered(): [number, string][] {
    return this.lines.flatMap((line, index) =>
      [...(line === undefined ? [] : [line]), ...(this.added.get(index + 1) ?? [])].map((text): [number, string] => [
        index + 1,
        text,
      ]),
    );
  }

  /** The line of the original that a line of the new text comes from. */
  originOf(number: number): number {
    return this.numbered[number - 1]?.[0] ?? 1;
  }

  toString(): string {
    return this.numbered.map(([, text]) => text).join(this.lineEnd);
  }
}
