import path from 'node:path/posix';
import { UsageError, type Diagnostic } from '../../analysis/diagnostics.js';
import { isGeneratedPath, isTestPath, MODULE_EXTENSIONS } from '../../analysis/files.js';
import type { Project } from '../../analysis/project.js';
import { Layout, prismaFilesIn, SCHEMA_FILE } from '../../client/layout.js';
import { configText } from '../../client/prisma-7.js';
import { prisma1Client, variable } from '../../client/upgrade/modules.js';
import { readDatamodel } from '../../schema-converters/prisma1/datamodel.js';
import { SchemaPrinter } from '../../schema-converters/prisma1/print.js';
import { readRelations } from '../../schema-converters/prisma1/relations.js';
import { ScriptPrinter } from '../../schema-converters/prisma1/script.js';
import { readService, type Service } from '../../schema-converters/prisma1/service.js';
import type { Change } from '../changes.js';
import { isBlankSchema, isOurs, regenerate } from '../generated.js';
import { baselineSteps } from '../next-steps.js';
import { prismaConfigChanges, scriptChanges } from '../schema-files.js';
import { adapterAdvice, installPrisma7 } from './set-up.js';
import type { Upgrader } from './upgrade.js';

const SCRIPT = 'prisma/from-prisma1.sql';

/** The client follows a file of the application, so a project without one gets none. */
async function clientChanges(
  project: Project,
  home: string,
  { dialect, namespace, location }: Service,
  diagnostics: Diagnostic[],
): Promise<Change[]> {
  const own = [...project.sources.values()].filter(
    ({ path: file, text }) =>
      project.homeOf(file) === home && !isOurs(text) && !isTestPath(file) && !isGeneratedPath(file),
  );
  const example = own.find(({ text }) => /prisma-(client|binding)/.test(text)) ?? own[0];
  if (!example)
    diagnostics.push({
      code: 'driver-adapter',
      ...location,
      message: `there is no code to write a client beside. ${adapterAdvice(dialect, variable('DATABASE_URL'))}`,
    });
  if (!example) return [];
  const layout = new Layout(project, example);
  const file = layout.path('client');
  const exists = MODULE_EXTENSIONS.some((extension) => isOurs(project.read(file.replace(/\w+$/, extension))));
  return exists ? [] : regenerate(project, file, await prisma1Client(layout, dialect, namespace));
}

function serviceNotes({ location, dialect, namespace }: Service): Diagnostic[] {
  const name = namespace ?? (dialect === 'mysql' ? 'SERVICE@STAGE' : 'SERVICE$STAGE');
  const where =
    dialect === 'mysql'
      ? `the database ${name}, which DATABASE_URL must name`
      : `the schema ${name}, so end DATABASE_URL with ?schema=${name}`;
  return [
    {
      code: 'client-calls',
      ...location,
      message:
        'calls to the Prisma 1 client and to prisma-binding are not converted. Rewrite them before the tables change',
    },
    { code: 'database-url', ...location, message: `the tables are in ${where}` },
  ];
}

export const fromPrisma1: Upgrader = async (project, { provider, paths = [] }, parts) => {
  if (!parts.schema || paths.length > 0)
    throw new UsageError(
      'calls to the Prisma 1 client are not converted, so there is nothing to rewrite. Run `orm-to-prisma schema`',
    );
  const service = readService(project, provider);
  const { dialect } = service;
  const home = project.homeOf(service.location.file);
  const datamodel = readDatamodel(service.datamodel);
  const relations = readRelations(datamodel);
  const schema = new SchemaPrinter(datamodel, relations, dialect).print();
  const script = new ScriptPrinter(datamodel, relations, dialect).print();
  const diagnostics = [...serviceNotes(service), ...datamodel.diagnostics];
  const config = configText({
    schema: SCHEMA_FILE,
    urls: { url: variable('DATABASE_URL') },
    loadsDotenv: project.dependsOn('dotenv', home),
  });
  const files = prismaFilesIn(home);
  const changes = [
    ...regenerate(project, files.schema, schema, isBlankSchema),
    ...scriptChanges(project, script ? { [path.join(home, SCRIPT)]: script } : {}),
    ...(await prismaConfigChanges(project, files, () => config, diagnostics)),
    ...(await clientChanges(project, home, service, diagnostics)),
  ];
  return {
    provider: dialect,
    models: datamodel.types.map(({ name, table, location }) => ({ name, table, file: location.file })),
    schema,
    changes,
    sites: [],
    diagnostics,
    next: [
      ...installPrisma7(project, home, dialect),
      ...(script ? [`# Back the database up, stop the Prisma 1 server, then read and run ${SCRIPT}.`] : []),
    ],
    handOver: baselineSteps(project, home, 'Once the tables have changed, record the database as it is:'),
  };
};
