import type { DataModel, Provider } from '../../schema-converters/data-model.js';
import { runtimeLibrary, type Library } from '../library.js';

const FILES = [
  'refusals',
  'values',
  'filters',
  'data',
  'rows',
  'model-rows',
  'validation',
  'lifecycle',
  'children',
  'upserts',
  'links',
  'orders',
  'sql',
  'old-keys',
  'transactions',
  'errors',
  'readers',
  'connection',
  'adapter',
];

/** A declaration in these takes the place of the one with its name above, which is for PostgreSQL. */
const OWN_FILES: Partial<Record<Provider, string[]>> = {
  sqlite: ['new-rows', 'sqlite/adapter', 'sqlite/values'],
  mysql: ['new-rows', 'mysql/adapter', 'mysql/values', 'mysql/filters', 'mysql/errors', 'mysql/strict-writes'],
};

export function sequelizeRuntime({ provider, mysql, ormVersion }: DataModel): Library {
  const library = runtimeLibrary('sequelize', [...FILES, ...(OWN_FILES[provider] ?? [])]);
  library.importFrom('@prisma/client', [], ['Prisma']);
  if (mysql?.driver === 'mariadb') library.add('const bindsNumbers = false;');
  if (mysql?.driver === 'mariadb' || (mysql && ormVersion < 6)) library.add('const dropsTable = false;');
  return library;
}
