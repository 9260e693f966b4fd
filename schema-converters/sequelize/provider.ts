import { lookUp, unique } from '../../analysis/collections.js';
import { MigrationError, UsageError, type Diagnostic } from '../../analysis/diagnostics.js';
import type { Project } from '../../analysis/project.js';
import { diagnostic, locate } from '../../analysis/source.js';
import { PROVIDERS, type Provider } from '../data-model.js';
import type { Connection } from './replay.js';

const BY_DIALECT: Record<string, string> = { postgres: 'postgresql', mariadb: 'mysql', mssql: 'sqlserver' };
const BY_DRIVER = {
  '@sequelize/postgres': 'postgresql',
  mysql: 'mysql',
  pg: 'postgresql',
  sqlite3: 'sqlite',
  mysql2: 'mysql',
  mariadb: 'mysql',
  tedious: 'sqlserver',
};

/** Beside one of these, SQLite is mostly for the tests. */
const PREFERRED = ['postgresql', 'mysql', 'sqlserver'];

const providerOf = (dialect: string): string => lookUp(BY_DIALECT, dialect) ?? dialect;
const isSupported = (name: string): name is Provider => (PROVIDERS as readonly string[]).includes(name);

export const isProviderName = (name: string): boolean => isSupported(providerOf(name));

export function namedProvider(name: string): Provider {
  const provider = providerOf(name);
  if (!isSupported(provider))
    throw new UsageError(`--provider takes ${PROVIDERS.join(', ')} or mariadb, not "${name}"`);
  return provider;
}

/** The database that the connection names. Where it is chosen at run time, the installed drivers decide. */
export function inferProvider(project: Project, connection: Connection, diagnostics: Diagnostic[]): Provider {
  const location = locate(connection.node);
  const named = unique(connection.dialects.map(providerOf));
  const installed = unique(
    Object.entries(BY_DRIVER).flatMap(([driver, provider]) =>
      project.dependsOn(driver, `${location.file}/..`) ? provider : [],
    ),
  );
  const both = named.filter((provider) => installed.includes(provider));
  const candidates = named.length === 1 ? named : ([both, named, installed].find((list) => list.length > 0) ?? []);
  const chosen = candidates.length === 1 ? candidates[0] : PREFERRED.find((provider) => candidates.includes(provider));
  if (!chosen) {
    const choices = candidates.length > 0 ? ` It may be ${candidates.join(' or ')}.` : '';
    throw new MigrationError(
      'unknown-provider',
      `the database is chosen at run time.${choices} Name it with --provider.`,
      location,
    );
  }
  if (!isSupported(chosen))
    throw new MigrationError(
      'unsupported-provider',
      `this project uses ${chosen}; supported are ${PROVIDERS.join(', ')}.`,
      location,
    );
  if (named.length !== 1) {
    const others = candidates.filter((provider) => provider !== chosen);
    const message =
      `the database is chosen at run time; ${chosen} was taken, from the configuration and the drivers in package.json. ` +
      (others.length > 0 ? `Converted code will not run on ${others.join(' or ')}. ` : '') +
      'Use --provider to choose another.';
    diagnostics.push(diagnostic('provider-inferred', connection.node, message));
  }
  return chosen;
}
