import { words } from '../../analysis/collections.js';
import { Obj, type Value } from '../../analysis/evaluate/values.js';
import type { ShapeBehaviour } from '../document-model.js';
import type { SchemaRecord } from './schema-record.js';

/**
 * The schema options of Mongoose 5 to 9 that change what a query does and are not carried over, by their default.
 * Mongoose ignores an option that it does not know, such as a misspelt one.
 */
const ON_BY_DEFAULT = words(
  'strict validateBeforeSave selectPopulatedPaths storeSubdocValidationError castNonArrays typePojoToMixed',
);
const OFF_BY_DEFAULT = words(`capped collation collectionOptions defaultSort encryptionType excludeIndexes expires
  expireAfterSeconds lean noId optimisticConcurrency pluginTags read readConcern readPreference safe shardKey strictRead
  timeseries useNestedStrict validateModifiedOnly writeConcern`);

export function unsupportedOptions({ options }: SchemaRecord): string[] {
  const timestamps = options.get('timestamps');
  const isChanged = (name: string, value: Value): boolean =>
    value !== undefined && (ON_BY_DEFAULT.has(name) ? value !== true : OFF_BY_DEFAULT.has(name) && value !== false);
  return [
    ...[...options.properties].flatMap(([name, value]) => (isChanged(name, value) ? name : [])),
    ...(timestamps instanceof Obj && timestamps.properties.has('currentTime') ? ['timestamps.currentTime'] : []),
  ];
}

export function conversionOf(options: Value): ShapeBehaviour['toJSON'] {
  if (options == null) return { custom: false };
  if (!(options instanceof Obj) || options.open) return { custom: true };
  const isPlain = ([key, value]: [string, Value]): boolean =>
    key === 'virtuals' ? typeof value === 'boolean' : key === 'versionKey' || (key === 'getters' && value === false);
  const virtuals = options.get('virtuals');
  return {
    virtuals: typeof virtuals === 'boolean' ? virtuals : undefined,
    custom: ![...options.properties].every(isPlain),
  };
}

export function behaviourOf(record: SchemaRecord | undefined): ShapeBehaviour {
  const option = (name: string): Value => record?.options.get(name);
  const behaviour = {
    hooks: record?.hooks ?? [],
    methods: new Set(record?.members('methods').keys()),
    setters: new Set<string>(),
    populates: new Set<string>(),
    hasIdVirtual: option('id') !== false,
    minimize: option('minimize') !== false,
    toJSON: conversionOf(option('toJSON')),
    toObject: conversionOf(option('toObject')),
  };
  for (const name of ['toJSON', 'toObject'] as const) behaviour[name].custom ||= behaviour.methods.has(name);
  behaviour.toJSON.custom ||= behaviour.methods.has('toObject');
  return behaviour;
}
