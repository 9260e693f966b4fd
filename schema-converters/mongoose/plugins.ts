import { Obj, type Value } from '../../analysis/evaluate/values.js';
import type { Project } from '../../analysis/project.js';
import type { Source } from '../../analysis/source.js';
import { versionFor } from '../../analysis/versions.js';
import { fieldAt, fieldsAlong, type Collection, type Hook } from '../document-model.js';
import { FOREIGN, GIVEN } from './definitions.js';
import type { RealPath, RealSchema } from './internals.js';
import type { SchemaRecord } from './schema-record.js';

const [PAGINATE, UNIQUE_VALIDATOR] = ['mongoose-paginate-v2', 'mongoose-unique-validator'];

/** A plugin from a package whose behaviour is known. */
export class KnownPlugin extends Obj {
  constructor(readonly name: string) {
    super();
  }
}

export interface PluginUse {
  name: string;
  options: Value;
  /** The indexes that the schema had by then. */
  indexes: [Record<string, unknown>, Record<string, unknown>][];
}

interface Plugin {
  /** The first and the last major version that are known. */
  versions: [number, number];
  /** Such a line changes it for all models, and may be in any file. */
  setsDefaults?: RegExp;
  /** The operations that it has hooks on. Those are not carried over. */
  hooks?: Partial<Record<Hook['on'], string>>;
  /** Its hooks do nothing unless a path has this option. */
  pathOption?: string;
  /** Without options, it only acts on calls that stay anyway. */
  takesNoOptions?: true;
}

/** The statics that a plugin adds have no rule, unless they have one by name, so their calls stay. */
const PLUGINS: Record<string, Plugin> = {
  [PAGINATE]: { versions: [1, 1], setsDefaults: /\.paginate\.options\b/ },
  [UNIQUE_VALIDATOR]: { versions: [2, 5], setsDefaults: /\.defaults\.(message|type)\b/ },
  'mongoose-aggregate-paginate-v2': { versions: [1, 1] },
  'mongoose-autopopulate': {
    versions: [1, 1],
    hooks: {
      document: 'save',
      query: 'find findOne findOneAndUpdate findOneAndDelete findOneAndRemove findOneAndReplace',
    },
  },
  'mongoose-lean-virtuals': { versions: [2, 2], takesNoOptions: true },
  'mongoose-paginate': { versions: [5, 5] },
  'mongoose-slug-generator': { versions: [1, 1], hooks: { document: 'save' }, pathOption: 'slug' },
};

export const knownPlugins = (): Record<string, KnownPlugin> =>
  Object.fromEntries(Object.keys(PLUGINS).map((name) => [name, new KnownPlugin(name)]));

const givenOptions = (path: RealPath | undefined): Obj | undefined =>
  (path?.options[GIVEN] as (() => Obj) | undefined)?.();

/** The plugin puts a validator on each field of each unique index, which counts the other documents with those values. */
function addUniqueChecks(
  model: Collection,
  record: SchemaRecord,
  { options, indexes }: PluginUse,
  major: number,
): void {
  const [message, type] = ['message', 'type'].map((name) => (options instanceof Obj ? options.get(name) : options));
  const isWorded = [message, type].every((each) => each === undefined || typeof each === 'string');
  const ignoresCase = (path: string): boolean => !!givenOptions(record.real.path(path))?.get('uniqueCaseInsensitive');
  const all: PluginUse['indexes'] = [[{ _id: 1 }, { unique: true }], ...indexes];
  for (const [keys, given] of all.filter(([, each]) => each.unique)) {
    const paths = Object.keys(keys);
    const fields = paths.flatMap((path) => fieldAt(model, path) ?? []);
    const isPlain =
      isWorded &&
      fields.length === paths.length &&
      (major > 2 || paths.length === 1) &&
      fields.every(
        ({ list, shape, setter, custom, foreign, type }) =>
          !list && !shape && !setter && !custom.size && !foreign && !/Mixed|Map|Buffer/.test(type),
      ) &&
      given.unique === true &&
      !given.partialFilterExpression &&
      !given.uniqueCaseInsensitive &&
      !paths.some(ignoresCase);
    const unique = {
      fields,
      message: (message as string) || 'Error, expected `{PATH}` to be unique. Value: `{VALUE}`',
      type: (type as string) || 'unique',
    };
    for (const field of paths.flatMap((path) => fieldsAlong(model, path)?.at(-1) ?? []))
      if (isPlain) field.checks.push({ kind: 'user defined', unique });
      else field.custom.add('validate');
  }
}

function mayHaveOption({ paths }: RealSchema, option: string): boolean {
  return Object.values(paths).some((path) => {
    const given = givenOptions(path);
    return (
      !!given?.properties.has(option) ||
      FOREIGN in path.options ||
      (!!path.schema && mayHaveOption(path.schema, option))
    );
  });
}

/** Whether it has nothing to do on a schema, as a global plugin mostly has not. */
export function isIdle({ name }: PluginUse, { real }: SchemaRecord): boolean {
  const { pathOption } = PLUGINS[name]!;
  return pathOption !== undefined && !mayHaveOption(real, pathOption);
}

function addLostHooks({ behaviour }: Collection, { hooks = {} }: Plugin): void {
  for (const on of ['document', 'query'] as const)
    for (const name of hooks[on]?.split(' ') ?? []) behaviour.hooks.push({ name, on, when: 'pre' });
}

/** Gives a model what its known plugins add. Says why, if one of them cannot be followed. */
export function applyPlugins(
  model: Collection,
  record: SchemaRecord,
  project: Project,
  source: Source,
): string | undefined {
  for (const use of record.plugins) {
    const { name } = use;
    const { versions, setsDefaults, takesNoOptions } = PLUGINS[name]!;
    const [major = 0, minor = 0, patch = 0] = versionFor(project, source, name) ?? [];
    const changer = setsDefaults && [...project.sources.values()].find(({ text }) => setsDefaults.test(text));
    if (changer) return `${changer.path} sets the defaults of the plugin ${name}`;
    if (major < versions[0] || major > versions[1]) return `this version of the plugin ${name} is not known`;
    if (takesNoOptions && use.options !== undefined) return `the plugin ${name} is given options`;
    if (name === UNIQUE_VALIDATOR && model.discriminator) return `the plugin ${name} is on a model with discriminators`;
    if (name === PAGINATE) model.paginates = minor * 100 + patch >= 805 ? 'current' : 'older';
    else if (name === UNIQUE_VALIDATOR) addUniqueChecks(model, record, use, major);
    else if (!isIdle(use, record)) addLostHooks(model, PLUGINS[name]!);
  }
  return undefined;
}
