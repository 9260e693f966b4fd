import { ts } from 'ts-morph';
import { isTypeScriptPath } from '../../analysis/files.js';
import { bindingOf, isReassigned } from '../../analysis/scope.js';
import type { Helpers } from '../../client/sequelize/helpers.js';
import { prismaName } from '../../schema-converters/data-model.js';
import { andThen, array, arrow, call, helper, object, record, source, string, type Code } from '../edits/code.js';
import { wholeRow, type Amount, type Condition, type Filter, type Query, type Row } from '../query.js';
import type { Arguments } from './arguments.js';
import { freeName, prismaCall } from './client-call.js';
import { withOldKeys } from './old-keys.js';
import { valueCode } from './values.js';

/** What the planner knows about the rows that a site is called on. */
export interface Receivers {
  /** They run their model's code, as opposed to being plain objects. */
  areModelRows: boolean;
  mayBeNew: boolean;
  mayBeStored: boolean;
}

export function amountsCode(amounts: Amount[], helpers: Helpers): Code {
  return object(
    amounts.map(({ field, direction, value, defaultsToOne }) => {
      const code = valueCode(value, helpers);
      const amount = value.fits
        ? code
        : call(helper('toAmount'), helper(helpers.cast(field)), code, ...(defaultsToOne ? ['1'] : []));
      return { key: prismaName(field), value: record({ [direction]: amount }) };
    }),
  );
}

/** In a callback, TypeScript forgets that a property, or a variable which is assigned again, has been tested for null. */
function inCallback(filter: Filter, row: ts.Expression): Filter {
  const binding = ts.isIdentifier(row) ? bindingOf(row) : undefined;
  const isForgotten = ts.isPropertyAccessExpression(row) || (binding !== undefined && isReassigned(binding));
  if (!isForgotten || !isTypeScriptPath(row.getSourceFile().fileName)) return filter;
  const asserted = (condition: Condition): Condition =>
    condition.value.kind === 'property' ? { ...condition, value: { ...condition.value, isAsserted: true } } : condition;
  return filter.map((clause) =>
    clause.kind === 'field' ? { ...clause, conditions: clause.conditions.map(asserted) } : clause,
  );
}

/** Writes the queries that change a row in hand. */
export class RowCalls {
  constructor(
    private readonly helpers: Helpers,
    private readonly args: Arguments,
    private readonly receivers: Receivers,
  ) {}

  /** `(data) => prisma.model.updateMany({ where, data })`. A plain row's helper calls it at once. */
  private writer({ model, node, filter }: Row): Code {
    const data = freeName('data', node);
    const body = prismaCall(
      model,
      'updateMany',
      object([...this.args.where(inCallback(filter, node)), { key: 'data', value: data }]),
    );
    return { kind: 'arrow', parameter: data, body, immediate: !this.receivers.areModelRows };
  }

  private writers(row: Row, fields?: string[]): Code {
    const { mayBeNew, mayBeStored } = this.receivers;
    if (!mayBeNew && !fields) return this.writer(row);
    return record({
      create: mayBeNew
        ? [
            '(data) => ',
            withOldKeys(prismaCall(row.model, 'create', record({ data: 'data' })), wholeRow(row.model), this.helpers),
          ]
        : undefined,
      update: mayBeStored ? this.writer(row) : undefined,
      fields: fields && array(fields.map(string)),
    });
  }

  /** With `fields`, a hook's changes to other attributes are not written. */
  update(row: Row, values: Code, fields?: string[]): Code {
    const { helpers } = this;
    return this.receivers.areModelRows
      ? call(helper(helpers.forRows('update', row.model)), source(row.node), values, this.writers(row, fields))
      : call(helper(helpers.forModel('update', row.model)), source(row.node), values, this.writer(row));
  }

  save(row: Row): Code {
    const { helpers } = this;
    return this.receivers.areModelRows
      ? call(helper(helpers.forRows('save', row.model)), source(row.node), this.writers(row))
      : call(helper(helpers.forModel('save', row.model)), source(row.node), this.writer(row));
  }

  remove({ row, runsCode }: Query & { kind: 'deleteRow' }): Code {
    const code = prismaCall(
      row.model,
      'deleteMany',
      object(this.args.where(runsCode ? inCallback(row.filter, row.node) : row.filter)),
    );
    return runsCode
      ? call(helper(this.helpers.forRows('destroy', row.model)), source(row.node), arrow('', code))
      : code;
  }

  mark({ row, deleted }: Query & { kind: 'markRow' }): Code {
    const name = this.helpers.forRows(deleted ? 'softDestroy' : 'restore', row.model);
    return call(helper(name), source(row.node), this.writers(row));
  }

  reload(row: Row, find: Code, merges: boolean): Code {
    return call(
      helper(this.receivers.areModelRows ? 'reloadModelRow' : 'reloadRow'),
      source(row.node),
      find,
      ...(merges ? [record({ merges: 'true' })] : []),
    );
  }

  increment({ row, amounts, refreshes }: Query & { kind: 'incrementRow' }): Code {
    const argument = object([
      ...this.args.where(row.filter),
      { key: 'data', value: amountsCode(amounts, this.helpers) },
    ]);
    if (!refreshes) return andThen(prismaCall(row.model, 'updateMany', argument), arrow('', source(row.node)));
    const name = this.receivers.areModelRows ? 'refreshModelRow' : 'refreshRow';
    return call(
      helper(name),
      source(row.node),
      withOldKeys(prismaCall(row.model, 'updateManyAndReturn', argument), wholeRow(row.model), this.helpers),
    );
  }
}
