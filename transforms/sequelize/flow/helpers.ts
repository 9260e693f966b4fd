import { ts } from 'ts-morph';
import type { Cell } from '../../../analysis/flow/cell.js';
import { PlainObject } from '../../../analysis/flow/objects.js';
import type { Call, Property } from '../../../analysis/flow/thing.js';
import { itemsOf } from '../../../analysis/literals.js';
import { stringOf } from '../../../analysis/syntax.js';
import { GeneratedThing } from '../../generated-thing.js';
import { RowThing } from './row.js';

/** `rowOf(models, row)`, from an earlier run. It tells a row of another model by its class, which a plain row would lack. */
class ModelGuard extends GeneratedThing {
  override call(call: Call): void {
    const { node, args } = call;
    const [given] = ts.isCallExpression(node) ? node.arguments : [];
    const names = (given && itemsOf(given))?.map(stringOf);
    args[1]?.each((thing) => {
      if (!(thing instanceof RowThing)) return;
      if (!names?.includes(thing.model.originalName)) thing.note('member', node, 'its class');
    });
    super.call(call);
  }
}

/** The client and the helpers that an earlier run has written. */
export class HelpersThing extends GeneratedThing {
  override read(property: Property, into: Cell): void {
    into.add(property.name === 'rowOf' ? new ModelGuard(this.world) : this);
  }

  /** A row among the values of a call was kept for Sequelize's sake, and the call was converted with that in mind. */
  override call(call: Call): void {
    super.call(call);
    for (const given of call.args)
      given.each((thing) => {
        if (Object.getPrototypeOf(thing) === PlainObject.prototype)
          thing.expose({ how: 'escaped', node: call.node, to: '@prisma/client' });
      });
  }

  override callMethod(name: string | undefined, call: Call): void {
    super.callMethod(name, call);
    if (name !== '$transaction') return;
    const client = this.world.cell(this.world.outsider('@prisma/client', false));
    this.world.apply(call.args[0], [client], call.node).into(call.result);
  }
}
