import type { ts } from 'ts-morph';
import { List } from '../../../analysis/flow/objects.js';
import { isResultUsed } from '../../../analysis/promises.js';
import { isNull } from '../../../analysis/syntax.js';
import {
  keyFields,
  type AccessorKind,
  type Association,
  type Field,
  type Model,
} from '../../../schema-converters/data-model.js';
import { whereField, type Clause, type Data, type Entry, type Filter, type Query, type Value } from '../../query.js';
import { leave } from '../../reasons.js';
import { RowThing } from '../flow/row.js';
import { requirePlain, type Action } from './behaviour.js';
import type { Context } from './context.js';
import { checkedData, partsOf, readData } from './data.js';
import { readJoin, requireRelation } from './includes.js';
import { argumentsOf, excerpt, Options } from './options.js';
import { FIND_ALL_OPTIONS, FIND_ONE_OPTIONS, readCount, readFind } from './reads.js';
import { namedRow, type Receiver } from './rows.js';
import { NULL, rowValue } from './values.js';
import { insertOptions } from './writes.js';

/** The methods that an association puts on its rows, such as `getPosts` and `addTag`. */
class Accessors {
  constructor(
    protected readonly receiver: Receiver,
    protected readonly association: Association,
    protected readonly context: Context,
  ) {}

  /** The receiver's key, as the value for a field. */
  protected ownKey(field: Field, allowNull = false): Value {
    return rowValue(this.receiver.node, this.association.sourceField.name, field, allowNull, this.context);
  }

  protected ownEntry(field: Field): Entry {
    return { name: field.name, field, value: this.ownKey(field) };
  }

  protected owned(field = this.association.targetField): Clause {
    return whereField(field, 'match', this.ownKey(field, true));
  }

  /** The first argument: rows of the target, or their keys. */
  protected targets(): ts.Expression {
    const [targets, options] = argumentsOf(this.context, 2);
    new Options(options, '', this.context);
    if (!targets) return leave('association', 'it names no row');
    const things = this.context.thingsAt(targets).flatMap((thing) => (thing instanceof List ? thing.contents : thing));
    const stranger = things.find((thing) => thing instanceof RowThing && thing.model !== this.association.target);
    if (stranger) leave('mixed-receiver', `${excerpt(targets)} may be a row of another model`);
    return targets;
  }

  protected ids(key: Field, kind: 'ids' | 'exactIds' = 'ids'): Value {
    return { kind, target: this.targets(), key, fits: false };
  }

  protected singleKey(model: Model): Field {
    const [key, ...others] = keyFields(model);
    return key && others.length === 0
      ? key
      : leave('association', `${model.originalName} has a key of several columns`);
  }

  protected requireUnusedResult(): void {
    if (isResultUsed(this.context.call)) leave('association', 'its result is used');
  }

  protected data(model: Model, action: Action, ...parts: Entry[]): Data {
    return checkedData({ parts }, model, action, this.context);
  }

  protected newValues(): ts.Expression | undefined {
    const [values, options] = argumentsOf(this.context, 2);
    insertOptions(options, '', this.context);
    return values;
  }

  protected finderOptions(understood: string): Options {
    return new Options(argumentsOf(this.context, 1)[0], understood, this.context);
  }

  /** Sequelize compares the keys with `===`, so a key of another type is never found. */
  protected hasAll(model: Model, owner: Clause, field: Field, key: Field): Query {
    const targets = this.targets();
    const things = this.context.thingsAt(targets);
    const isOne = things.length > 0 && things.every((thing) => thing instanceof RowThing);
    const filter: Filter = [
      owner,
      isOne
        ? whereField(field, 'key', { kind: 'id', target: targets, key, fits: false })
        : whereField(field, 'in', this.ids(key, 'exactIds')),
    ];
    if (!isOne && !(things.length > 0 && things.every((thing) => thing.constructor === List)))
      leave('association', `${excerpt(targets)} is not known to be a row or a list`);
    return { kind: 'count', model, filter, expected: isOne ? NULL : this.ids(key) };
  }

  get(): Query {
    const many = this.association.kind === 'hasMany';
    return readFind(
      this.association.target,
      this.finderOptions(many ? FIND_ALL_OPTIONS : FIND_ONE_OPTIONS),
      many,
      this.context,
      [this.owned()],
    );
  }

  create(): Query {
    const { target, targetField } = this.association;
    const { parts, from } = partsOf(this.newValues(), target, this.context);
    const others = parts.filter((part) => !('name' in part && part.name === targetField.name));
    return {
      kind: 'create',
      data: checkedData({ parts: [...others, this.ownEntry(targetField)], from }, target, 'create', this.context),
    };
  }
}

class BelongsTo extends Accessors {
  override get(): Query {
    const { target, targetField } = this.association;
    const options = this.finderOptions(FIND_ONE_OPTIONS);
    const byKey = keyFields(target)[0] === targetField && !options.get('where');
    return readFind(target, options, false, this.context, [
      byKey ? whereField(targetField, 'key', this.ownKey(targetField)) : this.owned(),
    ]);
  }

  set(): Query {
    const { sourceField: field, targetField: key } = this.association;
    const target = this.targets();
    const value: Value = isNull(target) ? NULL : { kind: 'id', target, key, fits: false };
    if (keyFields(this.receiver.model).includes(field)) leave('association', `${field.name} is part of the key`);
    return {
      kind: 'updateRow',
      row: namedRow(this.receiver, this.context),
      data: this.data(this.receiver.model, 'rowUpdate', { name: field.name, field, value }),
    };
  }

  override create(): Query {
    const { target, sourceField: field, targetField: key } = this.association;
    requirePlain(this.receiver.model, 'rowUpdate', this.context, [field.name]);
    const data = readData(this.newValues(), target, 'create', this.context);
    return { kind: 'create', data, assignTo: { row: namedRow(this.receiver, this.context), field, key } };
  }
}

class HasMany extends Accessors {
  private repoint(value: Value, ...filter: Filter): Query {
    const { target, targetField: field } = this.association;
    this.requireUnusedResult();
    if (value === NULL && !field.nullable) leave('association', `${field.name} cannot be null`);
    return {
      kind: 'update',
      data: this.data(target, 'update', { name: field.name, field, value }),
      filter,
      returning: false,
    };
  }

  private among(operator: 'in' | 'notIn', kind?: 'exactIds'): Clause {
    const key = this.singleKey(this.association.target);
    return whereField(key, operator, this.ids(key, kind));
  }

  count(): Query {
    requirePlain(this.association.target, 'find', this.context);
    return readCount(this.association.target, argumentsOf(this.context, 1)[0], this.context, [this.owned()]);
  }

  has(): Query {
    const { target } = this.association;
    requirePlain(target, 'find', this.context);
    return this.hasAll(target, this.owned(), this.singleKey(target), this.singleKey(target));
  }

  add(): Query {
    return this.repoint(this.ownKey(this.association.targetField), this.among('in'));
  }

  remove(): Query {
    return this.repoint(NULL, this.owned(), this.among('in'));
  }

  set(): Query {
    const { target, targetField: field } = this.association;
    requirePlain(target, 'find', this.context);
    const elsewhere: Clause = {
      kind: 'or',
      filters: [[whereField(field, 'equals', NULL)], [whereField(field, 'except', this.ownKey(field))]],
    };
    const first = this.repoint(NULL, this.owned(), this.among('notIn', 'exactIds'));
    return { kind: 'sequence', first, second: this.repoint(this.ownKey(field), this.among('in'), elsewhere) };
  }
}

class BelongsToMany extends Accessors {
  private readonly through = this.association.through!;

  private get linksOfReceiver(): Clause {
    return this.owned(this.through.sourceField);
  }

  /** Linking relies on the database to refuse a second link, and must not use up a generated id when it does. */
  private requireLinkable(): void {
    const { model, sourceField, targetField } = this.through;
    const key = keyFields(model);
    if (this.context.provider !== 'postgresql') leave('association', 'linking has a rule only for PostgreSQL');
    if (key.length !== 2 || !key.includes(sourceField) || !key.includes(targetField))
      leave('association', `${model.originalName} has a key of its own`);
    requirePlain(model, 'find', this.context);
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
    if (find.repeatsFor)
      context.differs('has-one-duplicates', `${find.repeatsFor.association.name} may have several rows`);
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
    requirePlain(target, 'find', this.context);
    requirePlain(this.through.model, 'include', this.context);
    const { filter } = readCount(target, argumentsOf(this.context, 1)[0], this.context);
    const ofTarget: Filter = filter.length > 0 ? [{ kind: 'relation', relation: this.through.relation!, filter }] : [];
    return { kind: 'count', model: this.through.model, filter: [this.linksOfReceiver, ...ofTarget] };
  }

  has(): Query {
    const { target, targetField } = this.association;
    requirePlain(target, 'find', this.context);
    this.requireLinkable();
    return this.hasAll(this.through.model, this.linksOfReceiver, this.through.targetField, targetField);
  }

  add(): Query {
    const { model, sourceField, targetField: field } = this.through;
    this.requireLinkable();
    return {
      kind: 'link',
      model,
      owner: this.ownEntry(sourceField),
      field,
      targets: this.ids(this.association.targetField),
    };
  }

  private unlink(operator: 'in' | 'notIn', kind?: 'exactIds'): Query {
    const { model, targetField } = this.through;
    requirePlain(model, 'destroy', this.context);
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
    return {
      kind: 'create',
      data: readData(this.newValues(), this.association.target, 'create', this.context),
      link: { relation: back, field, owner: this.ownKey(field) },
    };
  }
}

const BY_KIND = { belongsTo: BelongsTo, hasOne: Accessors, hasMany: HasMany, belongsToMany: BelongsToMany };

export function readAccessor(
  receiver: Receiver,
  association: Association,
  kind: AccessorKind,
  context: Context,
): Query {
  const { name, scoped, through, sourceField } = association;
  context.requireUsable(receiver.model);
  if (scoped || through) requireRelation(association);
  if (receiver.model.behaviour.getters.has(sourceField.name))
    leave('model-getters', `${sourceField.name} has a getter`);
  const accessors: Partial<Record<AccessorKind, () => Query>> = new BY_KIND[association.kind](
    receiver,
    association,
    context,
  );
  return accessors[kind]?.() ?? leave('association', `it replaces the row of the hasOne ${name}`);
}
