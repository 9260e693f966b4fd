import type { Dialect } from 'sequelize';
import type { ts } from 'ts-morph';
import { MigrationError, type Diagnostic } from '../../analysis/diagnostics.js';
import type { Project } from '../../analysis/project.js';
import { diagnostic, where } from '../../analysis/source.js';
import type { DataModel, Provider } from '../data-model.js';
import { overlayTables } from '../introspection/tables.js';
import { pascalCase, typeNames } from '../names.js';
import type { ReadOptions } from '../read-options.js';
import { startingPoints } from '../starting-points.js';
import type { Bodies } from './carrier.js';
import { carryModels } from './carry.js';
import { connectionObstacles, majorVersionOf } from './connection-obstacles.js';
import { DEFINING, evaluateDefinitions, missedDefinitions } from './discovery.js';
import { dialectOf, quietly, Utils, type RealModel } from './internals.js';
import { readModel } from './model.js';
import { mysqlSettings } from './mysql.js';
import { origins, type Origins } from './origins.js';
import { inferProvider, namedProvider } from './provider.js';
import { relate, type ReadModel } from './relations.js';
import { Replay, type Connection, type Definition } from './replay.js';

export interface SequelizeModels extends Origins {
  dataModel: DataModel;
  diagnostics: Diagnostic[];
  /** Each `new Sequelize(…)` that may make the models' connection. */
  connections: ts.Node[];
  /** Copies the models' code anew, with these bodies for the functions that make queries. */
  carry(bodies: Bodies): void;
}

function noModels(project: Project, diagnostics: Diagnostic[]): MigrationError {
  const [first] = diagnostics;
  if (first) return new MigrationError('no-models', `no Sequelize model could be read: ${first.message}`, first);
  const hint =
    'Models are found through `sequelize.define(…)`, `Model.init(…)` and decorators. Is --root the folder of the application?';
  return new MigrationError('no-models', `no Sequelize models were found in ${project.root}. ${hint}`);
}

function singular(name: string): string {
  return pascalCase(name.endsWith('s') ? Utils.singularize(name) : name);
}

export function readSequelizeModels(project: Project, options: ReadOptions): SequelizeModels {
  const name = options.provider ?? options.pulled?.provider;
  const chosen = name === undefined ? undefined : namedProvider(name);
  return quietly(() => readAll(project, options, chosen, dialectOf(chosen)));
}

function readAll(
  project: Project,
  options: ReadOptions,
  chosen: Provider | undefined,
  dialect: Dialect,
): SequelizeModels {
  const replay = new Replay(project, dialect);
  const sources = startingPoints(project, DEFINING);
  evaluateDefinitions(sources, replay);
  const diagnostics = [...replay.diagnostics, ...missedDefinitions(sources, replay)];

  const definitionsOn = ({ real }: Connection): Definition[] =>
    Object.values(real.models).flatMap((model) => replay.definitions.get(model) ?? []);
  const [connection, ...others] = replay.connections
    .filter((each) => definitionsOn(each).length > 0)
    .sort((a, b) => definitionsOn(b).length - definitionsOn(a).length);
  if (!connection) throw noModels(project, diagnostics);
  for (const { node } of others)
    diagnostics.push(
      diagnostic(
        'second-connection',
        node,
        `the models on this connection are left out; those at ${where(connection.node)} were taken`,
      ),
    );
  const ormVersion = majorVersionOf(project, connection);
  const context = {
    ormVersion,
    provider: chosen ?? inferProvider(project, connection, diagnostics),
    typeNames: typeNames(),
  };
  // The types take their form from the dialect, which only evaluation tells.
  if (dialectOf(context.provider) !== dialect) return readAll(project, options, chosen, dialectOf(context.provider));
  if (connection.usesSsl) {
    const setting = context.provider === 'mysql' ? 'the parameter ssl=true' : 'a matching sslmode';
    diagnostics.push(
      diagnostic('connection-ssl', connection.node, `this connection uses SSL; give DATABASE_URL ${setting}`),
    );
  }
  const shared = [...replay.obstacles, ...connectionObstacles(project, connection, context.provider)];
  for (const { code, detail } of shared)
    if (code === 'connection-options') diagnostics.push(diagnostic(code, connection.node, detail));

  const named = definitionsOn(connection)
    .filter((definition, index, all) => {
      const first =
        all.findIndex(
          ({ real }) => real.tableName === definition.real.tableName && real._schema === definition.real._schema,
        ) === index;
      if (!first)
        diagnostics.push(
          diagnostic(
            'shared-table',
            definition.node,
            `${definition.real.name} is left out: another model has its table`,
          ),
        );
      return first;
    })
    .map((definition) => {
      const { name } = definition.real;
      return { definition, name: context.typeNames.take(singular(name), pascalCase(name), `${singular(name)}Model`) };
    });
  const read = new Map<RealModel, ReadModel>(
    named.map(({ definition, name }) => [
      definition.real,
      readModel(definition, { ...context, modelName: name }, diagnostics),
    ]),
  );
  relate(read, context.provider, diagnostics);
  const models = [...read.values()].map(({ model }) => model).sort((a, b) => (a.name < b.name ? -1 : 1));
  const dataModel: DataModel = { provider: context.provider, models, extraBlocks: [], ormVersion };
  if (connection.raw.some((each) => each !== false))
    dataModel.readsRaw = connection.raw.every(Boolean) ? 'always' : 'sometimes';
  if (context.provider === 'mysql') dataModel.mysql = mysqlSettings(project, connection, models);
  if (options.pulled) overlayTables(dataModel, options.pulled);
  const definitions = new Map(named.map(({ definition }) => [read.get(definition.real)!.model, definition]));
  const carry = (bodies: Bodies): void => carryModels(project, definitions, bodies);
  carry(new Map());

  for (const model of models) model.obstacles.push(...shared);
  return {
    dataModel,
    diagnostics,
    carry,
    connections: [connection.node, ...connection.twins],
    ...origins(replay, connection, read),
  };
}
