import { isGeneratedPath, isMigrationPath } from '../../analysis/files.js';
import type { Project } from '../../analysis/project.js';
import { serviceFiles } from '../../schema-converters/prisma1/service.js';
import { isOurs } from '../generated.js';
import type { OlderPrisma } from './index.js';

/** The user's own schemas. Migrations and generated clients hold copies. */
export const schemaFiles = (project: Project): string[] =>
  project.paths.filter((file) => {
    const text =
      file.endsWith('.prisma') && !isMigrationPath(file) && !isGeneratedPath(file) ? project.read(file)! : '';
    return /^\s*datasource\s+\w+\s*\{/m.test(text) && !isOurs(text);
  });

/** For a project that has no other ORM. A preview-era schema is only taken for one when the user says so. */
export function olderPrismaOf(project: Project): OlderPrisma | undefined {
  const hasSchema = schemaFiles(project).length > 0;
  const hasMiddleware = [...project.sources.values()].some(
    ({ text }) => text.includes('.$use(') && text.includes('PrismaClient'),
  );
  if (!hasMiddleware && serviceFiles(project).length > 0) return 'prisma1';
  return hasSchema || hasMiddleware ? 'prisma' : undefined;
}
