import { ts } from 'ts-morph';
import type { Evaluator } from '../analysis/evaluate/evaluator.js';
import type { Value } from '../analysis/evaluate/values.js';
import { Thing } from '../analysis/flow/thing.js';
import { World } from '../analysis/flow/world.js';
import { Source } from '../analysis/source.js';

/** Hands the flow graph what evaluating an ORM's definitions has found out about computed keys and imports. */
export abstract class ModelDomain<Model> {
  abstract readonly world: World;
  abstract readonly origins: { evaluator: Evaluator; modelOf(value: Value): Model | undefined };

  abstract modelThing(model: Model): Thing;

  computedWrites(node: ts.Node): [string, Thing][] | undefined {
    const writes = this.origins.evaluator.computedWrites
      .get(node)
      ?.map(([key, value]) => [key, this.origins.modelOf(value)] as const);
    if (!writes?.some(([, model]) => model)) return undefined;
    return writes.map(([key, model]) => [key, model ? this.modelThing(model) : this.world.outside]);
  }

  computedImports(node: ts.Node): Iterable<Source> | undefined {
    return this.origins.evaluator.modules.computedImports.get(node);
  }
}
