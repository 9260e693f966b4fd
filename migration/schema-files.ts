import path from 'node:path/posix';
import { MigrationError, type Diagnostic } from '../analysis/diagnostics.js';
import { MODULE_EXTENSIONS } from '../analysis/files.js';
import type { Project } from '../analysis/project.js';
import type { Layout, PrismaFiles } from '../client/layout.js';
import { mismatches } from '../schema-converters/prisma/mismatches.js';
import { prismaSchema } from '../schema-converters/prisma/schema.js';
import type { Change } from './changes.js';
import { isBlankSchema, isOurs, isUpToDate, ownershipOf, regenerate, stamped } from './generated.js';
import type { Migration } from './orms/orm.js';

/** A config that exists is never replaced. */
export async function prismaConfigChanges(
  project: Project,
  layout: PrismaFiles,
  config: (() => string | Promise<string>) | undefined,
  diagnostics: Diagnostic[],
): Promise<Change[]> {
  const existing = MODULE_EXTENSIONS.map((extension) => path.join(layout.home, `prisma.config.${extension}`)).find(
    (file) => project.read(file) !== undefined,
  );
  if (existing === undefined)
    return config ? [{ path: layout.config, after: stamped(await config()), encoding: 'utf8' }] : [];
  const message = `this config was kept; check that it points at ${layout.schema}`;
  if (!isOurs(project.read(existing))) diagnostics.push({ code: 'config-kept', file: existing, line: 1, message });
  return [];
}

/** A script has its fingerprint in an SQL comment. One that the user has edited is theirs. */
export function scriptChanges(project: Project, scripts: Record<string, string> = {}): Change[] {
  return Object.entries(scripts).flatMap(([file, text]): Change[] => {
    const before = project.read(file);
    const existing = before?.replace(/^--/, '//');
    if (isUpToDate(existing, text) || !['absent', 'generated'].includes(ownershipOf(existing))) return [];
    return [{ path: file, before, after: stamped(text).replace('//', '--'), encoding: 'utf8' }];
  });
}

/** The schema, Prisma's config and the client's modules. */
export async function schemaChanges(
  project: Project,
  migration: Migration,
  diagnostics: Diagnostic[],
): Promise<Change[]> {
  const { layout, dataModel } = migration;
  const changes = regenerate(project, layout.schema, prismaSchema(dataModel), isBlankSchema);
  for (const [file, text] of Object.entries(await migration.modules())) {
    // The client module is the place for the user's own settings.
    if (file !== layout.path('client') || ownershipOf(project.read(file)) !== 'edited')
      changes.push(...regenerate(project, file, text));
  }
  const config = await prismaConfigChanges(project, layout, migration.config, diagnostics);
  return [...changes, ...scriptChanges(project, migration.scripts), ...config];
}

/** The first of the two files that every converted call needs, if no run has written it yet. */
export const unwrittenFile = (project: Project, layout: Layout): string | undefined =>
  [layout.schema, layout.path('client')].find((file) => !isOurs(project.read(file)));

/** The generated files that were made from other models than today's. */
async function staleFiles(project: Project, { layout, dataModel, modules }: Migration): Promise<string[]> {
  const isModel = ([file]: [string, string]): boolean => path.dirname(file) === path.dirname(layout.path('models'));
  const texts = [[layout.schema, prismaSchema(dataModel)] as const, ...Object.entries(await modules()).filter(isModel)];
  return texts.flatMap(([file, text]) => (isUpToDate(project.read(file), text) ? [] : file));
}

const STALE = 'the models have changed since this was written. Run `orm-to-prisma schema`';

/** Rewritten calls rely on the generated client, so that must have been made from today's models. */
export async function requireCurrentSchema(project: Project, migration: Migration): Promise<void> {
  const missing = unwrittenFile(project, migration.layout);
  if (missing)
    throw new MigrationError(
      'no-schema',
      `${missing} has not been written yet. Run \`orm-to-prisma schema\` first, or use \`convert\`.`,
    );
  const [stale] = await staleFiles(project, migration);
  if (stale) throw new MigrationError('stale-schema', `${STALE} first.`, { file: stale, line: 1 });
}

/** Where the schema and the models have parted, by a change to either. None before the schema is first written. */
export async function schemaProblems(project: Project, migration: Migration): Promise<Diagnostic[]> {
  const { layout, dataModel } = migration;
  if (![layout.schema, layout.path('client')].some((file) => isOurs(project.read(file)))) return [];
  const file = layout.schema;
  const lacking = mismatches(prismaSchema(dataModel), project.read(file) ?? '', file);
  return [
    ...(await staleFiles(project, migration)).map((stale) => ({
      code: 'stale-schema',
      file: stale,
      line: 1,
      message: STALE,
    })),
    ...lacking.map(({ line, message }) => ({
      code: 'schema-mismatch',
      file,
      line,
      message: `by the models, ${message}`,
    })),
  ];
}
