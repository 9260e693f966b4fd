import type { AccessorKind, Association, Model } from '../../../../schema-converters/data-model.js';
import { accessorOf, isInstanceMember } from '../../flow/methods.js';
import type { Query } from '../../../query.js';
import { leave } from '../../../reasons.js';
import type { Context } from '../context.js';
import { requireRelation } from '../includes.js';
import type { Receiver } from '../rows.js';
import { Accessors } from './base.js';
import { BelongsTo } from './belongs-to.js';
import { BelongsToMany } from './belongs-to-many.js';
import { HasMany } from './has-many.js';
import { ImplicitManyToMany } from './implicit.js';

const BY_KIND = { belongsTo: BelongsTo, hasOne: Accessors, hasMany: HasMany, belongsToMany: BelongsToMany };

/** Of several models, those that have an accessor, if it does the same on all of them and the others have no such member. */
export function modelsWithAccessor(models: Model[], method: string): Model[] | undefined {
  const having = models.filter((model) => isInstanceMember(model, method));
  const meanings = having.map((model) => {
    const { association, kind } = accessorOf(model, method) ?? {};
    if (!association || association.scoped || model.behaviour.methods.has(method)) return undefined;
    const { sourceField, target, targetField, through } = association;
    if (model.behaviour.getters.has(sourceField.name) || (association.kind === 'belongsTo' && kind !== 'get'))
      return undefined;
    const link = [through?.model.name, through?.sourceField.name, through?.targetField.name];
    return [association.kind, kind, sourceField.name, target.name, targetField.name, ...link].join();
  });
  return meanings[0] !== undefined && meanings.every((meaning) => meaning === meanings[0]) ? having : undefined;
}

export function readAccessor(
  receiver: Receiver,
  association: Association,
  kind: AccessorKind,
  context: Context,
): Query {
  const { name, scoped, through, sourceField } = association;
  context.requireUsable(receiver.model);
  if (scoped || through) requireRelation(association);
  if (through?.isBorrowed && kind !== 'get' && kind !== 'count')
    leave('association', `${name} has a second model for the table ${through.model.table}`);
  if (receiver.model.behaviour.getters.has(sourceField.name))
    leave('model-getters', `${sourceField.name} has a getter`);
  const Kind = through?.model.implicit ? ImplicitManyToMany : BY_KIND[association.kind];
  const accessors: Partial<Record<AccessorKind, () => Query>> = new Kind(receiver, association, context);
  return accessors[kind]?.() ?? leave('association', `it replaces the row of the hasOne ${name}`);
}
