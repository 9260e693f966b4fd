import { ts } from 'ts-morph';
import type { Cell } from '../../../analysis/flow/cell.js';
import { Thing, type Call, type Exposure, type Property } from '../../../analysis/flow/thing.js';
import type { World } from '../../../analysis/flow/world.js';

/** The transactions that one call of `sequelize.transaction` starts. */
export class TransactionThing extends Thing {
  /** The calls of Sequelize that it is given to. */
  readonly calls = new Set<ts.Node>();
  /** Its own `commit` and `rollback`. */
  readonly endings = new Set<ts.Node>();
  /** The places that give it Sequelize's own type. */
  readonly types = new Set<ts.TypeReferenceNode>();
  /** The first thing that is done with it and that only Sequelize's can do. */
  otherUse?: { node: ts.Node; what: string };

  constructor(
    world: World,
    readonly origin: ts.CallExpression,
  ) {
    super(world);
  }

  read({ name, node }: Property, into: Cell): void {
    this.otherUse ??= { node, what: `its ${name ?? 'property'} is read` };
    into.add(this.world.outsider('sequelize', false));
  }

  override write({ node }: Property, value: Cell): void {
    this.otherUse ??= { node, what: 'it is assigned to' };
    this.world.expose(value, { how: 'escaped', node, to: 'sequelize' });
  }

  override expose({ how, node, to, nested }: Exposure): void {
    const type = ts.isUnionTypeNode(node) ? node.types[0]! : node;
    const isOwnType = how === 'typed' && !nested && /^Transaction( \| (null|undefined))*$/.test(node.getText());
    if (how === 'escaped' && to === 'sequelize') this.calls.add(node);
    else if (isOwnType && ts.isTypeReferenceNode(type)) this.types.add(type);
    else
      this.otherUse ??= {
        node,
        what: how === 'typed' ? 'it is given a named type' : 'it reaches code that could not be followed',
      };
  }

  override callMethod(name: string | undefined, call: Call): void {
    if (name === 'commit' || name === 'rollback') this.endings.add(call.node);
    else super.callMethod(name, call);
  }
}
