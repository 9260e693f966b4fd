import type { Provider } from '../../schema-converters/data-model.js';
import type { Layout } from '../layout.js';
import { sequelizeRuntime } from './runtime.js';
import { formatted, moduleText } from '../module-text.js';

export const PRISMA_VERSION = '7.10.1';

export const ADAPTER_PACKAGES: Record<Provider, string> = {
  postgresql: '@prisma/adapter-pg',
  sqlite: '@prisma/adapter-better-sqlite3',
};

const ADAPTERS: Record<Provider, string> = {
  postgresql: `
import { PrismaPg } from '${ADAPTER_PACKAGES.postgresql}';

const adapter = new PrismaPg({
  // Read at the first query, so that a .env file may be loaded after this module.
  get connectionString() { return databaseUrl(); },
  // The adapter takes every time to be in UTC.
  options: '-c timezone=UTC',
  allowExitOnIdle: true,
});`,
  sqlite: `
import { PrismaBetterSqlite3 } from '${ADAPTER_PACKAGES.sqlite}';

const adapter = {
  provider: 'sqlite' as const,
  adapterName: '${ADAPTER_PACKAGES.sqlite}',
  connect: async () => withSequelizeDates(await new PrismaBetterSqlite3({ url: databaseUrl() }).connect()),
};`,
};

export function clientModule(provider: Provider, layout: Layout): Promise<string> {
  const library = sequelizeRuntime();
  library.add(`import { PrismaClient } from '@prisma/client';
${ADAPTERS[provider]}

const prisma = new PrismaClient({ adapter }).$extends(likeSequelize);`);
  library.importFrom(layout.specifier('extensions', layout.path('client')), ['likeSequelize', 'withSequelizeDates']);
  return moduleText(library, ['prisma'], layout);
}

/** Prisma's own `env()` throws when the variable is unset, even for `prisma generate`. */
export function configModule(layout: Layout, loadsDotenv: boolean): Promise<string> {
  const text = `${loadsDotenv ? "import 'dotenv/config';\n" : ''}import { defineConfig } from 'prisma/config';

export default defineConfig({
  schema: 'prisma/schema.prisma',
  datasource: { url: process.env.DATABASE_URL },
});`;
  return formatted(text, layout);
}
