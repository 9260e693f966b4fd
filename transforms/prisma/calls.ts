import type { ts } from 'ts-morph';
import { hasEffect } from '../../analysis/effects.js';
import type { Helpers } from '../../client/sequelize/helpers.js';
import { keyFields, type Field } from '../../schema-converters/data-model.js';
import {
  array,
  arrow,
  call,
  helper,
  object,
  record,
  source,
  sourcesIn,
  string,
  andThen,
  type Code,
  type Property,
} from '../edits/code.js';
import type { Data, Find, Query, Row, Value } from '../query.js';
import { Arguments, inOrder } from './arguments.js';
import { freeName, maybeThen, prismaCall } from './client-call.js';
import { Results, type Adapted } from './results.js';
import { reshapeLinks, reshapeMany, reshapeOne } from './shapes.js';
import { valueCode } from './values.js';

type Of<Kind extends Query['kind']> = Query & { kind: Kind };

/** Writes a query as Prisma Client code. */
export class Calls {
  private readonly arguments: Arguments;
  private readonly results: Results;

  /** `tracked`: a row of the result is saved later. */
  constructor(
    private readonly helpers: Helpers,
    node: ts.CallExpression,
    private readonly tracked: boolean,
  ) {
    this.arguments = new Arguments(helpers);
    this.results = new Results(node);
  }

  write(query: Query): Adapted {
    const { results } = this;
    switch (query.kind) {
      case 'findAndCount':
        return results.page(
          call(
            'Promise.all',
            array([
              this.code({ kind: 'count', model: query.find.selection.model, filter: query.find.filter }),
              this.code(query.find),
            ]),
          ),
        );
      case 'upsert':
        return results.upserted(this.code(query));
      case 'update':
        return query.returning ? results.countAndRows(this.code(query)) : results.countInList(this.code(query));
      case 'delete':
        return results.count(this.code(query));
      case 'deleteRow':
        return results.mapped(this.code(query), '', '[]');
      case 'link':
        return results.mapped(this.code(query), 'links', '(links.length > 0 ? links : undefined)');
      default:
        return { code: this.code(query) };
    }
  }

  private rows(code: Code): Code {
    return this.tracked ? andThen(code, helper('trackChanges')) : code;
  }

  private value(value: Value, field: Field): Code {
    const code = valueCode(value, this.helpers);
    return value.fits ? code : call(helper(this.helpers.cast(field)), code);
  }

  private code(query: Query): Code {
    const { arguments: args, helpers } = this;
    switch (query.kind) {
      case 'find':
        return this.rows(this.find(query));
      case 'findLinked': {
        const { include, owner } = query;
        return this.rows(
          andThen(
            prismaCall(
              include.association.through!.model,
              'findMany',
              inOrder(args.included(include, [owner]), include.from),
            ),
            reshapeLinks(include),
          ),
        );
      }
      case 'findOrCreate':
        return this.rows(
          call(helper('findOrCreate'), arrow('', this.find(query.find)), arrow('', this.insert(query.data))),
        );
      case 'count': {
        const code = prismaCall(query.model, 'count', object(args.where(query.filter, query.places), query.from));
        return query.expected ? this.hasAll(code, query.expected) : code;
      }
      case 'create':
        return this.rows(this.create(query));
      case 'createMany': {
        const data = query.fits
          ? source(query.rows)
          : call(helper(helpers.forModel('newMany', query.model)), source(query.rows));
        return this.rows(
          prismaCall(
            query.model,
            this.createMany,
            record({ data, skipDuplicates: query.skipDuplicates ? 'true' : undefined }),
          ),
        );
      }
      case 'upsert':
        return this.rows(this.upsert(query));
      case 'update': {
        const where = args.where(query.filter, query.places);
        const data: Property = { key: 'data', value: args.data(query.data, 'changes'), from: query.data.from };
        const dataFirst = where.flatMap(({ value }) => sourcesIn(value)).some((node) => hasEffect(node));
        const method = query.returning && this.results.used ? 'updateManyAndReturn' : 'updateMany';
        return this.rows(
          prismaCall(query.data.model, method, object(dataFirst ? [data, ...where] : [...where, data], query.from)),
        );
      }
      case 'delete':
        return prismaCall(query.model, 'deleteMany', object(args.where(query.filter, query.places), query.from));
      case 'deleteRow':
        return prismaCall(query.row.model, 'deleteMany', object(args.where(query.row.filter)));
      case 'updateRow':
        return this.writeRow('update', query.row, args.values(query.data));
      case 'saveRow':
        return this.writeRow('save', query.row);
      case 'reloadRow':
        return call(
          helper('reloadRow'),
          source(query.row.node),
          this.find({ kind: 'find', many: false, filter: query.row.filter, selection: query.selection, order: [] }),
        );
      case 'link':
        return prismaCall(query.model, this.createMany, this.links(query));
      case 'sequence':
        return andThen(this.code(query.first), arrow('', this.code(query.second)));
      case 'findAndCount':
        return this.write(query).code;
    }
  }

  private get createMany(): string {
    return this.results.used ? 'createManyAndReturn' : 'createMany';
  }

  private hasAll(count: Code, targets: Value): Code {
    if (targets.kind !== 'ids') return andThen(count, arrow('count', 'count > 0'));
    return andThen(count, arrow('count', ['count === ', call('new Set', valueCode(targets, this.helpers)), '.size']));
  }

  private find(find: Find): Code {
    const { arguments: args } = this;
    const { selection, filter, places } = find;
    const argument = inOrder(
      [...args.where(filter, places), ...args.selection(selection, places), ...args.page(find)],
      find.from,
    );
    const method = find.many ? 'findMany' : isKeyLookUp(find) ? 'findUnique' : 'findFirst';
    return maybeThen(
      prismaCall(selection.model, method, argument),
      find.many ? reshapeMany(find) : reshapeOne(selection),
    );
  }

  private insert(data: Data): Code {
    return prismaCall(
      data.model,
      'create',
      object([{ key: 'data', value: this.arguments.data(data, 'new'), from: data.from }], data.from),
    );
  }

  private create({ data, link, assignTo }: Of<'create'>): Code {
    if (link) {
      const linkRow = record({ create: record({ [link.field.name]: this.value(link.owner, link.field) }) });
      return prismaCall(
        data.model,
        'create',
        record({
          data: object([{ value: this.arguments.data(data, 'new') }, { key: link.relation.name, value: linkRow }]),
        }),
      );
    }
    if (!assignTo) return this.insert(data);
    const created = freeName('created', assignTo.row.node);
    const assigned = this.writeRow(
      'update',
      assignTo.row,
      record({ [assignTo.field.name]: `${created}.${assignTo.key.name}` }),
    );
    return andThen(
      this.insert(data),
      arrow(created, this.results.used ? andThen(assigned, arrow('', created)) : assigned),
    );
  }

  private upsert({ data, key }: Of<'upsert'>): Code {
    const values = object(key.map(({ name, field, value }) => ({ key: name, value: this.value(value, field!) })));
    const where = key.length > 1 ? record({ [key.map(({ name }) => name).join('_')]: values }) : values;
    return prismaCall(
      data.model,
      'upsert',
      record({ where, update: this.arguments.data(data, 'changes'), create: this.arguments.data(data, 'inserted') }),
    );
  }

  private writeRow(role: 'update' | 'save', row: Row, ...values: Code[]): Code {
    const data = freeName('data', row.node);
    const write = prismaCall(
      row.model,
      'updateMany',
      object([...this.arguments.where(row.filter), { key: 'data', value: data }]),
    );
    return call(helper(this.helpers.forModel(role, row.model)), source(row.node), ...values, {
      kind: 'arrow',
      parameter: data,
      body: write,
      immediate: true,
    });
  }

  private links({ owner, field, targets }: Of<'link'>): Code {
    const from: Property = { key: owner.name, value: this.value(owner.value, owner.field!) };
    const keys = valueCode(targets, this.helpers);
    if (targets.kind !== 'ids')
      return record({ data: object([from, { key: field.name, value: keys }]), skipDuplicates: 'true' });
    return call(helper('newLinks'), object([from]), string(field.name), keys, helper(this.helpers.cast(field)));
  }
}

/** Prisma batches `findUnique` calls and matches the rows back by value, which is only sure to work for integers. */
function isKeyLookUp({ filter, selection, order, skip }: Find): boolean {
  const [clause] = filter;
  const [key, ...rest] = keyFields(selection.model);
  if (
    filter.length !== 1 ||
    rest.length > 0 ||
    order.length > 0 ||
    skip ||
    clause?.kind !== 'field' ||
    clause.field !== key
  )
    return false;
  return key.kind === 'int' && clause.conditions.every(({ operator, value }) => operator === 'key' && value.fits);
}
