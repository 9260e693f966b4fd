import { Obj, type Value } from '../../analysis/evaluate/values.js';
import type { Project } from '../../analysis/project.js';
import type { Source } from '../../analysis/source.js';
import { versionFor } from '../../analysis/versions.js';
import { fieldAt, fieldsAlong, type Collection } from '../document-model.js';
import { GIVEN } from './definitions.js';
import type { SchemaRecord } from './schema-record.js';

export const [PAGINATE, UNIQUE_VALIDATOR] = ['mongoose-paginate-v2', 'mongoose-unique-validator'];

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

export const knownPlugins = (): Record<string, KnownPlugin> =>
  Object.fromEntries([PAGINATE, UNIQUE_VALIDATOR].map((name) => [name, new KnownPlugin(name)]));

/** Such a line changes a plugin for all models, and may be in any file. */
const SETS_DEFAULTS: Record<string, RegExp> = {
  [PAGINATE]: /\.paginate\.options\b/,
  [UNIQUE_VALIDATOR]: /\.defaults\.(message|type)\b/,
};

/** The plugin puts a validator on each field of each unique index, which counts the other documents with those values. */
function addUniqueChecks(
  model: Collection,
  record: SchemaRecord,
  { options, indexes }: PluginUse,
  major: number,
): void {
  const [message, type] = ['message', 'type'].map((name) => (options instanceof Obj ? options.get(name) : options));
  const isWorded = [message, type].every((each) => each === undefined || typeof each === 'string');
  const ignoresCase = (path: string): boolean =>
    !!(record.real.path(path)?.options[GIVEN] as (() => Obj) | undefined)?.().get('uniqueCaseInsensitive');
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

/** Gives a model what its known plugins add. Says why, if one of them cannot be followed. */
export function applyPlugins(
  model: Collection,
  record: SchemaRecord,
  project: Project,
  source: Source,
): string | undefined {
  for (const use of record.plugins) {
    const { name } = use;
    const [major = 0, minor = 0, patch = 0] = versionFor(project, source, name) ?? [];
    const changer = [...project.sources.values()].find(({ text }) => SETS_DEFAULTS[name]!.test(text));
    if (changer) return `${changer.path} sets the defaults of the plugin ${name}`;
    if (name === PAGINATE ? major !== 1 : major < 2 || major > 5)
      return `this version of the plugin ${name} is not known`;
    if (name !== PAGINATE && model.discriminator) return `the plugin ${name} is on a model with discriminators`;
    if (name === PAGINATE) model.paginates = minor * 100 + patch >= 805 ? 'current' : 'older';
    else addUniqueChecks(model, record, use, major);
  }
  return undefined;
}
