import { keyFields } from '../../../../schema-converters/data-model.js';
import { linksTo, whereField, type Clause, type Query } from '../../../query.js';
import { leave } from '../../../reasons.js';
import { requirePlain } from '../behaviour.js';
import { readJoin } from '../includes.js';
import { Options } from '../options.js';
import { FIND_ALL_OPTIONS, readCount, readFind } from '../reads.js';
import { liveRows, requireHardDeletion, requireUnscoped } from '../scopes.js';
import { NULL } from '../values.js';
import { accessorArguments } from './arguments.js';
import { Accessors } from './base.js';

export class BelongsToMany extends Accessors {
  private readonly through = this.association.through!;

  private get linksOfReceiver(): Clause {
    return this.owned(this.through.sourceField);
  }

  private requireAllLinks(): void {
    requireHardDeletion(this.through.model);
    requireUnscoped(this.through.model);
  }

  /** Linking relies on the database to refuse a second link, and must not use up a generated id when it does. */
  private requireLinkable(): void {
    const { model, sourceField, targetField } = this.through;
    const key = keyFields(model);
    if (key.length !== 2 || !key.includes(sourceField) || !key.includes(targetField))
      leave('association', `${model.originalName} has a key of its own`);
    requirePlain(model, 'find', this.context);
    this.requireAllLinks();
    for (const action of ['bulkCreate', 'create'] as const) {
      const data = this.data(
        model,
        action,
        ...[sourceField, targetField].map((field) => ({ name: field.name, field, value: NULL })),
      );
      if (!data.fits) leave('association', `${model.originalName} has required attributes besides its keys`);
    }
  }

  override get(): Query {
    const { association, context } = this;
    const options = this.finderOptions(`${FIND_ALL_OPTIONS} joinTableAttributes through`);
    if (options.flag('raw')) leave('unknown-option', '`raw` flattens the join row');
    const find = readFind(association.target, options, true, context);
    if ((find.take ?? find.skip) && find.order.length === 0)
      context.differs('unordered-limit', 'it pages its links with no order');
    if (find.order.some((each) => 'list' in each))
      leave('dynamic-options', 'its order is built, and has to go through the join rows');
    if (find.repeatsFor)
      context.differs('has-one-duplicates', `${find.repeatsFor.association.name} may have several rows`);
    if (options.get('through') && association.through!.model.behaviour.softDeletes) this.requireAllLinks();
    const join = readJoin(
      association,
      options.get('joinTableAttributes'),
      new Options(options.get('through'), 'where', context).get('where'),
      context,
    );
    return {
      kind: 'findLinked',
      owner: this.linksOfReceiver,
      include: { ...find, association, join, required: false, hidden: false, separate: false },
    };
  }

  count(): Query {
    const { target } = this.association;
    this.requireCountable();
    requirePlain(this.through.model, 'include', this.context);
    this.requireAllLinks();
    const { filter } = readCount(target, accessorArguments(this.context, 1)[0], this.context);
    return {
      kind: 'count',
      model: this.through.model,
      filter: [this.linksOfReceiver, linksTo(this.association, filter)],
    };
  }

  has(): Query {
    const { target, targetField } = this.association;
    requirePlain(target, 'find', this.context);
    this.requireLinkable();
    const among = [this.linksOfReceiver, linksTo(this.association, liveRows(target))];
    return this.hasAll(this.through.model, among, this.through.targetField, targetField);
  }

  add(): Query {
    const { model, sourceField, targetField: field } = this.through;
    this.requireLinkable();
    // Elsewhere, an insert that skips a second link would also skip a link to no row.
    const looksFirst = this.context.provider !== 'postgresql';
    if (looksFirst) this.requireUnusedResult();
    return {
      kind: 'link',
      looksFirst,
      model,
      owner: this.ownEntry(sourceField),
      field,
      targets: this.ids(this.association.targetField),
    };
  }

  private unlink(operator: 'in' | 'notIn', kind?: 'exactIds'): Query {
    const { model, targetField } = this.through;
    requirePlain(model, 'destroy', this.context);
    this.requireAllLinks();
    return {
      kind: 'delete',
      model,
      filter: [this.linksOfReceiver, whereField(targetField, operator, this.ids(this.association.targetField, kind))],
    };
  }

  remove(): Query {
    return this.unlink('in');
  }

  set(): Query {
    this.requireUnusedResult();
    return { kind: 'sequence', first: this.unlink('notIn', 'exactIds'), second: this.add() };
  }

  override create(): Query {
    const { model, sourceField: field, targetField } = this.through;
    this.requireLinkable();
    const { back } = model.foreignKeys.find((key) => key.field === targetField)!;
    return this.createLinked({ by: 'create', relation: back, field });
  }
}
