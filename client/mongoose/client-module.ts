import { hasCarried, withVariants, type DocumentModel } from '../../schema-converters/document-model.js';
import { lowerFirst } from '../../schema-converters/names.js';
import type { Layout } from '../layout.js';
import { Library } from '../library.js';
import { moduleText } from '../module-text.js';
import { extensionRuntime, sharedDeclarations } from './runtime.js';

/** The last Prisma Client that works with MongoDB. */
export const PRISMA_VERSION = '6.19.3';

/** A project that emits declarations must be able to name these. */
const CLIENT_TYPES = ['DocumentClient', 'DocumentDelegate', 'DocumentOf', 'ArgumentsOf', 'Results'];

export function clientModule(layout: Layout): Promise<string> {
  const library = new Library();
  library.add(`import { PrismaClient } from '@prisma/client';

// Made at the first query, so that DATABASE_URL may be set after this module is loaded.
const prisma = likeMongoose(() => new PrismaClient());`);
  library.importFrom(layout.specifier('extensions', layout.path('client')), ['likeMongoose']);
  return moduleText(library, ['prisma'], layout);
}

/** The extension that makes Prisma Client answer as Mongoose did. */
export function extensionsModule(dataModel: DocumentModel, layout: Layout): Promise<string> {
  const statics = dataModel.models.flatMap((model) => {
    const all = withVariants(model).flatMap(({ name, statics }) =>
      hasCarried(statics) ? `models.${name}!.statics!` : [],
    );
    const together = all.length > 1 ? `{ ...${all.join(', ...')} }` : all[0];
    return together ? `${lowerFirst(model.name)}: ${together}` : [];
  });
  const library = extensionRuntime(dataModel, layout);
  library.add(`import type { PrismaClient } from '@prisma/client';

/** Keeps the documents, filters and errors that the application knows from Mongoose. */
function likeMongoose(makeClient: () => PrismaClient): DocumentClient<PrismaClient> {
  return lazily(() => {
    const client = makeClient();
    const $allOperations = (request: unknown) => runRequest(client as never, request as Request);
    return client.$extends({ query: { $allModels: { $allOperations } }${statics.length > 0 ? `, model: { ${statics.join(', ')} }` : ''} });
  }) as never;
}`);
  return moduleText(
    library,
    ['likeMongoose', ...CLIENT_TYPES, ...sharedDeclarations(dataModel, layout).map(({ name }) => name)],
    layout,
  );
}
