import type { Helpers } from '../../client/sequelize/helpers.js';
import { prismaName, updateTimeOf } from '../../schema-converters/data-model.js';
import { andThen, arrow, call, helper, object, record, string, type Code, type Property } from '../edits/code.js';
import type { Query } from '../query.js';
import { freeName, prismaCall } from './client-call.js';
import { castCode, valueCode } from './values.js';

/** The argument that adds join rows. */
export function joinRows({ owner, field, targets }: Query & { kind: 'link' }, helpers: Helpers): Code {
  const from: Property = { key: prismaName(owner.field!), value: castCode(owner.value, owner.field!, helpers) };
  const keys = valueCode(targets, helpers);
  return call(helper('newLinks'), object([from]), string(prismaName(field)), keys, helper(helpers.cast(field)));
}

/** Reads a row's links, and adds those that it lacks. */
export function addMissingLinks({ model, owner, field, targets }: Query & { kind: 'link' }, helpers: Helpers): Code {
  const from = record({ [prismaName(owner.field!)]: castCode(owner.value, owner.field!, helpers) });
  const given = [from, string(prismaName(field)), valueCode(targets, helpers), helper(helpers.cast(field))];
  const links = targets.kind === 'ids' ? freeName('links', targets.target.parent) : 'links';
  const create = prismaCall(model, 'createMany', record({ data: call(helper('missingLinks'), links, ...given) }));
  return andThen(prismaCall(model, 'findMany', record({ where: from })), arrow(links, create));
}

/** The part of a new row's data that links it to a row in hand. */
export function linkOfNewRow(link: NonNullable<(Query & { kind: 'create' })['link']>, helpers: Helpers): Property {
  const key = record({ [prismaName(link.field)]: castCode(link.owner, link.field, helpers) });
  return { key: prismaName(link.relation), value: record({ [link.by]: key }) };
}

/** Changes the links of a row in an implicit many-to-many relation. */
export function relink(query: Query & { kind: 'relink' }, helpers: Helpers): Code {
  const { model, owner, relation, change, field, targets } = query;
  const keys = call(
    helper('linkKeys'),
    string(prismaName(field)),
    valueCode(targets, helpers),
    helper(helpers.cast(field)),
  );
  const stamp = model.behaviour.softDeletes && updateTimeOf(model);
  const data = object([
    // `set` alone would pass over a key that no row has.
    { key: prismaName(relation), value: record(change === 'set' ? { set: '[]', connect: keys } : { [change]: keys }) },
    stamp && { key: prismaName(stamp), value: 'undefined' },
  ]);
  const where = record({ [prismaName(owner.field!)]: castCode(owner.value, owner.field!, helpers) });
  const code = prismaCall(model, 'update', record({ where, data }));
  return change === 'disconnect' ? call([code, '.catch'], helper('ignoreMissingRow')) : code;
}
