import type { AccessorKind, Association } from '../../../../schema-converters/data-model.js';
import type { Query } from '../../../query.js';
import { leave } from '../../../reasons.js';
import type { Context } from '../context.js';
import { requireRelation } from '../includes.js';
import type { Receiver } from '../rows.js';
import { Accessors } from './base.js';
import { BelongsTo } from './belongs-to.js';
import { BelongsToMany } from './belongs-to-many.js';
import { HasMany } from './has-many.js';

const BY_KIND = { belongsTo: BelongsTo, hasOne: Accessors, hasMany: HasMany, belongsToMany: BelongsToMany };

export function readAccessor(
  receiver: Receiver,
  association: Association,
  kind: AccessorKind,
  context: Context,
): Query {
  const { name, scoped, through, sourceField } = association;
  context.requireUsable(receiver.model);
  if (scoped || through) requireRelation(association);
  if (receiver.model.behaviour.getters.has(sourceField.name))
    leave('model-getters', `${sourceField.name} has a getter`);
  const accessors: Partial<Record<AccessorKind, () => Query>> = new BY_KIND[association.kind](
    receiver,
    association,
    context,
  );
  return accessors[kind]?.() ?? leave('association', `it replaces the row of the hasOne ${name}`);
}
