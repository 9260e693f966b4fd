import { ts } from 'ts-morph';
import { lookUp } from '../../../analysis/collections.js';
import type { Cell } from '../../../analysis/flow/cell.js';
import { Thing, type Call, type Exposure, type Property } from '../../../analysis/flow/thing.js';
import type { World } from '../../../analysis/flow/world.js';

/** The methods that a converted session has too, each with the number of arguments that it takes there. */
const KEPT_METHODS: Record<string, number> = {
  startTransaction: 0,
  commitTransaction: 0,
  abortTransaction: 0,
  inTransaction: 0,
  endSession: 0,
  withTransaction: 1,
};

/** The sessions that one call of `startSession` or `transaction` starts. */
export class SessionThing extends Thing {
  /** The calls of Mongoose that it is given to. */
  readonly calls = new Set<ts.Node>();
  /** The calls that run a function in a transaction of it. */
  readonly managed = new Set<ts.CallExpression>();
  /** The first thing that is done with it and that only Mongoose's can do. */
  otherUse?: { node: ts.Node; what: string };

  constructor(
    world: World,
    readonly origin: ts.CallExpression,
  ) {
    super(world);
  }

  read({ name, node }: Property, into: Cell): void {
    if (name === 'hasEnded') return into.add(this.world.primitive);
    this.otherUse ??= { node, what: `its ${name ?? 'property'} is used` };
    into.add(this.world.outsider('mongoose', false));
  }

  override write({ node }: Property, value: Cell): void {
    this.otherUse ??= { node, what: 'it is assigned to' };
    this.world.expose(value, { how: 'escaped', node, to: 'mongoose' });
  }

  override expose({ how, node }: Exposure): void {
    if (how !== 'typed') this.otherUse ??= { node, what: 'it reaches code that could not be followed' };
  }

  /** A call gives it to a function, and gives back what that returns. */
  runIn({ node, args: [body], result }: Call): void {
    this.managed.add(node as ts.CallExpression);
    this.world.apply(body, [this.world.cell(this)], node).into(result);
  }

  override callMethod(name: string | undefined, call: Call): void {
    const { node } = call;
    const count = lookUp(KEPT_METHODS, name);
    if (count === undefined || !ts.isCallExpression(node)) return super.callMethod(name, call);
    if (node.arguments.length !== count) this.otherUse ??= { node, what: `its ${name} is given options` };
    if (name === 'withTransaction') this.runIn(call);
    else call.result.add(this.world.primitive);
  }
}
