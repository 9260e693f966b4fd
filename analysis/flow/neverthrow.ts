import type { ts } from 'ts-morph';
import { entry, lookUp } from '../collections.js';
import type { Cell } from './cell.js';
import { PlainObject } from './objects.js';
import { Thing, type Call, type Property } from './thing.js';
import type { World } from './world.js';

type Side = 'value' | 'error';

/** The methods that give one side to a function: what they take from its result, and the side that they pass on. */
const STEPS: Record<string, [given: Side, takes: 'plain' | 'result', kept: Side]> = {
  map: ['value', 'plain', 'error'],
  asyncMap: ['value', 'plain', 'error'],
  mapErr: ['error', 'plain', 'value'],
  andThen: ['value', 'result', 'error'],
  asyncAndThen: ['value', 'result', 'error'],
  orElse: ['error', 'result', 'value'],
};

const MAKERS: Record<string, Side> = {
  ok: 'value',
  okAsync: 'value',
  fromSafePromise: 'value',
  err: 'error',
  errAsync: 'error',
};

/** A `Result` or a `ResultAsync`: an object with a `value` or an `error`. */
class Result extends PlainObject {
  constructor(
    world: World,
    node: ts.Node,
    private readonly library: Neverthrow,
  ) {
    super(world, node);
  }

  override callMethod(name: string | undefined, call: Call): void {
    const { world } = this;
    const { node, args, result } = call;
    const side = (key: Side): Cell => world.read(world.cell(this), { name: key, node });
    const step = lookUp(STEPS, name);
    if (step) {
      const [given, takes, kept] = step;
      const [next, returned] = [this.library.resultOf(call), world.apply(args[0], [side(given)], node)];
      side(kept).into(next.slot(kept));
      if (takes === 'plain') returned.into(next.slot(given));
      else for (const key of ['value', 'error']) world.read(returned, { name: key, node }).into(next.slot(key));
    } else if (name === 'match') {
      world.apply(args[0], [side('value')], node).into(result);
      world.apply(args[1], [side('error')], node).into(result);
    } else if (name === 'unwrapOr' || name === '_unsafeUnwrap') {
      for (const value of [side('value'), ...args]) value.into(result);
    } else if (name === '_unsafeUnwrapErr') side('error').into(result);
    else if (name === 'isOk' || name === 'isErr') result.add(world.primitive);
    else {
      this.expose({ how: 'escaped', node, to: 'neverthrow' });
      world.outsider('neverthrow', true).callMethod(name, call);
    }
  }
}

/** The package `neverthrow`, or a member of it, known by its name. Values are followed through its results. */
export class Neverthrow extends Thing {
  private readonly members = new Map<string | undefined, Neverthrow>();

  constructor(
    world: World,
    private readonly name?: string,
    private readonly results = new Map<ts.Node, Result>(),
  ) {
    super(world);
  }

  /** The result that a call gives. */
  resultOf({ node, result }: Call): Result {
    const made = entry(this.results, node, () => new Result(this.world, node, this));
    result.add(made);
    return made;
  }

  read({ name }: Property, into: Cell): void {
    into.add(entry(this.members, name, () => new Neverthrow(this.world, name, this.results)));
  }

  override call(call: Call): void {
    const { world, name } = this;
    const [first = world.nothing, onError] = call.args;
    const side = name === 'fromPromise' ? 'value' : lookUp(MAKERS, name);
    if (!side || call.spread) return world.outsider('neverthrow', true).call(call);
    const made = this.resultOf(call);
    first.into(made.slot(side));
    world.apply(onError, [world.cell(world.outsider('error', false))], call.node).into(made.slot('error'));
  }
}
