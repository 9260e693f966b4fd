import type { Provider } from '../schema-converters/data-model.js';

export const PRISMA_VERSION = '7.10.1';

export const ADAPTER_PACKAGES: Record<Provider, string> = {
  postgresql: '@prisma/adapter-pg',
  mysql: '@prisma/adapter-mariadb',
  sqlite: '@prisma/adapter-better-sqlite3',
  sqlserver: '@prisma/adapter-mssql',
};

/** Any text as a string in JavaScript. */
export const literal = (text: string): string => (/^[\w$@:./ -]*$/.test(text) ? `'${text}'` : JSON.stringify(text));

export interface Config {
  /** Relative to the config. */
  schema: string;
  /** The code for each URL, by its key. */
  urls: Record<string, string>;
  seed?: string;
  loadsDotenv: boolean;
}

export const objectCode = (codes: Record<string, string>): string =>
  `{ ${Object.entries(codes)
    .map(([key, code]) => `${key}: ${code}`)
    .join(', ')} }`;

export function configText({ schema, urls, seed, loadsDotenv }: Config): string {
  return [
    ...(loadsDotenv ? ["import 'dotenv/config';"] : []),
    "import { defineConfig } from 'prisma/config';",
    '',
    'export default defineConfig({',
    `  schema: ${literal(schema)},`,
    ...(seed === undefined ? [] : [`  migrations: { seed: ${literal(seed)} },`]),
    `  datasource: ${objectCode(urls)},`,
    '});\n',
  ].join('\n');
}
