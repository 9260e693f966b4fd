import type { Cell } from '../../../analysis/flow/cell.js';
import type { Call, Property } from '../../../analysis/flow/thing.js';
import { GeneratedThing } from '../../generated-thing.js';

/** `inTransaction(prisma, body)` gives its function a session of Prisma's. */
class TransactionHelper extends GeneratedThing {
  override call({ node, args: [, body], result }: Call): void {
    const { world } = this;
    world.apply(body, [world.cell(world.outsider('@prisma/client', false))], node).into(result);
  }
}

/** The client and the helpers of an earlier run. */
export class GeneratedModule extends GeneratedThing {
  override read({ name }: Property, into: Cell): void {
    into.add(name === 'inTransaction' ? new TransactionHelper(this.world) : this);
  }
}
