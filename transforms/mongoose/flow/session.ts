import { ts } from 'ts-morph';
import { lookUp } from '../../../analysis/collections.js';
import type { Cell } from '../../../analysis/flow/cell.js';
import { type Call, type Exposure, type Property } from '../../../analysis/flow/thing.js';
import { HandleThing } from '../../handle-thing.js';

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
export class SessionThing extends HandleThing {
  protected readonly orm = 'mongoose';
  /** The calls that run a function in a transaction of it. */
  readonly managed = new Set<ts.CallExpression>();

  override read(property: Property, into: Cell): void {
    if (property.name === 'hasEnded') into.add(this.world.primitive);
    else super.read(property, into);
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
