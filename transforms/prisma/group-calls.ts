import { unique } from '../../analysis/collections.js';
import { Helpers } from '../../client/sequelize/helpers.js';
import { prismaName } from '../../schema-converters/data-model.js';
import { andThen, array, arrow, call, object, record, string, type Code, type Property } from '../edits/code.js';
import type { Group, Summary } from '../query.js';
import type { Arguments } from './arguments.js';
import { prismaCall } from './client-call.js';
import { valueCode } from './values.js';

function valueOf({ operation, field, asText }: Summary): Code {
  const value = `group._${operation}.${prismaName(field)}`;
  return !asText ? value : operation === 'count' ? `String(${value})` : `${value}?.toString() ?? null`;
}

function orderCode({ operation, field, direction }: Group['order'][number]): Code {
  const own = record({ [prismaName(field)]: string(direction) });
  return operation ? record({ [`_${operation}`]: own }) : own;
}

/** `groupBy`, or `aggregate` where all the rows are one group. The results get the keys of the old rows. */
export function groupCall(query: Group, args: Arguments, helpers: Helpers): Code {
  const { model, many, by, shown, summaries, having, order } = query;
  const asked = unique(summaries.map(({ operation }) => operation)).map((operation): Property => {
    const names = summaries.filter((each) => each.operation === operation).map(({ field }) => prismaName(field));
    return { key: `_${operation}`, value: record(Object.fromEntries(names.map((name) => [name, 'true']))) };
  });
  const row = object([
    ...shown.map((field) => ({ key: field.name, value: `group.${prismaName(field)}` })),
    ...summaries.map((summary) => ({ key: summary.as, value: valueOf(summary) })),
  ]);
  const where = args.where(query.filter);
  if (by.length === 0)
    return andThen(
      prismaCall(model, 'aggregate', object([...where, ...asked])),
      arrow('group', many ? array([row]) : row),
    );
  const argument = object([
    { key: 'by', value: array(by.map((field) => string(prismaName(field)))) },
    ...where,
    ...asked,
    having && {
      key: 'having',
      value: record({
        [prismaName(having.field)]: record({
          [`_${having.operation}`]: record({ [having.operator]: valueCode(having.value, helpers) }),
        }),
      }),
    },
    order.length > 0 && {
      key: 'orderBy',
      value: order.length > 1 ? array(order.map(orderCode)) : orderCode(order[0]!),
    },
    ...args.page({ ...query, order: [] }),
  ]);
  return andThen(prismaCall(model, 'groupBy', argument), arrow('groups', call('groups.map', arrow('group', row))));
}
