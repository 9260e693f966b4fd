import type { ts } from 'ts-morph';
import type { Helpers } from '../../client/sequelize/helpers.js';
import { keyFields } from '../../schema-converters/data-model.js';
import { array, arrow, call, helper, member, object, record, source, andThen, type Code } from '../edits/code.js';
import { type Find, type Query, type Reload, type Selection, type Value } from '../query.js';
import { Arguments, inOrder } from './arguments.js';
import { BulkCalls } from './bulk-calls.js';
import { maybeThen, prismaCall } from './client-call.js';
import { groupCall } from './group-calls.js';
import { InsertCalls } from './insert-calls.js';
import { relink } from './link-calls.js';
import { linksWithOldKeys, withOldKeys } from './old-keys.js';
import { Results, type Adapted } from './results.js';
import { RowCalls, type Receivers } from './row-calls.js';
import { GivenRows, type RowKind } from './row-kinds.js';
import { reshapeLinks, reshapeMany, reshapeOne } from './shapes.js';
import { sqlCall } from './sql-calls.js';
import { valueCode } from './values.js';

type Of<Kind extends Query['kind']> = Query & { kind: Kind };

/** Writes a query as Prisma Client code. */
export class Calls {
  private readonly arguments: Arguments;
  private readonly results: Results;
  private readonly rowCalls: RowCalls;
  private readonly bulkCalls: BulkCalls;
  private readonly inserts: InsertCalls;
  private readonly rows: GivenRows;

  constructor(
    private readonly helpers: Helpers,
    private readonly node: ts.CallExpression,
    gives: RowKind,
    private readonly receivers: Receivers,
  ) {
    this.arguments = new Arguments(helpers);
    this.rowCalls = new RowCalls(helpers, this.arguments, receivers);
    this.bulkCalls = new BulkCalls(helpers, this.arguments, node);
    this.results = new Results(node);
    this.rows = new GivenRows(gives, this.results.used, helpers);
    this.inserts = new InsertCalls(helpers, this.arguments, this.rows, this.rowCalls, node);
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

  private code(query: Query): Code {
    const { arguments: args, helpers, inserts, rows } = this;
    switch (query.kind) {
      case 'find':
        return rows.of(this.find(query), query.selection);
      case 'findLinked': {
        const { include, owner } = query;
        return rows.of(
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
        return call(helper('findOrCreate'), arrow('', this.code(query.find)), arrow('', inserts.insert(query.data)));
      case 'count': {
        const code = prismaCall(query.model, 'count', object(args.where(query.filter, query.places), query.from));
        return query.expected ? this.hasAll(code, query.expected) : code;
      }
      case 'create':
        return inserts.create(query);
      case 'build':
        return call(helper(helpers.forRows('build', query.model)), ...(query.values ? [source(query.values)] : []));
      case 'createMany':
        return inserts.createMany(query);
      case 'upsert':
        return inserts.upsert(query);
      case 'update':
        return rows.written(this.bulkCalls.update(query), query.data.model, query.returning);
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
        return inserts.link(query);
      case 'relink':
        return relink(query, helpers);
      case 'sequence':
        return andThen(this.code(query.first), arrow('', this.code(query.second)));
      case 'group':
        return rows.of(groupCall(query, args, helpers), query.selection);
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
    const rows = new GivenRows(this.receivers.areModelRows ? 'model' : 'plain', true, this.helpers);
    const find = (chosen: Selection): Code =>
      rows.of(this.find({ kind: 'find', many: false, filter: row.filter, selection: chosen, order: [] }), chosen);
    const marked = variants.map((variant) => ({ key: variant.loader, value: arrow('', find(variant.selection)) }));
    const code =
      marked.length > 0
        ? call(helper('byLoader'), source(row.node), object(marked), arrow('', find(selection)))
        : find(selection);
    return this.rowCalls.reload(row, code, merges);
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
