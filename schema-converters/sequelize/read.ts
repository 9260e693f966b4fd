import type { ts } from 'ts-morph';
import { MigrationError, type Diagnostic } from '../../analysis/diagnostics.js';
import type { Project } from '../../analysis/project.js';
import { diagnostic, where } from '../../analysis/source.js';
import type { DataModel } from '../data-model.js';
import { pascalCase, typeNames } from '../names.js';
import { startingPoints } from '../starting-points.js';
import type { Bodies } from './carrier.js';
import { carryModels } from './carry.js';
import { connectionObstacles } from './connection-obstacles.js';
import { DEFINING, missedDefinitions } from './discovery.js';
import { quietly, Utils, type RealModel } from './internals.js';
import { readModel } from './model.js';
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
  const hint = project.dependsOn('sequelize-typescript')
    ? 'Models made with sequelize-typescript decorators are not supported.'
    : 'Models are found through `sequelize.define(…)` and `Model.init(…)`. Is --root the folder of the application?';
  return new MigrationError('no-models', `no Sequelize models were found in ${project.root}. ${hint}`);
}

function singular(name: string): string {
  return pascalCase(name.endsWith('s') ? Utils.singularize(name) : name);
}

export function readSequelizeModels(project: Project, providerName?: string): SequelizeModels {
  return quietly(() => readAll(project, providerName));
}

function readAll(project: Project, providerName?: string): SequelizeModels {
  const chosen = providerName === undefined ? undefined : namedProvider(providerName);
  const replay = new Replay(project);
  const sources = startingPoints(project, DEFINING);
  for (const source of sources) replay.evaluator.modules.moduleObject(source);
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
  if (connection.usesSsl)
    diagnostics.push(
      diagnostic('connection-ssl', connection.node, 'this connection uses SSL; give DATABASE_URL a matching sslmode'),
    );
  const context = { provider: chosen ?? inferProvider(project, connection, diagnostics), typeNames: typeNames() };
  const shared = [...replay.obstacles, ...connectionObstacles(project, connection, context.provider)];
  for (const { code, detail } of shared)
    if (code === 'connection-options') diagnostics.push(diagnostic(code, connection.node, detail));

  const named = definitionsOn(connection)
    .filter((definition, index, all) => {
      const first = all.findIndex(({ real }) => real.tableName === definition.real.tableName) === index;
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
  relate(read, diagnostics);
  const definitions = new Map(named.map(({ definition }) => [read.get(definition.real)!.model, definition]));
  const carry = (bodies: Bodies): void => carryModels(project, definitions, bodies);
  carry(new Map());

  const models = [...read.values()].map(({ model }) => model).sort((a, b) => (a.name < b.name ? -1 : 1));
  for (const model of models) model.obstacles.push(...shared);
  return {
    dataModel: { provider: context.provider, models },
    diagnostics,
    carry,
    connections: [connection.node, ...connection.twins],
    ...origins(replay, connection, read),
  };
}
