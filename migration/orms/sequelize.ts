import type { Project } from '../../analysis/project.js';
import { formatted } from '../../client/formatting.js';
import { Layout, SCHEMA_FILE } from '../../client/layout.js';
import { ADAPTER_PACKAGES, configText, PRISMA_VERSION } from '../../client/prisma-7.js';
import { clientModule } from '../../client/sequelize/client-module.js';
import { extensionsModule } from '../../client/sequelize/extensions.js';
import { Helpers } from '../../client/sequelize/helpers.js';
import { modelModules } from '../../client/sequelize/models-module.js';
import { nameInCamelCase } from '../../schema-converters/sequelize/camel-case.js';
import { asPrinted } from '../../schema-converters/sequelize/printed.js';
import { readSequelizeModels, type SequelizeModels } from '../../schema-converters/sequelize/read.js';
import { sequelizeEnding } from '../../transforms/sequelize/ending.js';
import { carryFunctions } from '../../transforms/sequelize/functions.js';
import { planSequelize } from '../../transforms/sequelize/plan.js';
import { relatedSources } from '../scope.js';
import { EarlierRun } from './earlier-run.js';
import { JoinTables, joinTableScripts } from './join-tables.js';
import type { Reader, ReaderOptions } from './orm.js';
import { typescriptNotes } from './typescript-version.js';

// Prisma's own `env()` would throw where the variable is not set, even for `generate`.
const CONFIG = { schema: SCHEMA_FILE, urls: { url: 'process.env.DATABASE_URL' } };

interface Reading {
  models: SequelizeModels;
  layout: Layout;
  helpers: Helpers;
}

/** The models under the names and in the shapes that the options ask for. */
function readModels(project: Project, options: ReaderOptions, joinTables?: JoinTables): Reading {
  const models = readSequelizeModels(project, options);
  const { dataModel } = models;
  const layout = new Layout(project, project.sourceOf(models.connections[0]!));
  const earlier = options.camelCase || joinTables ? new EarlierRun(project, layout) : undefined;
  joinTables?.mark(dataModel, earlier!);
  if (options.camelCase)
    models.diagnostics.push(...nameInCamelCase(dataModel, (model) => earlier!.namesIn(model) ?? []));
  carryFunctions(project, models, layout);
  const helpers = new Helpers(dataModel);
  if (joinTables && dataModel.models.some(({ implicit }) => implicit)) {
    // Whichever files this run is for, the schema is for the whole project.
    const sources = relatedSources(project, 'sequelize');
    const plan = planSequelize({
      project,
      layout,
      sources,
      isSelected: () => true,
      accepted: new Set(options.accept),
      models,
      helpers,
    });
    if (joinTables.review(plan, models, earlier!)) return readModels(project, options, joinTables);
  }
  models.diagnostics.push(...(joinTables?.diagnostics(dataModel, layout) ?? []));
  return { models, layout, helpers };
}

export const read: Reader = (project, options) => {
  const { models, layout, helpers } = readModels(project, options, options.implicitM2m ? new JoinTables() : undefined);
  const { dataModel, diagnostics } = models;
  const connections = models.connections.map((node) => project.sourceOf(node));

  const defining = [...models.replayed].map((node) => project.sourceOf(node));
  return {
    dataModel: asPrinted(dataModel),
    diagnostics: [...diagnostics, ...typescriptNotes(project, connections[0]!)],
    layout,
    helpers,
    definitions: { connections: new Set(connections), all: new Set([...connections, ...defining]) },
    ending: sequelizeEnding(dataModel.ormVersion),
    prisma: { version: PRISMA_VERSION, packages: ['@prisma/client', ADAPTER_PACKAGES[dataModel.provider]] },
    modules: async () => ({
      [layout.path('client')]: await clientModule(dataModel, layout),
      [layout.path('extensions')]: await extensionsModule(dataModel, layout),
      ...(await modelModules(dataModel, layout)),
    }),
    scripts: joinTableScripts(dataModel, layout),
    config: () => formatted(configText({ ...CONFIG, loadsDotenv: project.dependsOn('dotenv', layout.home) }), layout),
    plan: (input) => planSequelize({ ...input, models, helpers }),
  };
};
