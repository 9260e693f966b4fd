import { partial } from './builtins.js';
import type { Evaluator } from './evaluator.js';
import { Native, Obj, oneOf, UNKNOWN, UNKNOWN_PRIMITIVE, type Value } from './values.js';

/** Stands in for `@nestjs/config`. Its class `ConfigService` also serves as the instance that is injected. */
export function nestConfig(evaluator: () => Evaluator): Obj {
  const settings = new Obj();
  const get = new Native(({ args: [key, fallback] }) => {
    if (typeof key !== 'string') return UNKNOWN;
    const [head, ...rest] = key.split('.') as [string, ...string[]];
    // Any other name is that of an environment variable.
    if (!settings.properties.has(head)) return settings.open ? UNKNOWN : oneOf([UNKNOWN_PRIMITIVE, fallback]);
    return rest.reduce((owner: Value, part) => owner && evaluator().get(owner, part), settings.get(head)) ?? fallback;
  });
  const load = new Native(({ args: [given], node }) => {
    const factories = given instanceof Obj && !(given instanceof Native) ? (given.get('load') ?? []) : (given ?? []);
    for (const factory of [factories].flat())
      evaluator().copy(
        evaluator().call(factory, { self: undefined, args: [], node }),
        (key, value) => settings.properties.set(key, value),
        settings,
      );
    return UNKNOWN;
  });
  return partial({
    ConfigService: partial({ get, getOrThrow: get }),
    ConfigModule: partial({ forRoot: load, forFeature: load }),
    registerAs: new Native(
      ({ args: [name, factory] }) => new Native((call) => new Obj({ [String(name)]: evaluator().call(factory, call) })),
    ),
  });
}
