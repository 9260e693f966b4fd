import type { ts } from 'ts-morph';
import { List } from '../../../../analysis/flow/lists.js';
import { itemsOf } from '../../../../analysis/literals.js';
import { propertyOf } from '../../../../analysis/syntax.js';
import { isResultUsed } from '../../../../analysis/promises.js';
import { excerpt } from '../../../../analysis/source.js';
import { keyFields, type Association, type Field, type Model } from '../../../../schema-converters/data-model.js';
import {
  isEntry,
  whereField,
  type Clause,
  type Data,
  type Entry,
  type Filter,
  type Link,
  type Query,
  type Value,
} from '../../../query.js';
import { leave } from '../../../reasons.js';
import { RowThing } from '../../flow/row.js';
import { requirePlain, type Action } from '../behaviour.js';
import { requireScopesWithout, scopesOf } from '../scopes.js';
import type { Context } from '../context.js';
import { checkedData, partsOf, readData } from '../data.js';
import { Options } from '../options.js';
import { FIND_ALL_OPTIONS, FIND_ONE_OPTIONS, readFind } from '../reads.js';
import type { Receiver } from '../rows.js';
import { NULL, rowValue } from '../values.js';
import { insertOptions } from '../writes.js';
import { accessorArguments } from './arguments.js';

/** The methods that an association puts on its rows, such as `getPosts` and `addTag`. */
export class Accessors {
  constructor(
    protected readonly receiver: Receiver,
    protected readonly association: Association,
    protected readonly context: Context,
  ) {}

  /** The receiver's key, as the value for a field. */
  protected ownKey(field: Field, allowNull = false): Value {
    return rowValue(this.receiver, this.association.sourceField.name, field, allowNull, this.context);
  }

  protected ownEntry(field: Field): Entry {
    return { name: field.name, field, value: this.ownKey(field) };
  }

  protected owned(field = this.association.targetField): Clause {
    return whereField(field, 'match', this.ownKey(field, true));
  }

  /** The first argument: rows of the target, or their keys. */
  protected targets(): ts.Expression {
    const [targets, options] = accessorArguments(this.context, 2);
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

  /** Sequelize counts with a finder, to which a scope would add its columns, its order or its joins. */
  protected requireCountable(): void {
    const { target } = this.association;
    const scopes = scopesOf(target, undefined, this.context);
    requirePlain(target, 'find', this.context);
    requireScopesWithout(scopes, 'order', 'include', 'limit', 'offset');
    if (scopes.some((scope) => itemsOf(propertyOf(scope, 'attributes') ?? scope)))
      requireScopesWithout(scopes, 'attributes');
  }

  protected requireUnusedResult(): void {
    if (isResultUsed(this.context.call)) leave('association', 'its result is used');
  }

  protected data(model: Model, action: Action, ...parts: Entry[]): Data {
    return checkedData({ parts }, model, action, this.context);
  }

  protected newValues(): ts.Expression | undefined {
    const [values, options] = accessorArguments(this.context, 2);
    insertOptions(options, '', this.context);
    return values;
  }

  protected finderOptions(understood: string): Options {
    return new Options(accessorArguments(this.context, 1)[0], understood, this.context);
  }

  /** Sequelize compares the keys with `===`, so a key of another type is never found. */
  protected hasAll(model: Model, among: Filter, field: Field, key: Field): Query {
    const targets = this.targets();
    const things = this.context.thingsAt(targets);
    const isOne = things.length > 0 && things.every((thing) => thing instanceof RowThing);
    const filter: Filter = [
      ...among,
      isOne
        ? whereField(field, 'key', { kind: 'id', target: targets, key, fits: false })
        : whereField(field, 'in', this.ids(key, 'exactIds')),
    ];
    if (!isOne && !(things.length > 0 && things.every((thing) => thing.constructor === List)))
      leave('association', `${excerpt(targets)} is not known to be a row or a list`);
    return { kind: 'count', model, filter, expected: isOne ? NULL : this.ids(key) };
  }

  /** A new target of a many-to-many, with its link to the receiver. */
  protected createLinked(link: Omit<Link, 'owner'>): Query {
    const { target } = this.association;
    // The link is made with the row, so it would be there before these run, and even if they fail.
    const hook = [...target.behaviour.hooks].find((name) => /^after(Create|Save)$/.test(name));
    if (hook) leave('model-hooks', `${target.originalName} has a ${hook} hook`);
    const data = readData(this.newValues(), target, 'create', this.context);
    return { kind: 'create', data, link: { ...link, owner: this.ownKey(link.field) } };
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
    const others = parts.filter((part) => !(isEntry(part) && part.name === targetField.name));
    return {
      kind: 'create',
      data: checkedData({ parts: [...others, this.ownEntry(targetField)], from }, target, 'create', this.context),
    };
  }
}
