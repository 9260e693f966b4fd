import path from 'node:path/posix';
import { MigrationError, type Diagnostic } from '../analysis/diagnostics.js';
import type { Project } from '../analysis/project.js';
import { clientModule, configModule } from '../client/client-module.js';
import { extensionsModule } from '../client/extensions.js';
import type { Layout } from '../client/layout.js';
import type { DataModel } from '../schema-converters/data-model.js';
import { prismaSchema } from '../schema-converters/prisma/schema.js';
import type { Change } from './changes.js';
import { isBlankSchema, isUpToDate, ownershipOf, regenerate, stamped } from './generated.js';

/** The schema, Prisma's config and the client module. */
export async function schemaChanges(
  project: Project,
  dataModel: DataModel,
  layout: Layout,
  diagnostics: Diagnostic[],
): Promise<Change[]> {
  const changes = [
    ...regenerate(project, layout.schema, prismaSchema(dataModel), isBlankSchema),
    ...regenerate(project, layout.path('extensions'), await extensionsModule(dataModel, layout)),
  ];
  // The client module is the place for the user's own settings.
  if (ownershipOf(project.read(layout.path('client'))) !== 'edited')
    changes.push(...regenerate(project, layout.path('client'), await clientModule(dataModel.provider, layout)));

  const configs = ['ts', 'js', 'mjs', 'cjs', 'mts', 'cts'].map((extension) =>
    path.join(layout.home, `prisma.config.${extension}`),
  );
  const config = configs.find((file) => project.read(file) !== undefined);
  if (config === undefined)
    changes.push({
      path: layout.config,
      after: stamped(await configModule(layout, project.dependsOn('dotenv', layout.home))),
      encoding: 'utf8',
    });
  else if (ownershipOf(project.read(config)) === 'foreign')
    diagnostics.push({
      code: 'config-kept',
      file: config,
      line: 1,
      message: `this config was kept; check that it points at ${layout.schema}`,
    });
  return changes;
}

/** Rewritten calls rely on the generated client, so that must have been made from today's models. */
export function requireCurrentSchema(project: Project, dataModel: DataModel, layout: Layout): void {
  const missing = [layout.schema, layout.path('client')].find((file) =>
    ['absent', 'foreign'].includes(ownershipOf(project.read(file))),
  );
  if (missing)
    throw new MigrationError(
      'no-schema',
      `${missing} has not been written yet. Run \`orm-to-prisma schema\` first, or use \`convert\`.`,
    );
  if (!isUpToDate(project.read(layout.schema), prismaSchema(dataModel)))
    throw new MigrationError(
      'stale-schema',
      'the models have changed since this was written. Run `orm-to-prisma schema` first.',
      { file: layout.schema, line: 1 },
    );
}
