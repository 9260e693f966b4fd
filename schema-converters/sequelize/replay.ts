import type { Dialect } from 'sequelize';
import type { ts } from 'ts-morph';
import { entry } from '../../analysis/collections.js';
import type { Diagnostic } from '../../analysis/diagnostics.js';
import { partial } from '../../analysis/evaluate/builtins.js';
import { Evaluator } from '../../analysis/evaluate/evaluator.js';
import {
  Class,
  Closure,
  Lookup,
  Native,
  Obj,
  UNKNOWN,
  type Invocation,
  type Value,
} from '../../analysis/evaluate/values.js';
import type { Project } from '../../analysis/project.js';
import { diagnostic, where } from '../../analysis/source.js';
import type { Obstacle } from '../data-model.js';
import {
  associationOptionsFrom,
  attributesFrom,
  dataType,
  modelOptionsFrom,
  realModels,
  sqlBuilder,
} from './arguments.js';
import { connectionSettings, type ConnectionSettings } from './connection.js';
import { DecoratedModels } from './decorators/library.js';
import {
  ASSOCIATION_METHODS,
  BaseModel,
  inert,
  isHookName,
  newConnection,
  newModel,
  Sequelize,
  type RealAssociation,
  type RealConnection,
  type RealModel,
} from './internals.js';
import { scopeLiteral, scopesIn } from './scopes.js';
import { standIn } from './stand-ins.js';

export interface Connection extends ConnectionSettings {
  node: ts.Node;
  /** The other `new Sequelize(…)` that stand for the same connection. */
  twins: ts.Node[];
  real: RealConnection;
  handle: Obj;
}

export interface Definition {
  /** The `define` or `init` call, or the association that made a join model. */
  node: ts.Node;
  real: RealModel;
  /** The model as the user's code sees it, with their own members. */
  handle: Class;
  connection: Connection;
  obstacles: Obstacle[];
  scopes: Map<string, ts.Expression | undefined>;
}

/** Stands in for the `sequelize` package during evaluation, and repeats each definition on the real one. */
export class Replay {
  readonly evaluator: Evaluator;
  readonly connections: Connection[] = [];
  readonly definitions = new Map<RealModel, Definition>();
  /** The calls that were replayed. */
  readonly calls = new Set<ts.Node>();
  readonly associationCalls = new Map<ts.Node, RealAssociation[]>();
  /** What stands in the way of every model. */
  readonly obstacles: Obstacle[] = [];
  readonly diagnostics: Diagnostic[] = [];
  readonly library: Obj;
  readonly decorated = new DecoratedModels(this);
  private readonly basePrototype: Obj = partial({});
  readonly base: Obj = new Lookup((name) => this.modelMember(name));

  constructor(
    project: Project,
    readonly dialect: Dialect,
  ) {
    const types = new Lookup(dataType);
    const library: Native = this.recorded((call) => this.connect(call));
    library.parent = new Lookup((name) => {
      if (name === 'Sequelize' || name === 'default') return library;
      if (name === 'useCLS' || isHookName(name)) return this.stopsEverything(name);
      return name === 'Model'
        ? this.base
        : name === 'DataTypes'
          ? types
          : (dataType(name) ?? sqlBuilder(name) ?? UNKNOWN);
    });
    this.library = library;
    this.evaluator = new Evaluator(project, {
      sequelize: library,
      'sequelize/lib/data-types': types,
      ...this.decorated.packages,
    });
  }

  definitionOf(value: Value): Definition | undefined {
    return value instanceof Obj ? this.definitions.get(realModels.get(value) as RealModel) : undefined;
  }

  private recorded(run: (call: Invocation) => Value): Native {
    return new Native((call) => {
      this.calls.add(call.node);
      return run(call);
    });
  }

  private stopsEverything(name: string): Native {
    return this.recorded(({ node }) => {
      this.obstacles.push({ code: 'connection-options', detail: `${name} at ${where(node)} affects every query` });
      return UNKNOWN;
    });
  }

  private unreadable(obstacles: Obstacle[], node: ts.Node, message: string): void {
    this.diagnostics.push(diagnostic('unreadable-model', node, message));
    obstacles.push({ code: 'unreadable-model', detail: `${message} (${where(node)})` });
  }

  private connect({ args, node }: Invocation): Value {
    const settings = connectionSettings(args, node, (object, key) => this.evaluator.get(object, key));
    // The two sides of `if (url) … else …` make one connection, as long as they define models alike.
    const twin = this.connections.findLast(
      (other) =>
        (this.evaluator.journal.uncertain || other.node === node) &&
        other.node.getSourceFile() === node.getSourceFile() &&
        JSON.stringify([other.define, other.hooks]) === JSON.stringify([settings.define, settings.hooks]),
    );
    if (twin) {
      twin.twins.push(node);
      twin.inMemory ||= settings.inMemory;
      twin.dialects.push(...settings.dialects);
      twin.obstacles.push(...settings.obstacles);
      twin.timezones.push(...settings.timezones);
      twin.decimalNumbers.push(...settings.decimalNumbers);
      twin.driverOptions.push(...settings.driverOptions);
      twin.raw.push(...settings.raw);
      twin.usesSsl ||= settings.usesSsl;
      twin.allowsPublicKey ||= settings.allowsPublicKey;
      return twin.handle;
    }
    const handle: Obj = new Lookup((name) => this.connectionMember(connection, name));
    const connection: Connection = {
      ...settings,
      node,
      twins: [],
      handle,
      real: newConnection(settings.define, this.dialect),
    };
    handle.properties.set('models', new Obj());
    for (const hook of settings.hooks.filter(isHookName)) connection.real.addHook(hook, inert);
    this.connections.push(connection);
    // The other side of a condition would make the same connection, with the same models.
    this.evaluator.journal.certainly(() => this.decorated.add(handle, settings.models, node));
    return handle;
  }

  private connectionMember(connection: Connection, name: string): Value {
    if (name === 'Sequelize') return this.library;
    if (name === 'model') return new Native(({ args }) => this.evaluator.get(connection.handle.get('models'), args[0]));
    if (name === 'import')
      return new Native(({ args: [file], node }) => {
        const { evaluator } = this;
        const exported = evaluator.modules.loadFile(node, file);
        const define = exported instanceof Closure ? exported : evaluator.get(exported, 'default');
        return evaluator.call(define, {
          self: undefined,
          args: [connection.handle, this.library.get('DataTypes')],
          node,
        });
      });
    if (name === 'addModels')
      return new Native(({ args, node }) => this.decorated.add(connection.handle, args[0], node));
    if (name === 'define')
      return this.recorded(({ args: [modelName, attributes, options], node }) =>
        this.define(new Class('', undefined, this.base), connection, { modelName, attributes, options }, node),
      );
    if (name === 'addHook' || isHookName(name))
      return this.recorded((call) => this.addHook(connection.real, connection.obstacles, name, call));
    return sqlBuilder(name) ?? (name in Sequelize.prototype || name in connection.real ? UNKNOWN : undefined);
  }

  private modelMember(name: string): Value {
    const onModel = (run: (definition: Definition, call: Invocation) => Value): Native =>
      new Native((call) => {
        const definition = this.definitionOf(call.self);
        if (definition) this.calls.add(call.node);
        return definition ? run(definition, call) : UNKNOWN;
      });
    if (name === 'init') return new Native((call) => this.init(call));
    if (name === 'prototype') return this.basePrototype;
    if (ASSOCIATION_METHODS.has(name)) return onModel((definition, call) => this.associate(definition, name, call));
    if (name === 'addHook' || isHookName(name))
      return onModel(({ real, obstacles }, call) => this.addHook(real, obstacles, name, call));
    if (name === 'getTableName') return onModel(({ real }) => real.tableName);
    if (name === 'addScope')
      return onModel(({ real, scopes }, { args: [scope, options] }) => {
        if (typeof scope !== 'string') scopes.clear();
        else scopes.set(scope, this.evaluator.journal.uncertain ? undefined : scopeLiteral(options));
        if (scope === 'defaultScope' || typeof scope !== 'string')
          real.addScope('defaultScope', { where: {} }, { override: true });
        return undefined;
      });
    if (name === 'removeAttribute')
      return onModel(({ real, obstacles }, { args: [attribute], node }) => {
        if (typeof attribute === 'string' && !this.evaluator.journal.uncertain) real.removeAttribute(attribute);
        else this.unreadable(obstacles, node, 'the attribute to remove is only known at run time');
        return undefined;
      });
    return name in BaseModel || ['rawAttributes', 'associations', 'options'].includes(name) ? UNKNOWN : undefined;
  }

  private addHook(target: RealModel | RealConnection, obstacles: Obstacle[], method: string, call: Invocation): Value {
    const hook = method === 'addHook' ? call.args[0] : method;
    const run = this.evaluator.journal.uncertain ? UNKNOWN : call.args.at(-1);
    if (typeof hook === 'string' && isHookName(hook))
      target.addHook(hook, standIn(run, { name: hook, node: call.node }));
    else this.unreadable(obstacles, call.node, "the hook's name is only known at run time");
    return call.self;
  }

  private init({ self, args: [attributes, options], node }: Invocation): Value {
    const given = this.evaluator.get(options, 'sequelize');
    const connection = this.connections.find(({ handle }) => handle === given);
    if (!connection || !(self instanceof Class)) return UNKNOWN;
    this.calls.add(node);
    const modelName = this.evaluator.get(options, 'modelName') ?? self.get('name');
    return this.define(self, connection, { modelName, attributes, options }, node);
  }

  private define(handle: Class, connection: Connection, given: Record<string, Value>, node: ts.Node): Value {
    const { modelName } = given;
    const skip = (why: string): Value => {
      this.diagnostics.push(diagnostic('unreadable-model', node, `this model is left out: ${why}`));
      return UNKNOWN;
    };
    if (typeof modelName !== 'string' || modelName in Object.prototype) return skip('its name cannot be worked out');
    const [problems, indexProblems]: [string[], string[]] = [[], []];
    const attributes = attributesFrom(given.attributes, problems);
    const read = (name: string): Value => (given.options == null ? undefined : this.evaluator.get(given.options, name));
    const options = modelOptionsFrom(read, problems, indexProblems);
    const real = newModel();
    try {
      real.init(attributes, { ...options, modelName, sequelize: connection.real });
    } catch (error) {
      return skip(`Sequelize refuses it: ${(error as Error).message}`);
    }
    const { obstacles } = Object.assign(this.register(real, handle, connection, node), { scopes: scopesIn(read) });
    for (const path of problems) this.unreadable(obstacles, node, `${modelName}: ${path} is only known at run time`);
    if (indexProblems.length > 0)
      this.diagnostics.push(
        diagnostic('index-left-out', node, `${modelName}: an index could not be read and is not in the schema`),
      );
    return handle;
  }

  private register(real: RealModel, handle: Class, connection: Connection, node: ts.Node): Definition {
    const definition: Definition = { node, real, handle, connection, obstacles: [], scopes: new Map() };
    this.definitions.set(real, definition);
    realModels.set(handle, real);
    handle.properties.set('name', real.name).set('tableName', real.tableName).set('sequelize', connection.handle);
    const models = connection.handle.get('models');
    if (models instanceof Obj) models.properties.set(real.name, handle);
    return definition;
  }

  private associate(source: Definition, method: string, { args: [to, given], node }: Invocation): Value {
    const target = this.definitionOf(to);
    const problems: string[] = [];
    const options = associationOptionsFrom(given, problems);
    const stop = (why: string): Value => {
      const obstacles: Obstacle[] = [];
      this.unreadable(obstacles, node, `${source.real.name}.${method} ${why}`);
      // Without a target, any model may have gained a foreign key.
      const affected = target ? [source, target] : method === 'belongsTo' ? [source] : [this];
      for (const each of affected) each.obstacles.push(...obstacles);
      return UNKNOWN;
    };
    if (!target) return stop('names a model that could not be read');
    if (problems.length > 0) return stop(`has ${problems[0]}, which is only known at run time`);
    try {
      const real = source.real as unknown as Record<string, (to: RealModel, options: object) => RealAssociation>;
      const association = real[method]!(target.real, options);
      entry(this.associationCalls, node, () => []).push(association);
      const join = association.through?.model;
      if (join && !this.definitions.has(join))
        this.register(join, new Class('', undefined, this.base), source.connection, node);
    } catch (error) {
      return stop(`is refused by Sequelize: ${(error as Error).message}`);
    }
    return this.evaluator.journal.uncertain ? stop('runs only under a condition') : UNKNOWN;
  }
}
