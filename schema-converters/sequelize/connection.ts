import type { ts } from 'ts-morph';
import { words } from '../../analysis/collections.js';
import { candidatesOf, isPrimitive, Obj, Unknown, type Value } from '../../analysis/evaluate/values.js';
import { where } from '../../analysis/source.js';
import type { Obstacle } from '../data-model.js';
import { modelOptionsFrom } from './arguments.js';

/** Options that change what every query does. */
const QUERY_OPTIONS = words('schema searchPath omitNull typeValidation operatorsAliases replication');

const DRIVER_OPTIONS = words('bigNumberStrings dateStrings typeCast flags foundRows');

/** What the arguments of `new Sequelize(…)` say. The credentials among them are never kept. */
export interface ConnectionSettings {
  define: Record<string, unknown>;
  /** The decorated classes, or their paths, that it is given. */
  models: Value;
  hooks: string[];
  /** Each dialect that the options or the URL may name. */
  dialects: string[];
  usesSsl: boolean;
  allowsPublicKey: boolean;
  /** Each value that the option may have. `undefined` stands for one that could not be read. */
  timezones: (string | undefined)[];
  /** The options that change how a MySQL driver gives values. */
  driverOptions: string[];
  /** Each value that mysql2's `decimalNumbers` may have, in the same way. */
  decimalNumbers: (boolean | undefined)[];
  /** Each value that `query.raw` may have, in the same way. */
  raw: (boolean | undefined)[];
  /** On SQLite, the database may be one that only this connection sees. */
  inMemory: boolean;
  obstacles: Obstacle[];
}

type Get = (object: Value, key: string) => Value;

function splitArguments(args: Value[]): { url?: Value; options?: Value } {
  const [first, second] = args;
  if (args.length > 2) return { options: args[3] };
  if (args.length === 2) return { url: first, options: typeof second === 'string' ? undefined : second };
  return typeof first === 'string' ||
    (first instanceof Unknown && first.primitive && first.candidates.every(isPrimitive))
    ? { url: first }
    : { options: first };
}

const timezoneOf = (value: Value): string | undefined =>
  typeof value === 'string' ? value : value ? undefined : '+00:00';

/** Whether the code gives an option a value that could not be read. One in wholly unknown options does not count. */
const isUnread = (name: string, options: Value): boolean =>
  candidatesOf(options).some((each) => {
    const value = each instanceof Obj && each.properties.get(name);
    return value instanceof Unknown && value.open;
  });

/** `nest` does nothing to rows that are not raw, nor to raw ones without includes. */
const setsOnlyRaw = (query: Value): boolean =>
  query instanceof Obj
    ? !query.open &&
      [...query.properties.keys()].every((key) => key === 'raw' || (key === 'nest' && query.get('raw') === true))
    : !query;

export function connectionSettings(args: Value[], node: ts.Node, get: Get): ConnectionSettings {
  const { url, options } = splitArguments(args);
  const option = (name: string, from = options): Value => (from == null ? undefined : get(from, name));
  const mayBeSet = (name: string, from: Value): boolean =>
    isUnread(name, from) || candidatesOf(option(name, from ?? null)).some((value) => value && value !== 'public');
  const switchOf = (name: string, from: Value): boolean | undefined =>
    option(name, from ?? null) === true || (mayBeSet(name, from) ? undefined : false);
  const unreadable: string[] = [];
  const define = modelOptionsFrom((name) => option(name, option('define') ?? null), unreadable, []);
  if (typeof option('schema') === 'string') define.schema ??= option('schema');
  const hooks = option('hooks');
  if (hooks instanceof Unknown) unreadable.push('hooks');

  const obstacles: Obstacle[] = [];
  const stop = (detail: string): number =>
    obstacles.push({ code: 'connection-options', detail: `${detail} at ${where(node)}` });
  const set = [...QUERY_OPTIONS].filter((name) => mayBeSet(name, options));
  const queries = candidatesOf(options).flatMap((each) => candidatesOf(option('query', each ?? null)));
  if (isUnread('query', options) || !queries.every(setsOnlyRaw)) set.push('query');
  set.push(...['quoteIdentifiers', 'foreignKeys'].filter((name) => candidatesOf(option(name)).includes(false)));
  // As texts, these are settings or SQL for each new session.
  for (const name of ['options', 'initSql'])
    if (candidatesOf(option(name, option('dialectOptions') ?? null)).some((each) => typeof each === 'string'))
      set.push(`dialectOptions.${name}`);
  if (set.length > 0) stop(`the connection sets ${set.join(', ')}`);
  else if (unreadable.length > 0) stop("the connection's options are only known at run time");

  const texts = (value: Value): string[] => candidatesOf(value).filter((each) => typeof each === 'string');
  return {
    define,
    models: option('models') ?? option('modelPaths'),
    hooks: hooks instanceof Obj ? [...hooks.properties.keys()] : [],
    dialects: [
      ...texts(option('dialect')),
      ...texts(url ?? option('url')).flatMap((text) => /^\s*(\w+):/.exec(text)?.[1] ?? []),
    ],
    usesSsl: [option('ssl'), option('ssl', option('dialectOptions') ?? null)].flatMap(candidatesOf).some(Boolean),
    allowsPublicKey: candidatesOf(option('allowPublicKeyRetrieval', option('dialectOptions') ?? null)).includes(true),
    timezones: candidatesOf(options).map((each) => timezoneOf(option('timezone', each ?? null))),
    driverOptions: [...DRIVER_OPTIONS].filter((name) => mayBeSet(name, option('dialectOptions'))),
    decimalNumbers: candidatesOf(options)
      .flatMap((each) => candidatesOf(option('dialectOptions', each ?? null)))
      .map((each) => switchOf('decimalNumbers', each)),
    raw: queries.map((each) => switchOf('raw', each)),
    inMemory:
      [...texts(option('storage')), ...texts(url)].some((text) => text.includes(':memory:')) ||
      (url ?? option('storage')) === undefined,
    obstacles,
  };
}
