import { ts } from 'ts-morph';
import type { Cell } from '../../../analysis/flow/cell.js';
import type { Call, Exposure, Property } from '../../../analysis/flow/thing.js';
import { HandleThing } from '../../handle-thing.js';

/** The transactions that one call of `sequelize.transaction` starts. */
export class TransactionThing extends HandleThing {
  protected readonly orm = 'sequelize';
  /** Its own `commit` and `rollback`, and the reads of `finished`. */
  readonly endings = new Set<ts.Node>();
  /** The places that give it Sequelize's own type. */
  readonly types = new Set<ts.TypeReferenceNode>();

  override read(property: Property, into: Cell): void {
    if (property.name !== 'finished') return super.read(property, into);
    this.endings.add(property.node);
    into.add(this.world.primitive);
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
