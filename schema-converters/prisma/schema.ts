import { createRequire } from 'node:module';
import { stripVTControlCharacters } from 'node:util';
import type * as Validator from '@prisma/prisma-schema-wasm';
import { MigrationError } from '../../analysis/diagnostics.js';
import type { DataModel } from '../data-model.js';
import type { DocumentModel } from '../document-model.js';
import { printDocumentSchema } from './print-documents.js';
import { printSchema } from './print.js';

const FILE = 'schema.prisma';

/** The text of schema.prisma, checked and formatted by Prisma's own validator. */
export function prismaSchema(dataModel: DataModel | DocumentModel): string {
  const [validatorPackage, text] =
    dataModel.provider === 'mongodb'
      ? ['prisma-6-schema-wasm', printDocumentSchema(dataModel)]
      : ['@prisma/prisma-schema-wasm', printSchema(dataModel)];
  const validator = createRequire(import.meta.url)(validatorPackage) as typeof Validator;
  try {
    validator.validate(JSON.stringify({ prismaSchema: [[FILE, text]], noColor: true }));
  } catch (error) {
    throw refusal(dataModel, text, (error as Error).message);
  }
  const options = { textDocument: { uri: `file:///${FILE}` }, options: { tabSize: 2, insertSpaces: true } };
  const files = JSON.parse(validator.format(JSON.stringify([[FILE, text]]), JSON.stringify(options))) as string[][];
  return files[0]![1]!;
}

/** Points at the definition of the model that Prisma refused, since the schema is not written. */
function refusal(dataModel: DataModel | DocumentModel, text: string, report: string): MigrationError {
  const message = stripVTControlCharacters(report.startsWith('{') ? (JSON.parse(report) as Error).message : report);
  const line = Number(/schema\.prisma:(\d+)/.exec(message)?.[1] ?? 0);
  const header = text
    .split('\n')
    .slice(0, line)
    .findLast((each) => each.startsWith('model '));
  const model = dataModel.models.find(({ name }) => header === `model ${name} {`);
  return new MigrationError(
    'invalid-schema',
    `Prisma refuses the schema made from the models.\n${message}`,
    model?.location,
  );
}
