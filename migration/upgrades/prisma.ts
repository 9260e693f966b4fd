import fs from 'node:fs';
import path from 'node:path/posix';
import { ts } from 'ts-morph';
import { MigrationError, UsageError, type Diagnostic } from '../../analysis/diagnostics.js';
import { encodingOf } from '../../analysis/encodings.js';
import type { Project } from '../../analysis/project.js';
import { once } from '../../analysis/source.js';
import { calledName } from '../../analysis/syntax.js';
import { prismaFilesIn } from '../../client/layout.js';
import { configText, objectCode } from '../../client/prisma-7.js';
import { EditedSchema } from '../../schema-converters/prisma/edited-schema.js';
import { parseSchema, tableOf } from '../../schema-converters/prisma/parse.js';
import { formattedSchema, refusalOf } from '../../schema-converters/prisma/validator.js';
import { upgradePreviewSchema } from '../../schema-converters/prisma2-preview/upgrade.js';
import { planMiddleware } from '../../transforms/middleware/plan.js';
import { nodesIn } from '../../transforms/middleware/search.js';
import type { Change } from '../changes.js';
import { baselineSteps } from '../next-steps.js';
import { selection, type Options } from '../options.js';
import { prismaConfigChanges } from '../schema-files.js';
import { planConnection } from './connection.js';
import { Datasource } from './datasource.js';
import { schemaFiles } from './detection.js';
import { installPrisma7 } from './set-up.js';
import type { Parts, Upgrade, Upgrader } from './upgrade.js';
import { codeChanges } from './user-code.js';

type File = [path: string, text: string];

function openSchema(project: Project): EditedSchema {
  const [file, other] = schemaFiles(project);
  if (!file) throw new MigrationError('no-schema', 'there is no .prisma file with a datasource under the root.');
  if (other)
    throw new MigrationError('several-schemas', `${other} is another schema. Choose one with --root.`, {
      file,
      line: 1,
    });
  return new EditedSchema(file, project.read(file)!);
}

/** A schema may be spread over the files of its folder. */
function otherFilesOf(project: Project, { file }: EditedSchema): File[] {
  const folder = `${path.dirname(file)}/`;
  return project.paths
    .filter((each) => each !== file && each.startsWith(folder) && each.endsWith('.prisma'))
    .map((each): File => [each, project.read(each)!])
    .filter(
      ([, text]) =>
        /^\s*(model|enum|view|type)\s+\w+\s*\{[^:]*$/m.test(text) && !/^\s*(datasource\s|type\s[^}]*:)/m.test(text),
    );
}

/** The new text, once Prisma 7 has accepted it. Only a preview-era schema is laid out anew. */
function checked(schema: EditedSchema, others: File[], provider: string, isPreview: boolean): string {
  const [, mark = '', text = ''] = /^(\uFEFF)?([^]*)$/.exec(schema.toString())!;
  const refusal = refusalOf([[schema.file, text], ...others], provider);
  if (refusal) {
    const { file, line, message } = refusal;
    const hint = isPreview ? '' : ' If it is from a preview of Prisma 2, pass --from prisma2-preview.';
    throw new MigrationError('invalid-schema', `Prisma 7 refuses this schema.${hint}\n${message}`, {
      file,
      line: file === schema.file ? schema.originOf(line) : line,
    });
  }
  return (
    mark +
    (isPreview && mark + text !== schema.original
      ? formattedSchema(text, provider).replace(/\r?\n/g, schema.lineEnd)
      : text)
  );
}

function previewNotes(project: Project): Diagnostic[] {
  const calls = nodesIn(
    project,
    'findOne',
    (node): node is ts.Node => ts.isCallExpression(node) && calledName(node) === 'findOne',
  );
  const lift = project.paths.find((file) => /(^|\/)migrations\/[^/]+\/steps\.json$/.test(file));
  return [
    ...once('client-calls', calls, 'calls to the preview client are not converted. findOne is now findUnique'),
    ...(lift
      ? [
          {
            code: 'old-migrations',
            file: lift,
            line: 1,
            message: 'Prisma Migrate cannot read these migrations. Move them aside, and make a baseline',
          },
        ]
      : []),
  ];
}

async function upgrade(project: Project, options: Options, parts: Parts, isPreview: boolean): Promise<Upgrade> {
  if (options.provider !== undefined)
    throw new UsageError('--provider does not apply here, since the schema names the database');
  const isNamed = selection(project, options);
  const schema = openSchema(project);
  const { file, original } = schema;
  const [home, others] = [project.homeOf(file), otherFilesOf(project, schema)];
  const datasource = new Datasource(schema, home);
  const { provider } = datasource;
  const plan = parts.sites ? planMiddleware(project) : { steps: [], chains: [], diagnostics: [] };
  const sites = plan.steps.filter((step) => isNamed(step.file!));
  const [changes, diagnostics]: [Change[], Diagnostic[]] = [[], [...plan.diagnostics]];
  let [text, next, connection]: [string, string[], ReturnType<typeof planConnection>?] = [original, []];

  if (parts.schema && provider === 'mongodb')
    diagnostics.push({
      code: 'schema-kept',
      file,
      line: 1,
      message: 'Prisma 7 has no MongoDB, so the schema stays as it is, for Prisma 6',
    });
  else if (parts.schema && provider !== 'mongodb') {
    diagnostics.push(
      ...(isPreview ? [...upgradePreviewSchema(schema), ...previewNotes(project)] : []),
      ...datasource.moveUrls(),
    );
    text = checked(schema, others, provider, isPreview);
    if (text !== original)
      changes.push({
        path: file,
        before: original,
        after: text,
        encoding: encodingOf(fs.readFileSync(project.absolute(file))),
      });
    const { seed } = (project.manifest(home) as { prisma?: { seed?: unknown } }).prisma ?? {};
    const config = configText({
      schema: path.relative(home, others.length > 0 ? path.dirname(file) : file),
      urls: datasource.configUrls,
      seed: typeof seed === 'string' ? seed : undefined,
      loadsDotenv: project.dependsOn('dotenv', home),
    });
    const files = { ...prismaFilesIn(home), schema: file };
    const written = await prismaConfigChanges(project, files, () => config, diagnostics);
    changes.push(...written);
    if (written.length === 0 && datasource.urls.size > 0)
      diagnostics.push({
        code: 'database-url',
        file,
        line: 1,
        message: `the URL has left the schema. Give the config datasource: ${objectCode(datasource.configUrls)}`,
      });
    connection = planConnection(project, home, provider, datasource.urls.get('url'), isNamed);
    diagnostics.push(...connection.diagnostics);
    next = installPrisma7(project, home, provider);
  }

  const models = [[file, text] as File, ...others].flatMap(([each, content]) =>
    parseSchema(content, each).flatMap((block) =>
      block.kind === 'model' ? { name: block.name, table: tableOf(block), file: each } : [],
    ),
  );
  changes.push(...(await codeChanges(project, sites, plan.chains, options.todos ?? false, connection)));
  return {
    provider,
    models,
    schema: [text, ...others.map(([, content]) => content)].join('\n'),
    changes,
    sites,
    diagnostics,
    next,
    handOver: isPreview && parts.schema ? baselineSteps(project, home, 'Record the database as it is:') : [],
  };
}

export const fromPreview: Upgrader = (project, options, parts) => upgrade(project, options, parts, true);

export const fromPrisma: Upgrader = (project, options, parts) => upgrade(project, options, parts, false);
