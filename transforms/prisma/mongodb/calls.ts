import type { ts } from 'ts-morph';
import { isPath } from '../../../analysis/effects.js';
import { isTypeScriptPath } from '../../../analysis/files.js';
import { itemsOf } from '../../../analysis/literals.js';
import { isResultUsed } from '../../../analysis/promises.js';
import { operandHelper, type DocumentHelpers } from '../../../client/mongoose/helpers.js';
import { baseOf, fieldAt, withVariants, type Collection } from '../../../schema-converters/document-model.js';
import {
  asksForKey,
  pathText,
  wholeDocument,
  type Change,
  type DocumentQuery,
  type Filter,
  type Reading,
  type Target,
} from '../../document-query.js';
import {
  andThen,
  array,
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
} from '../../edits/code.js';
import { checkEvaluation } from '../../edits/evaluation-order.js';
import { freeName, prismaCall } from '../client-call.js';
import { builtArguments, rangeArguments } from './built-queries.js';
import { changeCode, insertedCode, valuesCode } from './changes.js';
import { Filters } from './filters.js';
import { orderCode, populateSteps, selectionArguments, selectProperties } from './selections.js';
import { sessionCode } from './sessions.js';

type Of<Kind extends DocumentQuery['kind']> = DocumentQuery & { kind: Kind };

const property = (key: string, value: Code | undefined): Property | undefined =>
  value === undefined ? undefined : { key, value };

/** A callback whose variables cannot have changed by the time that it runs. */
const atOnce = (parameter: string, body: Code): Code => ({ kind: 'arrow', parameter, body, immediate: true });

const isByKey = (model: Collection, { filter, order }: Target): boolean =>
  order.length === 0 && asksForKey(model, filter);

/** The helper that gives a write's numbers, where those are its result. */
function counterOf({ kind, gives }: Of<'update' | 'delete'>): Code | undefined {
  if (gives === 'olderCounts') return helper(`${kind}Counts`);
  return gives === 'counts' ? helper(`${kind}Result`) : undefined;
}

/** A variant's pipeline starts with its own documents. */
function stagesCode({ model: { variantOf, discriminator }, stages }: Of<'pipeline'>): Code {
  if (!variantOf) return source(stages);
  const match = record({ $match: record({ [discriminator!.path]: string(variantOf.value) }) });
  return array([match, ...itemsOf(stages)!.map(source)]);
}

/** Writes a query on MongoDB as Prisma Client code. */
export class DocumentCalls {
  readonly filters: Filters;

  constructor(
    readonly helpers: DocumentHelpers,
    private readonly call: ts.Node,
  ) {
    this.filters = new Filters(helpers);
  }

  write(query: DocumentQuery): Code {
    const { model } = query;
    switch (query.kind) {
      case 'find':
        return this.find(query);
      case 'count':
        return this.on(model, 'count', object([this.where(query.filter)]));
      case 'exists': {
        const paths = model.fields.filter((field) => field === model.key || field.alwaysRead).map((field) => [field]);
        const select = property('select', object(selectProperties(paths)));
        return andThen(
          this.on(model, 'findFirst', object([this.where(query.filter), select])),
          query.asBoolean ? 'Boolean' : helper('lean'),
        );
      }
      case 'pipeline': {
        const pipeline = call(helper('toRaw'), stagesCode(query));
        const reader = query.rowType ? [helper('fromRaw'), '<', source(query.rowType), '>'] : helper('fromRaw');
        return andThen(this.on(model, 'aggregateRaw', record({ pipeline })), reader);
      }
      case 'distinct':
        return this.distinct(query);
      case 'create': {
        const given = query.values ? [source(query.values)] : [];
        const values = query.builds ? [call(helper(this.helpers.forModel('build', model)), ...given)] : given;
        const data = query.fits ? values[0] : call(helper(this.helpers.forModel('new', model)), ...values);
        return this.create(model, data);
      }
      case 'createAll': {
        const data = call(helper(this.helpers.forModel('new', model)), 'values');
        return call(
          helper('createAll'),
          source(query.rows),
          arrow('values', this.create(model, data)),
          ...(query.ordered ? [record({ ordered: 'true' })] : []),
        );
      }
      case 'createMany': {
        const data = call(helper(this.helpers.forModel('newMany', model)), source(query.rows));
        if (!query.oneByOne) return this.on(model, 'createMany', record({ data }));
        return call(helper('createEach'), data, arrow('data', this.create(model, 'data')));
      }
      case 'update':
      case 'delete':
        return query.many ? this.writeMany(query) : this.writeOne(query);
      case 'save': {
        const data = freeName('data', query.row);
        // An expression that does more than name the document is evaluated once.
        const name = isPath(query.row) ? undefined : 'document';
        const body = this.on(model, 'update', record({ where: this.keyOf(query, name), data }));
        const create = query.mayBeNew ? arrow(data, this.on(model, 'create', record({ data }))) : undefined;
        const session = query.session?.kind === 'given' ? sessionCode(query.session) : undefined;
        const validate = query.validates ? undefined : 'false';
        const options = (create ?? validate ?? session) ? [record({ create, validate, session })] : [];
        return call(helper('save'), source(query.row), atOnce(name ? `${data}, ${name}` : data, body), ...options);
      }
      case 'deleteRow': {
        const body = this.on(model, 'deleteMany', record({ where: this.keyOf(query) }));
        return query.hooks ? call(helper('withHooks'), string(query.hooks), source(query.row), atOnce('', body)) : body;
      }
      case 'populateRow':
        return populateSteps(query.populates, this, '', true).reduce(
          andThen,
          call(helper('loaded'), source(query.row)),
        );
    }
  }

  /** A variant is stored as its base. */
  on(model: Collection, method: string, argument: Code): Code {
    return prismaCall(baseOf(model), method, argument);
  }

  /** Tells TypeScript that the documents are of a variant. */
  typed(model: Collection, code: Code, isUsed = isResultUsed(this.call)): Code {
    const isNeeded = model.variantOf && isUsed && isTypeScriptPath(this.call.getSourceFile().fileName);
    return isNeeded ? andThen(code, helper(this.helpers.forModel('as', model))) : code;
  }

  private create(model: Collection, data: Code | undefined): Code {
    return this.typed(model, this.on(model, 'create', record({ data })));
  }

  private where(filter: Filter): Property | undefined {
    return filter.clauses.length > 0
      ? { key: 'where', value: this.filters.where(filter), from: filter.from }
      : undefined;
  }

  private data(change: Change): Code {
    const { held } = change;
    if (!held) return changeCode(change, this.helpers);
    for (const branch of held.branches) {
      const [node, code] = [branch.from!, changeCode(branch, this.helpers)];
      checkEvaluation(node, [node], code);
      this.filters.elsewhere.push({ node, code });
    }
    return source(held.name);
  }

  private keyOf({ model, row }: { model: Collection; row: ts.Expression }, document: Code = source(row)): Code {
    const isText = model.behaviour.hasIdVirtual && model.key.type !== 'Number';
    const key = isText ? member(document, 'id') : call(helper(operandHelper(model.key)!), member(document, '_id'));
    return record({ [model.key.name]: key });
  }

  /** What follows the call, for a result that is a document or a list of them. */
  private finished(code: Code, { selection, lean, orFail, fires }: Reading, plain = 'lean'): Code {
    const steps = [
      ...(orFail?.error ? [call(helper('orFail'), source(orFail.error))] : []),
      ...populateSteps(selection.populates, this),
      ...(lean ? [helper(plain)] : []),
      ...(fires ? [call(helper(this.helpers.forModel('after', selection.model)), string(fires))] : []),
    ];
    return steps.reduce(andThen, code);
  }

  private find(query: Of<'find'>): Code {
    const { model, many, skip, orFail, paging, built } = query;
    const range = freeName('range', this.call);
    const method = many ? 'findMany' : isByKey(model, query) && !skip && !built ? 'findUnique' : 'findFirst';
    const argument = object([
      ...(built ? builtArguments({ ...query, built }, this.filters, this.helpers) : [this.where(query.filter)]),
      ...selectionArguments(query.selection),
      ...(built ? [] : rangeArguments(model, query, this.helpers)),
      paging && { value: range },
    ]);
    const code = this.typed(model, this.on(model, orFail && !orFail.error ? `${method}OrThrow` : method, argument));
    if (!paging) return this.finished(code, query);
    const { constant, options, counted } = paging;
    const kept = valuesCode(options, constant?.literal);
    if (constant) this.filters.elsewhere.push({ node: constant.literal, code: kept });
    return call(
      helper('paginate'),
      constant ? source(constant.name) : kept,
      atOnce(range, this.finished(code, query, 'leanWithIds')),
      atOnce('', this.on(model, 'count', object([this.where(counted)]))),
    );
  }

  /** Prisma's own `distinct` reads every row too, and does not look inside lists. */
  private distinct({ model, filter, path }: Of<'distinct'>): Code {
    const argument = object([this.where(filter), property('select', object(selectProperties([path])))]);
    const owner = withVariants(model).find((each) => fieldAt(each, path[0]!.path))!;
    return andThen(
      this.typed(owner, this.on(model, 'findMany', argument)),
      call(helper('distinctValues'), string(pathText(path))),
    );
  }

  private writeMany(query: Of<'update' | 'delete'>): Code {
    const { model, kind } = query;
    const counter = counterOf(query);
    const isCounted = kind === 'update' && counter !== undefined;
    const where = isCounted
      ? property('where', call(helper('counted'), this.filters.where(query.filter)))
      : this.where(query.filter);
    const data = kind === 'update' && property('data', this.data(query.change));
    const code = this.on(model, `${kind}Many`, object([where, data]));
    return counter ? andThen(code, counter) : code;
  }

  private writeOne(query: Of<'update' | 'delete'>): Code {
    const { model, kind, gives, orFail, row } = query;
    const counter = counterOf(query);
    const update = query.kind === 'update' ? query : undefined;
    const looksBack = update !== undefined && (gives === 'before' || counter !== undefined);
    const [filter, order] = [
      row ? this.keyOf({ model, row }) : this.filters.where(query.filter),
      orderCode(query, this.helpers),
    ];
    const where =
      (row ?? isByKey(model, query)) && !looksBack ? filter : call(helper('first'), filter, ...(order ? [order] : []));
    const inserted =
      update?.insert && call(helper(this.helpers.forModel('inserted', model)), ...insertedCode(update.insert));
    const isShown = gives === 'before' || gives === 'after';
    const argument = object([
      { key: 'where', value: where, from: query.filter.from },
      update && {
        key: inserted ? 'update' : 'data',
        value: this.data(update.change),
        from: update.change.from,
      },
      property('create', inserted),
      ...(isShown ? selectionArguments(query.selection) : []),
    ]);
    let code = this.on(model, inserted ? 'upsert' : kind, argument);
    if (update && gives === 'before') code = andThen(code, helper('previous'));
    if (!inserted && !(orFail && !orFail.error)) code = call([code, '.catch'], helper('nullIfMissing'));
    if (counter) return andThen(code, counter);
    return this.finished(
      isShown ? this.typed(model, code) : code,
      isShown ? query : { orFail, lean: false, selection: wholeDocument(model) },
    );
  }
}
