import { Layout } from '../../client/layout.js';
import { ADAPTER_PACKAGES, clientModule, configModule, PRISMA_VERSION } from '../../client/sequelize/client-module.js';
import { extensionsModule } from '../../client/sequelize/extensions.js';
import { Helpers } from '../../client/sequelize/helpers.js';
import { modelModules } from '../../client/sequelize/models-module.js';
import { readSequelizeModels } from '../../schema-converters/sequelize/read.js';
import { carryFunctions } from '../../transforms/sequelize/functions.js';
import { planSequelize } from '../../transforms/sequelize/plan.js';
import type { Reader } from './orm.js';

export const read: Reader = (project, options) => {
  const models = readSequelizeModels(project, options);
  const { dataModel, diagnostics } = models;
  const connections = models.connections.map((node) => project.sourceOf(node));
  const layout = new Layout(project, connections[0]!);
  carryFunctions(project, models, layout);
  const helpers = new Helpers(dataModel);
  const defining = [...models.replayed].map((node) => project.sourceOf(node));
  return {
    dataModel,
    diagnostics,
    layout,
    helpers,
    definitions: { connections: new Set(connections), all: new Set([...connections, ...defining]) },
    prisma: { version: PRISMA_VERSION, packages: ['@prisma/client', ADAPTER_PACKAGES[dataModel.provider]] },
    modules: async () => ({
      [layout.path('client')]: await clientModule(dataModel, layout),
      [layout.path('extensions')]: await extensionsModule(dataModel, layout),
      ...(await modelModules(dataModel, layout)),
    }),
    config: () => configModule(layout, project.dependsOn('dotenv', layout.home)),
    plan: (input) => planSequelize({ ...input, models, helpers }),
  };
};
