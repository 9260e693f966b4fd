import { MigrationError, type Location } from '../../analysis/diagnostics.js';
import type { DataModel } from '../data-model.js';
import type { DocumentModel } from '../document-model.js';
import { printDocumentSchema } from './print-documents.js';
import { printSchema } from './print.js';
import { formattedSchema, refusalOf } from './validator.js';

/** A printed schema, checked and formatted. An error points at the model's definition, since the schema is not written. */
export function checkedSchema(text: string, provider: string, models: { name: string; location: Location }[]): string {
  const refusal = refusalOf([['schema.prisma', text]], provider);
  if (!refusal) return formattedSchema(text, provider);
  const header = text
    .split('\n')
    .slice(0, refusal.line)
    .findLast((each) => each.startsWith('model '));
  throw new MigrationError(
    'invalid-schema',
    `Prisma refuses the schema made from the models.\n${refusal.message}`,
    models.find(({ name }) => header === `model ${name} {`)?.location,
  );
}

/** The text of schema.prisma, checked and formatted by Prisma's own validator. */
export function prismaSchema(dataModel: DataModel | DocumentModel): string {
  const text = dataModel.provider === 'mongodb' ? printDocumentSchema(dataModel) : printSchema(dataModel);
  return checkedSchema(text, dataModel.provider, dataModel.models);
}
