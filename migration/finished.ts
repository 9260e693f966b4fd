import type { Intake } from './intake.js';
import { isOurs } from './generated.js';
import type { Report } from './report.js';

/** The report on a project that has Prisma's schema and no longer imports the old ORM. It has no models left to read. */
export function finishedReport({ project, orm, diagnostics }: Intake): Report | undefined {
  const schemas = project.paths.filter((file) => file.endsWith('schema.prisma')).map((file) => project.read(file)!);
  const schema = schemas.find(isOurs);
  const provider = /^datasource[^}]*provider\s*=\s*"(\w+)"/m.exec(schema ?? '')?.[1] as Report['provider'] | undefined;
  const former = provider === 'mongodb' ? 'mongoose' : orm;
  if (!provider || [...project.sources.values()].some((source) => project.importOf(source, former))) return undefined;
  const nothing = { models: [], sites: [], files: [], next: [], handOver: [], problems: [] };
  return { version: 1, orm: former, provider, diagnostics, written: false, ...nothing };
}
