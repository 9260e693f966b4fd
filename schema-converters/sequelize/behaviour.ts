import { decorationsOf, lineageOf } from '../../analysis/evaluate/decorators.js';
import { Class, type Obj } from '../../analysis/evaluate/values.js';
import type { Behaviour, Field } from '../data-model.js';
import type { RealModel } from './internals.js';
import type { Definition } from './replay.js';

/** The names that the user's code adds, to a model's class or to any above it. */
function ownMembers(object: Obj | undefined): string[] {
  return object ? [...object.properties.keys(), ...ownMembers(object.parent)] : [];
}

export function instanceFields(handle: Obj | undefined): Class['fields'] {
  return new Map(handle instanceof Class ? [...instanceFields(handle.parent), ...handle.fields] : []);
}

export function hookNames(hooks: Record<string, unknown[]>): string[] {
  return Object.keys(hooks).filter((name) => hooks[name]!.length > 0);
}

/** With `hooks: true`, Sequelize destroys the children itself, one by one. */
export function destroysChildren({ associations }: RealModel): boolean {
  return Object.values(associations).some(({ options }) => options.useHooks && /cascade/i.test(options.onDelete ?? ''));
}

export function behaviourOf({ real, handle, connection, scopes }: Definition, fields: Map<string, Field>): Behaviour {
  const hooks = new Set([...hookNames(real.options.hooks), ...hookNames(connection.real.options.hooks)]);
  if (destroysChildren(real)) hooks.add('beforeDestroy');
  const methods = new Set([...ownMembers(handle.prototype), ...instanceFields(handle).keys()]);
  methods.delete('constructor');
  const [createdAt, updatedAt, deletedAt] = (['createdAt', 'updatedAt', 'deletedAt'] as const).map((role) =>
    fields.get(real._timestampAttributes[role] ?? ''),
  );
  const virtuals = [...real._virtualAttributes];
  return {
    hooks,
    validatedFields: new Set(
      Object.entries(real.rawAttributes).flatMap(([name, { validate, allowNull }]) =>
        validate || (virtuals.includes(name) && allowNull === false) ? name : [],
      ),
    ),
    validatesRows: Object.keys(real.options.validate).length > 0,
    getters: new Set([...Object.keys(real.prototype._customGetters), ...virtuals]),
    setters: new Set([...Object.keys(real.prototype._customSetters), ...virtuals]),
    methods,
    statics: new Set(ownMembers(handle)),
    defaultScope: Object.keys(real._scope ?? {}).length > 0,
    // One that the connection gives to every model is not among the model's own.
    scopes: connection.define.defaultScope ? new Map([...scopes, ['defaultScope', undefined]]) : scopes,
    joinsFilters: real.options.whereMergeStrategy === 'and',
    softDeletes: real._timestampAttributes.deletedAt !== undefined,
    deletedAt: deletedAt?.kind === 'date' && deletedAt.nullable && !deletedAt.default ? deletedAt : undefined,
    stampsOddly:
      [createdAt, updatedAt].some((field) => field && !field.timestamp) ||
      !['now', 'computed'].includes(updatedAt?.default?.kind ?? 'now'),
    versioned: real._versionAttribute !== undefined,
    decorated: handle instanceof Class && lineageOf(handle).flatMap(decorationsOf).length > 0,
  };
}
