import { MigrationError, type Diagnostic } from '../../analysis/diagnostics.js';
import { withoutBom } from '../../analysis/encodings.js';
import type { Project } from '../../analysis/project.js';
import type { Names } from '../names.js';
import { baseTypeOf, blockText, parseSchema, type Block, type Line } from '../prisma/parse.js';
import { providerOf } from '../prisma/settings.js';

/** The output of `prisma db pull`: the database as it really is. */
export class Pulled {
  readonly blocks: Block[];
  readonly provider: string;
  readonly diagnostics: Diagnostic[] = [];
  /** The name that each block has in the new schema. */
  readonly names = new Map<string, string>();

  constructor(
    project: Project,
    readonly file: string,
  ) {
    const text = project.read(file);
    if (text === undefined)
      throw new MigrationError('no-file', 'this file, which --introspected names, does not exist', { file, line: 1 });
    this.blocks = parseSchema(withoutBom(text), file);
    this.provider = providerOf(this.blocks) ?? '';
    if (!this.provider || this.ofKind('model').length === 0)
      throw new MigrationError(
        'parse-error',
        'this is not the output of `prisma db pull`: it lacks a datasource or models',
        { file, line: 1 },
      );
  }

  ofKind(kind: string): Block[] {
    return this.blocks.filter((block) => block.kind === kind);
  }

  /** The model, enum or composite type that a field has as its type. */
  blockOf(line: Line): Block | undefined {
    return this.blocks.find(({ kind, name }) => name === baseTypeOf(line) && /^(model|view|enum|type)$/.test(kind));
  }

  requireProvider(provider: string): void {
    if (this.provider !== provider)
      throw new MigrationError(
        'wrong-provider',
        `this was pulled from ${this.provider}, and the models are for ${provider}`,
        {
          file: this.file,
          line: this.ofKind('datasource')[0]!.number,
        },
      );
  }

  disagree(line: number, message: string): void {
    this.diagnostics.push({ code: 'disagreement', file: this.file, line, message });
  }

  /** Gives a block that no model stands for a free name. */
  keep(block: Block, taken: Names): void {
    if (!this.names.has(block.name)) this.names.set(block.name, taken.take(block.name, `${block.name}Table`));
  }

  /** A field with its type under its new name. */
  retyped(line: Line): Line {
    const [name, type] = line.words;
    const base = baseTypeOf(line);
    return type ? { ...line, words: [name!, (this.names.get(base) ?? base) + type.slice(base.length)] } : line;
  }

  /** A block under its new name, which still leads to its table. */
  text(block: Block, lines = block.lines): string {
    const name = this.names.get(block.name)!;
    const isMapped =
      block.kind === 'type' ||
      name === block.name ||
      lines.some(({ attributes }) => attributes[0]?.startsWith('@@map('));
    const map = isMapped
      ? []
      : [{ number: 0, words: [], comments: [], attributes: [`@@map(${JSON.stringify(block.name)})`] }];
    return blockText({ ...block, name, lines: [...lines.map((line) => this.retyped(line)), ...map] });
  }
}
