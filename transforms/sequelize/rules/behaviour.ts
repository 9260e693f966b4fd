import type { Field, Model } from '../../../schema-converters/data-model.js';
import { leave } from '../../reasons.js';
import type { Context } from './context.js';

export type Action =
  'find' | 'count' | 'include' | 'create' | 'bulkCreate' | 'upsert' | 'update' | 'destroy' | 'rowUpdate' | 'rowDestroy';

interface Effects {
  hooks: RegExp;
  scoped?: true;
  softDeletion?: true;
  validates?: true;
  versions?: true;
}

/** What each action sets off in a model. */
const EFFECTS: Record<Action, Effects> = {
  find: { hooks: /Find/, scoped: true, softDeletion: true },
  count: { hooks: /Count/, scoped: true, softDeletion: true },
  include: { hooks: /^$/, scoped: true, softDeletion: true },
  create: { hooks: /^(before|after)(Validate|Create|Save)$|^validationFailed$/, validates: true },
  bulkCreate: { hooks: /BulkCreate/ },
  upsert: { hooks: /Validate|Upsert|^validationFailed$/, validates: true, versions: true },
  update: { hooks: /Validate|BulkUpdate|^validationFailed$/, scoped: true, softDeletion: true, validates: true },
  destroy: { hooks: /BulkDestroy/, scoped: true, softDeletion: true },
  rowUpdate: { hooks: /^(before|after)(Validate|Update|Save)$|^validationFailed$/, validates: true, versions: true },
  rowDestroy: { hooks: /^(before|after)Destroy$/, softDeletion: true, versions: true },
};

/** Leaves a site that the model's own behaviour would affect. `written` is absent when any attribute may be written. */
export function requirePlain(model: Model, action: Action, context: Context, written?: string[]): void {
  const { behaviour, originalName: name } = model;
  const effects = EFFECTS[action];
  context.requireUsable(model);
  const hook = [...behaviour.hooks].find((each) => effects.hooks.test(each));
  if (hook) leave('model-hooks', `${name} has a ${hook} hook`);
  if (effects.softDeletion && behaviour.softDeletes) leave('model-paranoid', `${name} is paranoid`);
  if (effects.scoped && behaviour.defaultScope) leave('model-scope', `${name} has a default scope`);
  if (effects.versions && behaviour.versioned) leave('model-version', `${name} has a version attribute`);
  if (effects.validates && action !== 'create' && behaviour.stampsOddly)
    leave('computed-default', `${name}'s timestamps have a type or a default of their own`);
  if (!effects.validates && action !== 'bulkCreate') return;

  const isWritten = (field: string): boolean => written?.includes(field) ?? true;
  const setter = [...behaviour.setters].find(isWritten);
  if (setter) leave('model-setters', `${name}.${setter} has a setter or is virtual`);
  // A static update reads the values back through the getters before it writes them.
  const getter = action === 'update' && [...behaviour.getters].find(isWritten);
  if (getter) leave('model-getters', `${name}.${getter} has a getter`);
  const validated = [...behaviour.validatedFields].find((field) => action === 'create' || isWritten(field));
  if (effects.validates && (validated ?? behaviour.validatesRows))
    leave('model-validators', validated ? `${name}.${validated} has a validator` : `${name} has a model validator`);
  for (const field of model.fields.filter((each) => isWritten(each.name))) requireCarried(model, field, context);
}

/** Leaves a site that reads or writes a column whose values do not come through Prisma unchanged. */
export function requireCarried(
  model: Model,
  field: Field,
  context: Pick<Context, 'differs' | 'provider'>,
  reading = false,
): void {
  const name = `${model.originalName}.${field.name}`;
  // Prisma reads this enum value as undefined.
  if (field.enum?.values.some(({ value }) => value === '__proto__'))
    leave('column-type', `${name} has the value __proto__`);
  const isProven =
    context.provider === 'postgresql' || ['int', 'text', 'float', 'boolean', 'date'].includes(field.kind);
  if (field.kind === 'unsupported' || !isProven || (field.list && field.kind === 'json'))
    leave('column-type', `${name} is of type ${field.native ?? field.kind}`);
  if (field.list && field.nullable) context.differs('array-null', `${name} may be NULL`);
  if (reading && field.kind === 'decimal' && field.scale === undefined)
    context.differs('decimal-scale', `${name} has no scale`);
}
