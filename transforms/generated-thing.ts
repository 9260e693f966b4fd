import type { Cell } from '../analysis/flow/cell.js';
import { Thing, type Call, type Property } from '../analysis/flow/thing.js';

/** The files that this tool wrote. What their functions return is Prisma's, and what they are given stays safe. */
export class GeneratedThing extends Thing {
  read(_property: Property, into: Cell): void {
    into.add(this);
  }

  override call({ node, result }: Call): void {
    // What is then stored on a result goes wherever that goes.
    result.add(this.world.dataAt(node));
    result.add(this.world.outsider('@prisma/client', false));
  }

  override callMethod(_name: string | undefined, call: Call): void {
    this.call(call);
  }
}
