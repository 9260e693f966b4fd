import { words } from '../../analysis/collections.js';
import { Obj, Unknown, type Value } from '../../analysis/evaluate/values.js';
import type { ShapeBehaviour } from '../document-model.js';
import { QUERY_METHODS, type RealPath } from './internals.js';
import type { SchemaRecord } from './schema-record.js';

/** The options that decide which paths a schema has. The real schema gets these. */
export const SHAPING_OPTIONS = words('_id timestamps typeKey');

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

/** Mongoose calls these for every value of a document, or for every save. */
const CORE_METHODS = words('get set $set $save isModified');

export function unsupportedOptions(record: SchemaRecord): string[] {
  const { options } = record;
  const timestamps = options.get('timestamps');
  const isChanged = (name: string, value: Value): boolean =>
    value !== undefined && (ON_BY_DEFAULT.has(name) ? value !== true : OFF_BY_DEFAULT.has(name) && value !== false);
  return [
    ...[...options.properties].flatMap(([name, value]) => (isChanged(name, value) ? name : [])),
    ...['id', 'minimize'].filter((name) => options.get(name) instanceof Unknown),
    ...(timestamps instanceof Obj && timestamps.properties.has('currentTime') ? ['timestamps.currentTime'] : []),
    ...[...record.members('methods').keys()].flatMap((name) => (CORE_METHODS.has(name) ? `methods.${name}` : [])),
    // A helper with a new name only keeps the chains that use it.
    ...[...record.members('query').keys()].flatMap((name) => (QUERY_METHODS.has(name) ? `query.${name}` : [])),
  ];
}

/** The options, besides `minimize`, that a schema which Mongoose makes from a plain object takes from its parent's. */
export const inheritedConversions = ({ instance }: RealPath, version: number): ('toJSON' | 'toObject')[] =>
  instance === 'Array' && version > 6 ? ['toJSON', 'toObject'] : [];

/** What the options say. The user's functions are added later. */
export function behaviourOf(record: SchemaRecord | undefined): ShapeBehaviour {
  return {
    hooks: [],
    methods: new Map(),
    setters: new Map(),
    populates: new Map(),
    hasIdVirtual: record?.options.get('id') !== false,
    minimize: record?.options.get('minimize') !== false,
    toJSON: { custom: false },
    toObject: { custom: false },
  };
}
