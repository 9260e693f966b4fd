import { ts } from 'ts-morph';
import { Cell } from '../analysis/flow/cell.js';
import { Thing, type Property } from '../analysis/flow/thing.js';
import { World } from '../analysis/flow/world.js';

/** The transactions or the sessions that one call starts. They can move only if they are just passed on and ended. */
export abstract class HandleThing extends Thing {
  /** The calls of the ORM that it is given to. */
  readonly calls = new Set<ts.Node>();
  /** The first thing that is done with it and that only the ORM's own can do. */
  otherUse?: { node: ts.Node; what: string };
  protected abstract readonly orm: string;

  constructor(
    world: World,
    readonly origin: ts.CallExpression,
  ) {
    super(world);
  }

  read({ name, node }: Property, into: Cell): void {
    this.otherUse ??= { node, what: `its ${name ?? 'property'} is used` };
    into.add(this.world.outsider(this.orm, false));
  }

  override write({ node }: Property, value: Cell): void {
    this.otherUse ??= { node, what: 'it is assigned to' };
    this.world.expose(value, { how: 'escaped', node, to: this.orm });
  }
}
