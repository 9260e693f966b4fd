import { words } from '../../analysis/collections.js';
import type { Project } from '../../analysis/project.js';
import { locate, where } from '../../analysis/source.js';
import { versionFor } from '../../analysis/versions.js';
import type { Obstacle, Provider } from '../data-model.js';
import { hookNames } from './behaviour.js';
import { mysqlDetails } from './mysql.js';
import type { Connection } from './replay.js';

const CONNECTION_HOOKS = words('beforeDefine afterDefine beforeQuery afterQuery beforeAssociate');
/** Sequelize opens a SQLite file without its pool, and never runs these. */
const POOL_HOOKS = words('beforeConnect afterConnect');

/** The usual ways to make BIGINT, DECIMAL or dates come back as something else. */
const CHANGES_PARSERS = /\bparseInt8\s*=\s*true|\bsetTypeParser\(|\.[A-Z]+\.parse\s*=|\.[A-Z]+\.prototype\._\w+\s*=/;

export function majorVersionOf(project: Project, { node }: Connection): number {
  if (project.dependsOn('@sequelize/core', `${locate(node).file}/..`)) return 7;
  return versionFor(project, project.sourceOf(node), 'sequelize')?.[0] ?? 6;
}

/** What makes the whole connection behave otherwise than the rules assume. */
export function connectionObstacles(project: Project, connection: Connection, provider: Provider): Obstacle[] {
  const { real, node, inMemory } = connection;
  const version = majorVersionOf(project, connection);
  const isImportable = version === 6 || project.manifest(`${locate(node).file}/..`).type !== 'module';
  const details = [
    ...hookNames(real.options.hooks).flatMap((name) =>
      CONNECTION_HOOKS.has(name) || (POOL_HOOKS.has(name) && provider !== 'sqlite')
        ? `the connection at ${where(node)} has a ${name} hook`
        : [],
    ),
    ...[...project.sources.values()].flatMap(({ path, text }) =>
      CHANGES_PARSERS.test(text) ? `${path} changes how column values are parsed` : [],
    ),
    ...(provider === 'sqlite' && inMemory
      ? ['the SQLite database may be in memory, where two ORMs cannot share it']
      : []),
    ...(provider === 'mysql' ? mysqlDetails(connection) : []),
    ...(version === 5 || version === 6 ? [] : [`the project uses Sequelize ${version}, and the rules are for 5 and 6`]),
    ...(isImportable ? [] : [`an ES module cannot import the errors of Sequelize ${version} by name`]),
  ];
  const hasRules = provider !== 'sqlserver';
  const lacking: Obstacle[] = hasRules
    ? []
    : [{ code: 'model-option', detail: `no rule converts a call on ${provider}` }];
  return [
    ...lacking,
    ...connection.obstacles,
    ...details.map((detail): Obstacle => ({ code: 'connection-options', detail })),
  ];
}
