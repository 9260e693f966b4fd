import type { ts } from 'ts-morph';
import { unique } from '../../analysis/collections.js';
import { MigrationError, UsageError, type Diagnostic } from '../../analysis/diagnostics.js';
import type { Evaluator } from '../../analysis/evaluate/evaluator.js';
import { Obj, type Value } from '../../analysis/evaluate/values.js';
import { Porter } from '../../analysis/portable-code.js';
import type { Project } from '../../analysis/project.js';
import { diagnostic, locate, where, type Source } from '../../analysis/source.js';
import { versionFor } from '../../analysis/versions.js';
import {
  allShapes,
  fieldAt,
  withAllFields,
  withVariants,
  type Collection,
  type DocumentModel,
  type Shape,
} from '../document-model.js';
import { overlayCollections } from '../introspection/collections.js';
import { camelCase, identifier, pascalCase, typeNames } from '../names.js';
import type { ReadOptions } from '../read-options.js';
import { startingPoints } from '../starting-points.js';
import type { Deferred } from './carrier.js';
import { declareTypes } from './declared-types.js';
import { DEFINING, evaluateDefinitions } from './discovery.js';
import { shareStorage, type Discriminator } from './discriminators.js';
import { indexesOf } from './indexes.js';
import { blankField } from './paths.js';
import { applyPlugins, isIdle } from './plugins.js';
import { joinVirtuals, relate } from './relations.js';
import { Replay, type Definition } from './replay.js';
import type { SchemaRecord } from './schema-record.js';
import { Shapes } from './shapes.js';
import { noteObstacles, remarksOn, type Stop } from './limits.js';

export interface MongooseModels {
  dataModel: DocumentModel;
  diagnostics: Diagnostic[];
  version: number;
  /** The file of the first model. Generated files are written like it. */
  example: Source;
  evaluator: Evaluator;
  /** Each model by the name that it is registered under. */
  registry: Map<string, Collection>;
  /** The models that each call of `model` gave. One that is not in the schema is `undefined`. */
  definedAt: Map<ts.Node, (Collection | undefined)[]>;
  /** The schemas that each model is made from, those of its subdocuments too. Its own is the last. */
  schemas: Map<Collection, SchemaRecord[]>;
  /** The definitions, hooks and plugins that were replayed. Any other such call is one we did not follow. */
  replayed: Set<ts.Node>;
  deferred: Deferred[];
  modelOf(value: Value): Collection | undefined;
  recordOf(shape: Shape): SchemaRecord | undefined;
}

const KNOWN_VERSIONS = [5, 6, 7, 8, 9];

/** Assumed where package.json does not tell. */
const USUAL_VERSION = 8;

function noModels(project: Project, [first]: Diagnostic[]): MigrationError {
  if (first) return new MigrationError('no-models', `no Mongoose model could be read: ${first.message}`, first);
  const hint =
    'Models are found through `model(name, schema)`, NestJS modules and Typegoose. Is --root the folder of the application?';
  return new MigrationError('no-models', `no Mongoose models were found in ${project.root}. ${hint}`);
}

/** Prisma has one database, and one model for a collection. The definitions that do not fit are left out. */
function usableDefinitions(all: Definition[], diagnostics: Diagnostic[]): Definition[] {
  const sizeOf = ({ connection }: Definition): number => connection.properties.size;
  const main = all.toSorted((a, b) => sizeOf(b) - sizeOf(a))[0];
  return all.filter((definition) => {
    const { name, node, connection, collection } = definition;
    const first = all.find((other) => other.collection === collection && other.connection === connection);
    const [code, why] =
      connection !== main!.connection
        ? ['second-connection', `it is on another connection than the model at ${where(main!.node)}`]
        : collection === undefined
          ? ['unreadable-model', 'its collection is only known at run time']
          : first === definition
            ? []
            : ['shared-table', 'another model has its collection'];
    if (code) diagnostics.push(diagnostic(code, node, `${name} is left out: ${why}`));
    return !code;
  });
}

class Reader {
  readonly schemas: MongooseModels['schemas'] = new Map();
  readonly nodes = new Map<Collection, ts.Node>();

  constructor(
    private readonly project: Project,
    private readonly shapes: Shapes,
    private readonly diagnostics: Diagnostic[],
  ) {}

  remark = (model: Collection, code: string, message: string): void => {
    if (model.remarks.includes(message)) return;
    model.remarks.push(message);
    this.diagnostics.push(diagnostic(code, this.nodes.get(model)!, `${model.originalName}: ${message}`));
  };

  model(definition: Definition, name: string, porter: Porter): Collection {
    const { schema, discriminators } = definition;
    if (schema.discriminators.length > 0)
      schema.problem(
        schema.discriminators[0]!.node,
        'whether a model takes the discriminators of its schema depends on the version',
      );
    const shape = this.shapes.readModel(schema, name, discriminators, porter);
    const given = schema.options.get('versionKey');
    const shared = {
      ...{ table: definition.collection!, referrers: [], remarks: [], obstacles: [], imports: [], indexes: [] },
      versionKey: given === false ? undefined : typeof given === 'string' ? given : '__v',
      preamble: () => porter.preamble,
    };
    const [model] = withVariants(shape).map((each, index) =>
      this.collection(each, [definition, ...discriminators][index]!, shared),
    ) as [Collection];
    model.indexes.push(
      ...indexesOf(
        withAllFields(model),
        schema.real,
        discriminators.map((each) => each.schema.real),
      ),
    );
    const stop: Stop = (obstacle, at) => {
      const message = `${model.originalName}: ${obstacle.detail}`;
      this.diagnostics.push(diagnostic(obstacle.code, at, message));
      model.obstacles.push({ ...obstacle, detail: `${message} (${where(at)})` });
    };
    noteObstacles(model, definition.node, this.schemas, stop);
    for (const [code, message] of remarksOn(model)) this.remark(model, code, message);
    return model;
  }

  private collection(
    shape: Shape,
    { name, node }: Definition | Discriminator,
    shared: Omit<Collection, keyof Shape | 'originalName' | 'location' | 'key'>,
  ): Collection {
    shape.fields = shape.fields.filter(({ path }) => path !== shared.versionKey);
    const key = fieldAt(shape, '_id') ?? { ...blankField('_id'), name: 'mongoId', type: 'ObjectId' };
    if (!shape.fields.includes(key)) shape.fields.unshift(key);
    const model = Object.assign(shape, shared, { originalName: name, location: locate(node), key }) as Collection;
    const schemas = unique(this.shapes.recordsOf.get(shape)!);
    const schema = schemas.at(-1)!;
    this.nodes.set(model, node);
    this.schemas.set(model, schemas);
    const doubt = applyPlugins(model, schema, this.project, this.project.sourceOf(node));
    if (doubt) schema.problem(node, doubt);
    for (const inner of schemas.slice(0, -1))
      for (const plugin of inner.plugins.filter((each) => !isIdle(each, inner)))
        inner.problem(inner.node, `a subdocument has the plugin ${plugin.name}`);
    return model;
  }
}

export function readMongooseModels(
  project: Project,
  { provider: providerName, pulled, ...options }: ReadOptions,
): MongooseModels {
  if (options.implicitM2m) throw new UsageError('--implicit-m2m is for Sequelize: MongoDB has no join tables');
  if (providerName !== undefined && providerName !== 'mongodb')
    throw new UsageError(`for Mongoose, --provider takes only mongodb, not "${providerName}"`);
  const sources = startingPoints(project, DEFINING);
  const user = sources.find((source) => project.importOf(source, 'mongoose'));
  const declared = user && versionFor(project, user, 'mongoose')?.[0];
  const replay = new Replay(project, declared ?? USUAL_VERSION);
  const missed = evaluateDefinitions(sources, replay);
  for (const record of replay.records.values()) record.checkMembers();
  const diagnostics = [...replay.diagnostics, ...missed];
  const all = unique(replay.definitions.values());
  const definitions = usableDefinitions(all, diagnostics).sort((a, b) => (a.name < b.name ? -1 : 1));
  if (!definitions[0]) throw noModels(project, diagnostics);

  const example = project.sourceOf(definitions[0].node);
  const names = typeNames();
  const newPorter = (): Porter =>
    new Porter(project, example, 'mongoose', (name) =>
      /^(mongoose|Shape|Own)$|(Virtuals|Methods|Statics|Setters|Record|Shapes)$/.test(name),
    );
  const shapes = new Shapes(replay, names, options.camelCase ? camelCase : identifier);
  const reader = new Reader(project, shapes, diagnostics);
  const named = definitions.map(
    (each) => [each, names.take(pascalCase(each.name), `${pascalCase(each.name)}Model`)] as const,
  );
  const read = new Map(named.map(([definition, name]) => [definition, reader.model(definition, name, newPorter())]));
  const models = [...read.values()];

  const registry = new Map(models.flatMap(withVariants).map((model) => [model.originalName, model]));
  const modelOf = (value: Value): Collection | undefined => {
    const [base, own] = [read.get(replay.definitions.get(value as Obj)!), replay.discriminators.get(value as Obj)];
    return own ? base?.variants!.find(({ originalName }) => originalName === own.name) : base;
  };
  const definedAt = new Map([...replay.given].map(([node, values]) => [node, unique([...values].map(modelOf))]));
  const dataModel: DocumentModel = { provider: 'mongodb', models, extraBlocks: [] };
  if (pulled) overlayCollections(dataModel, pulled);
  declareTypes(project, shapes.ownRecords, reader.nodes, replay.version);
  relate(models, shapes.refs, registry, reader.remark);
  for (const shape of allShapes(dataModel)) shareStorage(shape);
  for (const [model, schemas] of reader.schemas) joinVirtuals(model, schemas.at(-1)!, registry);

  if (declared === undefined)
    diagnostics.push(
      diagnostic(
        'version-assumed',
        definitions[0].node,
        `package.json does not say which Mongoose this is; ${USUAL_VERSION} was assumed`,
      ),
    );
  else if (!KNOWN_VERSIONS.includes(declared))
    for (const model of models)
      model.obstacles.push({ code: 'connection-options', detail: `the project uses Mongoose ${declared}` });
  return {
    ...{ diagnostics, example, registry, definedAt, schemas: reader.schemas, deferred: shapes.deferred },
    ...{ version: replay.version, evaluator: replay.evaluator, replayed: replay.calls },
    dataModel,
    modelOf,
    recordOf: (shape) => shapes.recordsOf.get(shape)?.at(-1),
  };
}
