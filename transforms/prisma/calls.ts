import type { ts } from 'ts-morph';
import type { Helpers } from '../../client/sequelize/helpers.js';
import { isToMany, keyFields, prismaName, type Model } from '../../schema-converters/data-model.js';
import { gapIn } from '../../schema-converters/model-code.js';
import {
  array,
  arrow,
  call,
  helper,
  member,
  object,
  record,
  source,
  andThen,
  string,
  type Code,
  type Property,
} from '../edits/code.js';
import {
  wholeRow,
  type Child,
  type Data,
  type Find,
  type Query,
  type Reload,
  type Selection,
  type Value,
} from '../query.js';
import { Arguments, inOrder } from './arguments.js';
import { BulkCalls } from './bulk-calls.js';
import { freeName, maybeThen, prismaCall } from './client-call.js';
import { groupCall } from './group-calls.js';
import { addMissingLinks, joinRows, linkOfNewRow, relink } from './link-calls.js';
import { linksWithOldKeys, withOldKeys } from './old-keys.js';
import { Results, type Adapted } from './results.js';
import { RowCalls, type Receivers } from './row-calls.js';
import { rowsCode, type RowKind } from './row-kinds.js';
import { reshapeLinks, reshapeMany, reshapeOne } from './shapes.js';
import { sqlCall } from './sql-calls.js';
import { castCode, valueCode } from './values.js';

type Of<Kind extends Query['kind']> = Query & { kind: Kind };

/** Writes a query as Prisma Client code. */
export class Calls {
  private readonly arguments: Arguments;
  private readonly results: Results;

  private readonly rowCalls: RowCalls;
  private readonly bulkCalls: BulkCalls;

  constructor(
    private readonly helpers: Helpers,
    private readonly node: ts.CallExpression,
    private readonly gives: RowKind,
    private readonly receivers: Receivers,
  ) {
    this.arguments = new Arguments(helpers);
    this.rowCalls = new RowCalls(helpers, this.arguments, receivers);
    this.bulkCalls = new BulkCalls(helpers, this.arguments, node);
    this.results = new Results(node);
  }

  write(query: Query): Adapted {
    const { results } = this;
    switch (query.kind) {
      case 'findAndCount':
        return results.page(call('Promise.all', array([this.total(query), this.code(query.find)])));
      case 'sql':
        return sqlCall(query, this.node, results);
      case 'upsert':
        return results.upserted(this.code(query));
      case 'update':
        return query.returning ? results.countAndRows(this.code(query)) : results.countInList(this.code(query));
      case 'delete':
      case 'mark':
        return results.count(this.code(query));
      case 'deleteRow':
        if (query.givesRow) return results.mapped(this.code(query), '', source(query.row.node));
        return query.runsCode ? { code: this.code(query) } : results.mapped(this.code(query), '', '[]');
      case 'link':
        return results.mapped(this.code(query), 'links', '(links.length > 0 ? links : undefined)');
      default:
        return { code: this.code(query) };
    }
  }

  private rows(code: Code, selection: Selection): Code {
    return rowsCode(code, selection, this.gives, this.helpers);
  }

  /** The rows that a write gives back, where anything may look at them. */
  private written(code: Code, model: Model, isSeen = this.results.used): Code {
    return this.rows(isSeen ? withOldKeys(code, wholeRow(model), this.helpers) : code, wholeRow(model));
  }

  private code(query: Query): Code {
    const { arguments: args, helpers } = this;
    switch (query.kind) {
      case 'find':
        return this.rows(this.find(query), query.selection);
      case 'findLinked': {
        const { include, owner } = query;
        return this.rows(
          andThen(
            linksWithOldKeys(
              prismaCall(
                include.association.through!.model,
                'findMany',
                inOrder(args.included(include, [owner]), include.from),
              ),
              include,
              helpers,
            ),
            reshapeLinks(include),
          ),
          include.selection,
        );
      }
      case 'findOrCreate':
        return call(helper('findOrCreate'), arrow('', this.code(query.find)), arrow('', this.insert(query.data)));
      case 'count': {
        const code = prismaCall(query.model, 'count', object(args.where(query.filter, query.places), query.from));
        return query.expected ? this.hasAll(code, query.expected) : code;
      }
      case 'create':
        return this.create(query);
      case 'build':
        return call(helper(helpers.forRows('build', query.model)), ...(query.values ? [source(query.values)] : []));
      case 'createMany': {
        const guard = query.runsCode
          ? helpers.forRows('createMany', query.model)
          : helpers.forModel('newMany', query.model);
        const fits = query.fits && query.model.fields.every((field) => !field.prismaName);
        const data = fits ? source(query.rows) : call(helper(guard), source(query.rows));
        return this.written(
          prismaCall(
            query.model,
            this.createMany,
            record({ data, skipDuplicates: query.skipDuplicates ? 'true' : undefined }),
          ),
          query.model,
        );
      }
      case 'upsert':
        return query.retries
          ? call(helper('retryOnCollision'), arrow('', this.upsert(query)))
          : this.written(this.upsert(query), query.data.model);
      case 'update':
        return this.written(
          this.bulkCalls.update(query, this.results.used),
          query.data.model,
          query.returning && this.results.used,
        );
      case 'mark':
        return this.bulkCalls.mark(query);
      case 'aggregate':
        return this.bulkCalls.aggregate(query);
      case 'increment':
        return this.bulkCalls.increment(query);
      case 'delete':
        return prismaCall(query.model, 'deleteMany', object(args.where(query.filter, query.places), query.from));
      case 'deleteRow':
        return this.rowCalls.remove(query);
      case 'updateRow':
        return this.rowCalls.update(query.row, args.values(query.data), query.fields);
      case 'saveRow':
        return this.rowCalls.save(query.row);
      case 'markRow':
        return this.rowCalls.mark(query);
      case 'incrementRow':
        return this.rowCalls.increment(query);
      case 'reloadRow':
        return this.reload(query);
      case 'link':
        if (query.looksFirst) return addMissingLinks(query, helpers);
        return this.written(prismaCall(query.model, this.createMany, joinRows(query, helpers)), query.model);
      case 'relink':
        return relink(query, helpers);
      case 'sequence':
        return andThen(this.code(query.first), arrow('', this.code(query.second)));
      case 'group':
        return this.rows(groupCall(query, args, helpers), query.selection);
      case 'sql':
      case 'findAndCount':
        return this.write(query).code;
    }
  }

  private total({ find, counts }: Of<'findAndCount'>): Code {
    if (find.built)
      return prismaCall(find.selection.model, 'count', record({ where: member(source(find.built.variable), 'where') }));
    const parts = (counts ?? [{ kind: 'count', model: find.selection.model, filter: find.filter }]).map((each) =>
      this.code(each),
    );
    if (parts.length === 1) return parts[0]!;
    return andThen(call('Promise.all', array(parts)), arrow('[joined, alone]', 'joined + alone'));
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
    const { selection } = find;
    const argument = find.built ? source(find.built.variable) : inOrder(args.ofFind(find), find.from);
    const method = find.many ? 'findMany' : !find.built && isKeyLookUp(find) ? 'findUnique' : 'findFirst';
    const found = maybeThen(
      prismaCall(selection.model, method, argument),
      find.mustFind ? helper('requireFound') : undefined,
    );
    return maybeThen(
      withOldKeys(found, selection, this.helpers),
      find.many ? reshapeMany(find) : reshapeOne(selection),
    );
  }

  private reload({ row, selection, variants, merges }: Reload): Code {
    const find = (chosen: Selection): Code =>
      rowsCode(
        this.find({ kind: 'find', many: false, filter: row.filter, selection: chosen, order: [] }),
        chosen,
        this.receivers.areModelRows ? 'model' : 'plain',
        this.helpers,
      );
    const marked = variants.map((variant) => ({ key: variant.loader, value: arrow('', find(variant.selection)) }));
    const code =
      marked.length > 0
        ? call(helper('byLoader'), source(row.node), object(marked), arrow('', find(selection)))
        : find(selection);
    return this.rowCalls.reload(row, code, merges);
  }

  /** `link` adds a join row to the same query. `given` takes the place of the values as the call has them. */
  private insert(data: Data, link?: Property, isSeen = this.results.used, given?: Code): Code {
    const { model, from } = data;
    const name = link ? freeName('data', this.node) : 'data';
    const create = (values: Code, place?: ts.Node): Code =>
      prismaCall(
        model,
        'create',
        object([{ key: 'data', value: link ? object([{ value: values }, link]) : values, from: place }], place),
      );
    const isBuilt =
      data.runsCode || (this.gives === 'model' && isSeen && !gapIn(model.code, 'create', model.behaviour.softDeletes));
    if (!isBuilt && !(data.asGiven && isSeen))
      return this.written(
        create(this.arguments.data(data, 'new', given), (link ?? given) ? undefined : from),
        model,
        isSeen,
      );
    const code = call(
      helper(isBuilt ? this.helpers.forRows('create', model) : this.helpers.forModel('create', model)),
      given ?? this.arguments.values(data),
      arrow(name, withOldKeys(create(name), wholeRow(model), this.helpers)),
    );
    return isBuilt ? code : this.rows(code, wholeRow(model));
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
    const code = call(helper('createWithChildren'), this.arguments.values(data), parent, object(creators));
    return maybeThen(code, this.gives === 'model' && this.results.used ? helper('includeChildren') : undefined);
  }

  private create({ data, link, assignTo, children }: Of<'create'>): Code {
    if (children?.length) return this.withChildren(data, children);
    if (link) return this.insert(data, linkOfNewRow(link, this.helpers));
    if (!assignTo) return this.insert(data);
    const created = freeName('created', assignTo.row.node);
    const { row, field, key } = assignTo;
    const assigned = this.rowCalls.update(row, record({ [field.name]: `${created}.${key.name}` }), [field.name]);
    return andThen(
      this.insert(data, undefined, true),
      arrow(created, this.results.used ? andThen(assigned, arrow('', created)) : assigned),
    );
  }

  private upsert({ data, key }: Of<'upsert'>): Code {
    if (!key)
      return prismaCall(
        data.model,
        'upsert',
        call(helper(this.helpers.forModel('upsert', data.model)), this.arguments.values(data)),
      );
    const values = object(
      key.map(({ field, value }) => ({ key: prismaName(field!), value: castCode(value, field!, this.helpers) })),
    );
    const where = key.length > 1 ? record({ [key.map(({ field }) => prismaName(field!)).join('_')]: values }) : values;
    return prismaCall(
      data.model,
      'upsert',
      record({ where, update: this.arguments.data(data, 'changes'), create: this.arguments.data(data, 'inserted') }),
    );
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
