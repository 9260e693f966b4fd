import type { Diagnostic } from '../../analysis/diagnostics.js';
import { Layout } from '../../client/layout.js';
import { clientModule, extensionsModule, PRISMA_VERSION } from '../../client/mongoose/client-module.js';
import { DocumentHelpers } from '../../client/mongoose/helpers.js';
import { modelModules } from '../../client/mongoose/models-module.js';
import { readMongooseModels } from '../../schema-converters/mongoose/read.js';
import { mongooseEnding } from '../../transforms/mongoose/ending.js';
import { carryFunctions } from '../../transforms/mongoose/functions.js';
import { planMongoose } from '../../transforms/mongoose/plan.js';
import type { Reader } from './orm.js';
import { typescriptNotes } from './typescript-version.js';

/** The differences that no conversion on MongoDB can avoid. Every report states them. */
const ACCEPTED = {
  'version-key': 'converted calls do not write, raise, check or return the version key __v',
  'null-or-absent':
    'Prisma reads a stored null and an absent field alike. Converted calls leave both out, or show the default; an absent list reads as empty',
};

export const read: Reader = (project, options) => {
  const models = readMongooseModels(project, options);
  const { dataModel, version } = models;
  const layout = new Layout(project, models.example);
  const helpers = new DocumentHelpers(dataModel, layout);
  carryFunctions({ project, models, layout, helpers });
  const notes = Object.entries(ACCEPTED).map(([code, message]): Diagnostic => ({
    code,
    ...dataModel.models[0]!.location,
    message,
  }));
  notes.push(...typescriptNotes(project, models.example));
  // Loading a model builds its indexes, and lets Mongoose find it and its collection by name.
  const all = new Set([...models.replayed].map((node) => project.sourceOf(node)));
  return {
    dataModel,
    diagnostics: [...models.diagnostics, ...notes],
    layout,
    helpers,
    definitions: { all },
    ending: mongooseEnding(version),
    prisma: { version: PRISMA_VERSION, packages: ['@prisma/client'] },
    modules: async () => ({
      [layout.path('client')]: await clientModule(layout),
      [layout.path('extensions')]: await extensionsModule(dataModel, layout),
      ...(await modelModules(dataModel, version, layout)),
    }),
    plan: (input) => planMongoose({ ...input, models, helpers }),
  };
};
