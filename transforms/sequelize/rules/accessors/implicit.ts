import type { Relation } from '../../../../schema-converters/data-model.js';
import type { Clause, Query } from '../../../query.js';
import { leave } from '../../../reasons.js';
import { requirePlain } from '../behaviour.js';
import { readJoin } from '../includes.js';
import { FIND_ALL_OPTIONS, readCount, readFind } from '../reads.js';
import { liveRows } from '../scopes.js';
import { accessorArguments } from './arguments.js';
import { Accessors } from './base.js';

/** The accessors of a many-to-many whose join table has become an implicit relation. */
export class ImplicitManyToMany extends Accessors {
  /** Leads from the target back to the receiver. */
  private get opposite(): Relation {
    const { model, targetField } = this.association.through!;
    return model.implicit!.ends.find(({ key }) => key.field === targetField)!.relation;
  }

  private get isLinked(): Clause {
    return { kind: 'relation', relation: this.opposite, filter: [this.owned(this.association.sourceField)] };
  }

  private relink(change: 'connect' | 'disconnect' | 'set'): Query {
    const { sourceField, targetField: field, relation, target } = this.association;
    this.requireUnusedResult();
    this.context.requireUsable(target);
    if (this.receiver.of) leave('mixed-receiver', 'the row may be of a model that lacks this accessor');
    const [model, owner] = [this.receiver.model, this.ownEntry(sourceField)];
    return { kind: 'relink', model, owner, relation: relation!, change, field, targets: this.ids(field) };
  }

  override get(): Query {
    const { association, context } = this;
    const options = this.finderOptions(`${FIND_ALL_OPTIONS} joinTableAttributes`);
    if (options.flag('raw')) leave('unknown-option', '`raw` flattens the join row');
    readJoin(association, options.get('joinTableAttributes'), undefined, context);
    const find = readFind(association.target, options, true, context);
    return { ...find, filter: [this.isLinked, ...find.filter] };
  }

  count(): Query {
    this.requireCountable();
    const count = readCount(this.association.target, accessorArguments(this.context, 1)[0], this.context);
    return { ...count, filter: [this.isLinked, ...count.filter] };
  }

  has(): Query {
    const { target, targetField } = this.association;
    requirePlain(target, 'find', this.context);
    return this.hasAll(target, [this.isLinked, ...liveRows(target)], targetField, targetField);
  }

  add(): Query {
    return this.relink('connect');
  }

  remove(): Query {
    return this.relink('disconnect');
  }

  set(): Query {
    return this.relink('set');
  }

  override create(): Query {
    return this.createLinked({ by: 'connect', relation: this.opposite, field: this.association.sourceField });
  }
}
