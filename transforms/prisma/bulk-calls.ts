import type { ts } from 'ts-morph';
import { hasEffect } from '../../analysis/effects.js';
import type { Helpers } from '../../client/sequelize/helpers.js';
import { prismaName, updateTimeOf } from '../../schema-converters/data-model.js';
import { andThen, arrow, call, helper, object, record, sourcesIn, type Code, type Property } from '../edits/code.js';
import type { Query } from '../query.js';
import type { Arguments } from './arguments.js';
import { freeName, prismaCall } from './client-call.js';
import { amountsCode } from './row-calls.js';

/** Writes the queries that change or sum up all the rows which match a filter. */
export class BulkCalls {
  constructor(
    private readonly helpers: Helpers,
    private readonly args: Arguments,
    private readonly node: ts.Node,
  ) {}

  update({ data, filter, places, returning, from }: Query & { kind: 'update' }): Code {
    const where = this.args.where(filter, places);
    const method = returning ? 'updateManyAndReturn' : 'updateMany';
    if (data.runsCode) {
      const name = [this.node, ...where.flatMap(({ value }) => sourcesIn(value))].reduce(freeName, 'data');
      const write = prismaCall(data.model, method, object([...where, { key: 'data', value: name }], from));
      return call(helper(this.helpers.forRows('updateMany', data.model)), this.args.values(data), arrow(name, write));
    }
    const changes: Property = { key: 'data', value: this.args.data(data, 'changes'), from: data.from };
    const dataFirst = where.flatMap(({ value }) => sourcesIn(value)).some((node) => hasEffect(node));
    return prismaCall(data.model, method, object(dataFirst ? [changes, ...where] : [...where, changes], from));
  }

  /** It leaves the update time as it is. */
  mark({ model, deleted, filter, places, from }: Query & { kind: 'mark' }): Code {
    const updatedAt = updateTimeOf(model);
    const data = object([
      { key: prismaName(model.behaviour.deletedAt!), value: deleted ? 'new Date()' : 'null' },
      updatedAt && { key: prismaName(updatedAt), value: 'undefined' },
    ]);
    return prismaCall(
      model,
      'updateMany',
      object([...this.args.where(filter, places), { key: 'data', value: data }], from),
    );
  }

  aggregate({ operation, model, field, filter, places }: Query & { kind: 'aggregate' }): Code {
    const [key, name] = [`_${operation}`, prismaName(field)];
    const argument = object([...this.args.where(filter, places), { key, value: record({ [name]: 'true' }) }]);
    const value = `${key}.${name}${field.kind === 'decimal' ? '?.toNumber() ?? null' : ''}`;
    return andThen(prismaCall(model, 'aggregate', argument), arrow(`{ ${key} }`, value));
  }

  increment({ model, amounts, filter }: Query & { kind: 'increment' }): Code {
    const data: Property = { key: 'data', value: amountsCode(amounts, this.helpers) };
    return prismaCall(model, 'updateMany', object([...this.args.where(filter), data]));
  }
}
