import { ts } from 'ts-morph';
import { entry, words } from '../../../analysis/collections.js';
import { isMigrationPath } from '../../../analysis/files.js';
import type { Domain, FlowGraph } from '../../../analysis/flow/graph.js';
import type { Cell } from '../../../analysis/flow/cell.js';
import { FunctionThing } from '../../../analysis/flow/functions.js';
import { List } from '../../../analysis/flow/lists.js';
import type { Call, Exposure, Thing } from '../../../analysis/flow/thing.js';
import type { World } from '../../../analysis/flow/world.js';
import { pairsOf } from '../../../analysis/literals.js';
import { where, type Source } from '../../../analysis/source.js';
import { booleanOf, calledName, enclosingFunction, keyOf, propertyOf } from '../../../analysis/syntax.js';
import type { Model } from '../../../schema-converters/data-model.js';
import type { Followed } from '../../../schema-converters/model-code.js';
import { ASSOCIATION_METHODS } from '../../../schema-converters/sequelize/internals.js';
import type { SequelizeModels } from '../../../schema-converters/sequelize/read.js';
import { ModelDomain } from '../../model-domain.js';
import { NestInjection } from '../../nest/injection.js';
import { Leave, type Reason } from '../../reasons.js';
import { SequelizeFindings } from './findings.js';
import { HelpersThing } from './helpers.js';
import { isInIdleAssociate, mayCallAssociate } from './idle-associate.js';
import { addsWriteHooks } from './late-hooks.js';
import { ConnectionThing, isSequelizePackage, LibraryThing, NestThing } from './library.js';
import type { RowShape } from './methods.js';
import { ModelThing } from './model.js';
import { RowThing } from './row.js';

const MAIN_PACKAGES = words('sequelize sequelize-typescript @sequelize/core');

/** Whether it is a finder that plainly says nothing of `raw`. */
function leavesRawOpen(call: ts.CallExpression): boolean {
  const method = calledName(call) ?? '';
  const options = call.arguments[method === 'findByPk' ? 1 : 0];
  const isSilent = !options || pairsOf(options)?.every(({ name }) => (keyOf(name) ?? 'raw') !== 'raw');
  return /^find(All|One|ByPk|AndCountAll)$/.test(method) && !!isSilent;
}

/** Teaches the flow graph what Sequelize's models and rows do. */
export class SequelizeDomain extends ModelDomain<Model> implements Domain {
  readonly world: World;
  readonly findings = new SequelizeFindings();
  readonly library: LibraryThing;
  readonly injection: NestInjection;
  readonly connection: ConnectionThing;
  /** Any connection but the models' own, such as one that a test makes. */
  readonly otherConnection: ConnectionThing;
  private readonly models = new Map<Model | ts.Node, ModelThing>();
  private readonly rows = new Map<ts.Node, Map<string, RowThing>>();
  /** It holds a thing once a package gets the connection or a model. */
  private readonly givenToPackage: Cell;
  private readonly lists = new Map<RowThing, List>();

  constructor(
    private readonly graph: FlowGraph,
    readonly origins: SequelizeModels,
    private readonly generated: ReadonlySet<string>,
  ) {
    super();
    this.world = graph.world;
    this.givenToPackage = this.world.cell();
    this.library = new LibraryThing(this, '');
    this.connection = new ConnectionThing(this);
    this.otherConnection = new ConnectionThing(this);
    this.injection = new NestInjection(
      graph,
      (thing) => (thing === this.library ? this.connection : undefined),
      (decorator) => (decorator.getText() === 'InjectConnection()' ? this.connection : undefined),
    );
    this.otherConnection.models.unnamed.add(this.world.outside);
    for (const [key, model] of origins.registry) this.connection.models.slot(key).add(this.modelThing(model));
  }

  /** Gives a function that is copied a row of its own, in place of whatever Sequelize would call it with. */
  follow(followed: Followed, model: Model): void {
    const { node, role } = followed;
    const thing = this.graph.functionAt(node);
    this.findings.followed.set(node, { ...followed, model });
    if (role === 'static') return;
    const row = this.row(model, node, []);
    if (role === 'hook') thing.parameters[0]?.add(row);
    else thing.ownSelf = this.world.cell(row);
    // Called on a row by `call` or `bind`, it is the original that runs.
    thing.self.each((self) => self === this.findings.selves.get(model) || self.expose({ how: 'escaped', node }));
    if (role === 'method') return;
    thing.calledBy = 'sequelize';
    thing.callers.add(node);
    for (const parameter of thing.parameters.slice(role === 'hook' ? 1 : 0)) parameter.add(this.world.dataAt(node));
  }

  modelThing(model: Model): ModelThing {
    return entry(this.models, model, () => {
      const [node] = [...this.origins.definedAt].find(([, models]) => models.includes(model))!;
      return new ModelThing(this, model, node);
    });
  }

  private unknownModel(node: ts.Node): ModelThing {
    return entry(this.models, node, () => new ModelThing(this, undefined, node));
  }

  /** A `new Sequelize(…)` beside the models' own that evaluation passed by is in a branch that the config rules out. */
  connectionAt(node: ts.Node): ConnectionThing {
    const { connections, replayed } = this.origins;
    const scopeOf = (each: ts.Node): ts.Node => enclosingFunction(each) ?? each.getSourceFile();
    const isOwn =
      connections.includes(node) ||
      (!replayed.has(node) && connections.some((each) => scopeOf(each) === scopeOf(node)));
    return isOwn ? this.connection : this.otherConnection;
  }

  definedAt(node: ts.Node, connection: ConnectionThing): ModelThing[] {
    const models = connection === this.connection ? this.origins.definedAt.get(node) : undefined;
    return (models ?? [undefined]).map((model) => (model ? this.modelThing(model) : this.unknownModel(node)));
  }

  /** Sequelize 5's `import` calls what a file exports. */
  importModel(connection: ConnectionThing, { node, result }: Call): void {
    const { world } = this;
    const loaded = this.graph.links.load(node);
    const given = [world.cell(connection), world.cell(this.library.member('DataTypes'))];
    loaded.each((thing) => {
      const exported = world.cell(thing);
      world
        .apply(thing instanceof FunctionThing ? exported : world.read(exported, { name: 'default', node }), given, node)
        .into(result);
    });
  }

  row(model: Model, origin: ts.Node, path: string[] | undefined): RowThing {
    const rows = entry(this.rows, origin, () => new Map<string, RowThing>());
    return entry(rows, `${model.name} ${path?.join()}`, () => new RowThing(this, model, origin, path));
  }

  listOf(row: RowThing): List {
    return entry(this.lists, row, () => {
      const list = new List(this.world, row.origin);
      list.unnamed.add(row);
      return list;
    });
  }

  /** The join model whose row sits on the targets of a many-to-many under this name. */
  joinModelOf(target: Model, name: string): Model | undefined {
    const join = this.origins.dataModel.models.find(({ originalName }) => originalName === name);
    return join?.foreignKeys.some((key) => key.target === target) ? join : undefined;
  }

  giveRows(model: Model | undefined, shape: RowShape, { node, result }: Call): void {
    const { world } = this;
    if (shape === 'none') return result.add(world.primitive);
    if (!model) return result.add(world.outside);
    const isRaw =
      ts.isCallExpression(node) &&
      shape !== 'first of pair' &&
      (node.arguments.some((each) => booleanOf(propertyOf(each, 'raw'))) ||
        (this.origins.dataModel.readsRaw === 'always' && leavesRawOpen(node)));
    if (isRaw) {
      this.row(model, node, []).note('read', node);
      return result.add(world.dataAt(node));
    }
    const row = this.row(model, node, []);
    if (shape === 'one' || shape === 'list') return result.add(shape === 'one' ? row : this.listOf(row));
    const holder = shape === 'page' ? world.objectAt(node) : world.tupleAt(node, []);
    holder
      .slot(shape === 'page' ? 'rows' : shape === 'first of pair' ? '0' : '1')
      .add(shape === 'first of pair' ? row : this.listOf(row));
    result.add(holder);
  }

  /** Sequelize gets the arguments: it may call the functions among them, and tells instances from plain rows. */
  handOver(call: Call): void {
    for (const value of this.world.argumentsOf(call))
      this.world.expose(value, { how: 'escaped', node: call.node, to: 'sequelize' });
  }

  stop(model: Model, reason: Reason, detail: string): void {
    entry(this.findings.obstacles, model, () => new Leave(reason, detail));
  }

  /** A hook or an association that evaluation never reached is missing from the models that it would change. */
  checkReplayed(method: string, call: Call, models = this.origins.dataModel.models): void {
    const { node } = call;
    if (method === 'init' && ts.isCallExpression(node)) {
      const connection = propertyOf(node.arguments[1], 'sequelize');
      const [model] = models;
      if (connection && model)
        this.graph
          .value(connection)
          .each(
            (thing) =>
              thing === this.otherConnection &&
              this.stop(model, 'unreadable-model', `it is also defined on another connection at ${where(node)}`),
          );
    }
    if (this.origins.replayed.has(node) || isMigrationPath(node.getSourceFile().fileName)) return;
    const isIdle = this.origins.connections.every(ts.isNewExpression) && isInIdleAssociate(this.graph.project, node);
    // A package that makes the connection may call `associate`, and so may one that is given it or the models.
    if (isIdle) this.givenToPackage.each(() => this.noteMissed(method, call, models));
    else this.noteMissed(method, call, models);
  }

  /** For a model or the connection. */
  noteExposure(exposure: Exposure): void {
    if (mayCallAssociate(exposure)) this.givenToPackage.add(this.world.outside);
  }

  private noteMissed(method: string, { node, args }: Call, models: Model[]): void {
    if (addsWriteHooks(method, node)) return models.forEach((each) => entry(this.findings.lateHooks, each, () => node));
    const stop = (each: Model): void =>
      this.stop(each, 'unreadable-model', `the ${method} at ${where(node)} could not be followed`);
    models.forEach(stop);
    if (ASSOCIATION_METHODS.has(method))
      args[0]?.each((thing) => thing instanceof ModelThing && thing.model && stop(thing.model));
  }

  packageThing(specifier: string): Thing | undefined {
    if (MAIN_PACKAGES.has(specifier)) return this.library;
    if (specifier === '@nestjs/sequelize') return new NestThing(this.world);
    return isSequelizePackage(specifier) ? this.world.outsider('sequelize', false) : undefined;
  }

  fileThing({ path }: Source): Thing | undefined {
    return this.generated.has(path) ? new HelpersThing(this.world) : undefined;
  }

  classThing(node: ts.ClassLikeDeclaration): ModelThing | undefined {
    const [model, ...others] = this.origins.definedAt.get(node) ?? [];
    if (model && others.length === 0) return this.modelThing(model);
    const heritage = node.heritageClauses?.[0]?.types[0]?.expression.getText() ?? '';
    const mayBeModel = /(^|\.)Model$/.test(heritage) && /sequelize/i.test(node.getSourceFile().text);
    return this.origins.definedAt.has(node) || (mayBeModel && !this.origins.baseClasses.has(node))
      ? this.unknownModel(node)
      : undefined;
  }
}
