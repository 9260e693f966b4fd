import { ts } from 'ts-morph';
import { Helpers } from '../../client/sequelize/helpers.js';
import { isToMany, keyFields, prismaName, type Model } from '../../schema-converters/data-model.js';
import { gapIn } from '../../schema-converters/model-code.js';
import {
  andThen,
  arrow,
  call,
  helper,
  member,
  object,
  record,
  source,
  string,
  type Code,
  type Property,
} from '../edits/code.js';
import { wholeRow, type Child, type Data, type Query } from '../query.js';
import { Arguments } from './arguments.js';
import { freeName, maybeThen, prismaCall } from './client-call.js';
import { addMissingLinks, joinRows, linkOfNewRow } from './link-calls.js';
import { withOldKeys } from './old-keys.js';
import { RowCalls } from './row-calls.js';
import { GivenRows } from './row-kinds.js';
import { castCode } from './values.js';

/** Writes the queries that add rows. */
export class InsertCalls {
  constructor(
    private readonly helpers: Helpers,
    private readonly args: Arguments,
    private readonly rows: GivenRows,
    private readonly rowCalls: RowCalls,
    private readonly node: ts.Node,
  ) {}

  /** `link` adds a join row to the same query. `given` takes the place of the values as the call has them. */
  insert(data: Data, link?: Property, isSeen = this.rows.areSeen, given?: Code): Code {
    const { model, from } = data;
    const name = link ? freeName('data', this.node) : 'data';
    const create = (values: Code, place?: ts.Node): Code =>
      prismaCall(
        model,
        'create',
        object([{ key: 'data', value: link ? object([{ value: values }, link]) : values, from: place }], place),
      );
    const isBuilt =
      data.runsCode ||
      (this.rows.kind === 'model' && isSeen && !gapIn(model.code, 'create', model.behaviour.softDeletes));
    if (!isBuilt && !(data.asGiven && isSeen))
      return this.rows.written(
        create(this.args.data(data, 'new', given), (link ?? given) ? undefined : from),
        model,
        isSeen,
      );
    const code = call(
      helper(isBuilt ? this.helpers.forRows('create', model) : this.helpers.forModel('create', model)),
      given ?? this.args.values(data),
      arrow(name, withOldKeys(create(name), wholeRow(model), this.helpers)),
    );
    return isBuilt ? code : this.rows.of(code, wholeRow(model));
  }

  /** Prisma's nested writes are not used: they would take the parent back when a child fails. */
  private withChildren(data: Data, children: Child[]): Code {
    const creators = children.map(({ association, data: own }) => {
      const { name, target, targetField, sourceField } = association;
      const values = object([
        { value: 'values' },
        { key: targetField.name, value: member('parent', sourceField.name) },
      ]);
      const create = arrow('values', this.insert(own, undefined, true, values));
      const each = helper(isToMany(association) ? 'createChildren' : 'createChild');
      return {
        key: name,
        value: arrow('given, parent', call(each, 'given', string(keyFields(target)[0]!.name), create)),
      };
    });
    const parent = arrow('values', this.insert(data, undefined, true, 'values'));
    const code = call(helper('createWithChildren'), this.args.values(data), parent, object(creators));
    return maybeThen(code, this.rows.kind === 'model' && this.rows.areSeen ? helper('includeChildren') : undefined);
  }

  create({ data, link, assignTo, children }: Query & { kind: 'create' }): Code {
    if (children?.length) return this.withChildren(data, children);
    if (link) return this.insert(data, linkOfNewRow(link, this.helpers));
    if (!assignTo) return this.insert(data);
    const created = freeName('created', assignTo.row.node);
    const { row, field, key } = assignTo;
    const assigned = this.rowCalls.update(row, record({ [field.name]: `${created}.${key.name}` }), [field.name]);
    return andThen(
      this.insert(data, undefined, true),
      arrow(created, this.rows.areSeen ? andThen(assigned, arrow('', created)) : assigned),
    );
  }

  private upsertCall({ data, key }: Query & { kind: 'upsert' }): Code {
    if (!key)
      return prismaCall(
        data.model,
        'upsert',
        call(helper(this.helpers.forModel('upsert', data.model)), this.args.values(data)),
      );
    const values = object(
      key.map(({ field, value }) => ({ key: prismaName(field!), value: castCode(value, field!, this.helpers) })),
    );
    const where = key.length > 1 ? record({ [key.map(({ field }) => prismaName(field!)).join('_')]: values }) : values;
    return prismaCall(
      data.model,
      'upsert',
      record({ where, update: this.args.data(data, 'changes'), create: this.args.data(data, 'inserted') }),
    );
  }

  upsert(query: Query & { kind: 'upsert' }): Code {
    const code = this.upsertCall(query);
    return query.retries
      ? call(helper('retryOnCollision'), arrow('', code))
      : this.rows.written(code, query.data.model);
  }

  private many(model: Model, argument: Code): Code {
    return this.rows.written(
      prismaCall(model, this.rows.areSeen ? 'createManyAndReturn' : 'createMany', argument),
      model,
    );
  }

  createMany({ model, rows, fits, runsCode, skipDuplicates }: Query & { kind: 'createMany' }): Code {
    const guard = runsCode ? this.helpers.forRows('createMany', model) : this.helpers.forModel('newMany', model);
    const isDirect = fits && model.fields.every((field) => !field.prismaName);
    const data = isDirect ? source(rows) : call(helper(guard), source(rows));
    return this.many(model, record({ data, skipDuplicates: skipDuplicates ? 'true' : undefined }));
  }

  link(query: Query & { kind: 'link' }): Code {
    return query.looksFirst
      ? addMissingLinks(query, this.helpers)
      : this.many(query.model, joinRows(query, this.helpers));
  }
}
