import type { ts } from 'ts-morph';
import { entry } from '../../analysis/collections.js';
import type { Evaluator } from '../../analysis/evaluate/evaluator.js';
import { Class, Obj, type Value } from '../../analysis/evaluate/values.js';
import { associationOf, type Association, type Model } from '../data-model.js';
import type { RealModel } from './internals.js';
import type { ReadModel } from './relations.js';
import type { Connection, Replay } from './replay.js';

/** Ties the models back to the code, so that their uses can be followed. */
export interface Origins {
  evaluator: Evaluator;
  /** The models that each `define` call and each class made. One that is not in the schema is `undefined`. */
  definedAt: Map<ts.Node, (Model | undefined)[]>;
  /** `sequelize.models`, which some projects fill again under other keys. */
  registry: Map<string, Model>;
  /** The user's classes that models extend. */
  baseClasses: Set<ts.Node>;
  associatedAt: Map<ts.Node, Association[]>;
  /** The connections, definitions, associations and hooks that were replayed. Any other such call is one we did not follow. */
  replayed: Set<ts.Node>;
  modelOf(value: Value): Model | undefined;
}

export function origins(replay: Replay, connection: Connection, read: Map<RealModel, ReadModel>): Origins {
  const definedAt: Origins['definedAt'] = new Map();
  for (const { real, handle, node, connection: own } of replay.definitions.values()) {
    const replacement = replay.definitions.get(own.real.models[real.name]!);
    const ranTwice = replacement?.real !== real && replacement?.node === node;
    if (!ranTwice) entry(definedAt, handle.node ?? node, () => []).push(read.get(real)?.model);
  }
  const baseClasses = new Set<ts.Node>();
  for (const { handle } of replay.definitions.values())
    for (let base = handle.parent; base instanceof Class; base = base.parent) if (base.node) baseClasses.add(base.node);
  const associatedAt: Origins['associatedAt'] = new Map();
  for (const [node, made] of replay.associationCalls) {
    const associations = made.flatMap(({ source, as }) => {
      const model = read.get(source)?.model;
      return (model && associationOf(model, as)) ?? [];
    });
    associatedAt.set(node, associations);
  }
  const modelOf = (value: Value): Model | undefined => {
    const definition = replay.definitionOf(value);
    return definition && read.get(definition.real)?.model;
  };
  const registry = new Map([...read.values()].map(({ model }) => [model.originalName, model]));
  const models = connection.handle.get('models');
  for (const [key, value] of models instanceof Obj ? models.properties : []) {
    const model = modelOf(value);
    if (model) registry.set(key, model);
  }
  return {
    evaluator: replay.evaluator,
    registry,
    definedAt,
    baseClasses,
    associatedAt,
    replayed: replay.calls,
    modelOf,
  };
}
