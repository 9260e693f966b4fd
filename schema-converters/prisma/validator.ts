import { createRequire } from 'node:module';
import { stripVTControlCharacters } from 'node:util';
import type * as Validator from '@prisma/prisma-schema-wasm';
import type { Location } from '../../analysis/diagnostics.js';

/** Prisma 6 is the last with MongoDB. */
const validatorFor = (provider: string): typeof Validator =>
  createRequire(import.meta.url)(provider === 'mongodb' ? 'prisma-6-schema-wasm' : '@prisma/prisma-schema-wasm');

/** What Prisma's own validator has against the files of a schema, with the first place that it names. */
export function refusalOf(
  files: [path: string, text: string][],
  provider: string,
): (Location & { message: string }) | undefined {
  try {
    validatorFor(provider).validate(JSON.stringify({ prismaSchema: files, noColor: true }));
    return undefined;
  } catch (error) {
    const { message: report } = error as Error;
    const message = stripVTControlCharacters(report.startsWith('{') ? (JSON.parse(report) as Error).message : report);
    const [, file = files[0]![0], line = 1] = /-->\s+(.+):(\d+)/.exec(message) ?? [];
    return { file, line: Number(line), message };
  }
}

/** A valid schema as `prisma format` lays it out. */
export function formattedSchema(text: string, provider: string): string {
  const options = { textDocument: { uri: 'file:///schema.prisma' }, options: { tabSize: 2, insertSpaces: true } };
  const files = validatorFor(provider).format(JSON.stringify([['schema.prisma', text]]), JSON.stringify(options));
  return (JSON.parse(files) as string[][])[0]![1]!;
}
