import path from 'node:path/posix';
import { unique } from '../../analysis/collections.js';
import { MigrationError, UsageError, type Location } from '../../analysis/diagnostics.js';
import type { Project } from '../../analysis/project.js';

export type Dialect = 'postgresql' | 'mysql';

/** What a Prisma 1 project says of itself. Secrets and passwords are never read. */
export interface Service {
  /** prisma.yml, or the datamodel where there is none. */
  location: Location;
  datamodel: [path: string, text: string][];
  dialect: Dialect;
  /** The PostgreSQL schema or the MySQL database that holds the tables, if the files tell. */
  namespace?: string;
}

const DIALECTS = new Map<string, Dialect>([
  ['postgres', 'postgresql'],
  ['postgresql', 'postgresql'],
  ['mysql', 'mysql'],
]);

/** The value of a key in YAML, or the items of its list. Only these two forms are needed. */
function valuesOf(yaml: string, key: string, indentation = ''): string[] {
  const bare = yaml.replace(/^\uFEFF|\r/g, '').replace(/(^|[ \t])#.*/gm, '');
  const [, inline = '', items = ''] =
    new RegExp(`^${indentation}${key}:[ \\t]*(\\[[^\\]]*\\]|.*)((?:\\s*\\n[ \\t]*- .*)*)`, 'm').exec(bare) ?? [];
  const values = inline.startsWith('[')
    ? inline.slice(1, -1).split(',')
    : inline.trim()
      ? [inline]
      : items.split(/\n[ \t]*- /);
  return values.map((value) => value.trim().replace(/^(['"])(.*)\1$/, '$2')).filter(Boolean);
}

export const serviceFiles = (project: Project): string[] =>
  project.paths.filter(
    (file) => /(^|\/)prisma\.ya?ml$/.test(file) && valuesOf(project.read(file)!, 'datamodel').length > 0,
  );

function onlyOne(files: string[]): string {
  const [file, other] = files;
  if (!file)
    throw new MigrationError(
      'no-models',
      'there is no prisma.yml with a datamodel, and no datamodel.prisma or datamodel.graphql.',
    );
  if (other)
    throw new MigrationError('several-schemas', `${other} is another Prisma 1 service. Choose one with --root.`, {
      file,
      line: 1,
    });
  return file;
}

function dialectOf(given: string | undefined, connectors: string[], location: Location): Dialect {
  if (given !== undefined && !DIALECTS.has(given))
    throw new UsageError(`for Prisma 1, --provider takes postgresql or mysql, not "${given}"`);
  if (given === undefined && connectors.includes('mongo'))
    throw new MigrationError(
      'unsupported-provider',
      'this service is on MongoDB. Only PostgreSQL and MySQL are converted.',
      location,
    );
  const dialect = DIALECTS.get(given ?? (connectors.length === 1 ? connectors[0]! : ''));
  if (dialect) return dialect;
  throw new MigrationError(
    'unknown-provider',
    "the docker-compose files do not tell this service's database. Pass --provider postgresql or --provider mysql.",
    location,
  );
}

/** The server names it after the service and the stage, which end the endpoint. */
function namespaceOf(endpoint: string | undefined, dialect: Dialect): string | undefined {
  const match = /^https?:\/\/[^/$]+(?:\/([\w-]+))?(?:\/([\w-]+))?\/?$/.exec(endpoint ?? '');
  return match ? [match[1] ?? 'default', match[2] ?? 'default'].join(dialect === 'mysql' ? '@' : '$') : undefined;
}

export function readService(project: Project, provider: string | undefined): Service {
  const services = serviceFiles(project);
  const file = onlyOne(
    services.length > 0 ? services : project.paths.filter((each) => /(^|\/)datamodel\.(prisma|graphql)$/.test(each)),
  );
  const yaml = services.length > 0 ? project.read(file)! : '';
  const location = { file, line: yaml.split('\n').findIndex((line) => line.startsWith('datamodel:')) + 1 || 1 };
  const files = yaml ? valuesOf(yaml, 'datamodel').map((each) => path.join(path.dirname(file), each)) : [file];
  const datamodel = files.map((each): [string, string] => {
    const text = project.read(each);
    if (text === undefined)
      throw new MigrationError('no-models', `the datamodel ${each} is no file under the root.`, location);
    return [each, text];
  });
  const servers = project.paths
    .filter((each) => /(^|\/)(docker-)?compose[^/]*\.ya?ml$/.test(each))
    .map((each) => project.read(each)!)
    .filter((text) => text.includes('PRISMA_CONFIG'));
  const configured = (key: string): string[] => unique(servers.flatMap((text) => valuesOf(text, key, '[ \\t]+')));
  const connectors = valuesOf(yaml, 'databaseType')[0] === 'document' ? ['mongo'] : configured('connector');
  const dialect = dialectOf(provider, connectors, location);
  const [fixed] = configured(dialect === 'mysql' ? 'database' : 'schema');
  const namespace =
    fixed === undefined ? namespaceOf(valuesOf(yaml, 'endpoint')[0], dialect) : /^[\w@-]+$/.exec(fixed)?.[0];
  return { location, datamodel, dialect, namespace };
}
