import type { Provider } from '../../schema-converters/data-model.js';
import type { Dialect } from '../../schema-converters/prisma1/service.js';
import { formatted } from '../formatting.js';
import { importLine } from '../imports.js';
import type { Layout } from '../layout.js';
import { ADAPTER_PACKAGES, literal } from '../prisma-7.js';

export const variable = (name: string): string =>
  `process.env${/^[A-Za-z_]\w*$/.test(name) ? `.${name}` : `[${literal(name)}]`}`;

/** For each database, the class of its driver adapter and its arguments, given the code for the URL. */
export const ADAPTERS: Record<Provider, { name: string; settings(url: string): string }> = {
  postgresql: { name: 'PrismaPg', settings: (url) => `{ connectionString: ${url} }` },
  mysql: { name: 'PrismaMariaDb', settings: (url) => url },
  sqlserver: { name: 'PrismaMssql', settings: (url) => url },
  // Earlier releases stored a time as a number.
  sqlite: { name: 'PrismaBetterSqlite3', settings: (url) => `{ url: ${url} }, { timestampFormat: 'unixepoch-ms' }` },
};

/** The client for a database that Prisma 1 has laid out. On PostgreSQL each stage has a schema of its own. */
export function prisma1Client(layout: Layout, dialect: Dialect, namespace = 'default$default'): Promise<string> {
  const { name, settings } = ADAPTERS[dialect];
  const load = (imported: string, from: string): string => `${importLine([imported], literal(from), layout.modules)};`;
  const hasSchema = dialect === 'postgresql';
  const text = `${load(name, ADAPTER_PACKAGES[dialect])}
${load('PrismaClient', '@prisma/client')}

const url = process.env.DATABASE_URL;
if (!url) throw new Error('DATABASE_URL is not set');

${hasSchema ? `// The adapter does not take the schema from the URL by itself.\nconst schema = new URL(url).searchParams.get('schema') ?? ${literal(namespace)};` : ''}
const adapter = new ${name}(${settings('url')}${hasSchema ? ', { schema }' : ''});

${layout.modules ? 'export ' : ''}const prisma = new PrismaClient({ adapter });

${layout.modules ? '' : 'module.exports = { prisma };'}`;
  return formatted(text, layout);
}
