import type { Cell } from '../analysis/flow/cell.js';
import { Data } from '../analysis/flow/lists.js';
import { Thing, type Call, type Property } from '../analysis/flow/thing.js';

/** Holds what the application stores on one of Prisma's results, so that it goes wherever the result goes. */
class Attachments extends Data {
  override call(): void {}

  override callMethod(name: string | undefined, call: Call): void {
    if (name !== undefined && name in Array.prototype) super.callMethod(name, call);
  }
}

/** The files that this tool wrote. What their functions return is Prisma's, and what they are given stays safe. */
export class GeneratedThing extends Thing {
  read(_property: Property, into: Cell): void {
    into.add(this);
  }

  override call({ node, result }: Call): void {
    result.add(new Attachments(this.world, node));
    result.add(this.world.outsider('@prisma/client', false));
  }

  override callMethod(_name: string | undefined, call: Call): void {
    this.call(call);
  }
}
