import type { ts } from 'ts-morph';
import { Obj, UNKNOWN, type Invocation, type Value } from '../../analysis/evaluate/values.js';
import { fieldAt, twinsAt, withAllFields, type DocumentField, type Shape } from '../document-model.js';
import { mongoose, type RealPath } from './internals.js';
import type { SchemaRecord } from './schema-record.js';

/** One call of `discriminator(name, schema)`. */
export interface Discriminator {
  name: string;
  /** What its documents store in the discriminator key. */
  value: string;
  schema: SchemaRecord;
  node: ts.Node;
}

/** The value that a call names, if its options change nothing else. */
function valueOf(name: Value, options: Value): Value {
  if (!(options instanceof Obj)) return options ?? name;
  const isPlain = !options.open && [...options.properties.keys()].every((key) => /^(value|clone)$/.test(key));
  return isPlain ? (options.get('value') ?? name) : UNKNOWN;
}

/** Adds what a call defines to a base's list, or else notes a problem on that base. */
export function addDiscriminator(
  list: Discriminator[],
  base: SchemaRecord,
  schema: SchemaRecord | undefined,
  { args: [name, , options], node }: Invocation,
): Discriminator | undefined {
  const value = valueOf(name, options);
  if (typeof name !== 'string' || typeof value !== 'string' || !value || !schema)
    return void base.problem(node, "a discriminator's name, schema or options could not be read");
  const known = list.find((each) => each.name === name);
  if (known && known.schema.node !== schema.node) base.problem(node, `two discriminators are called ${name}`);
  if (!known) list.push({ name, value, schema, node });
  return known ?? list.at(-1);
}

export function discriminatorKey({ options }: SchemaRecord): string {
  const key = options.get('discriminatorKey');
  return typeof key === 'string' ? key : '__t';
}

export const keyPath = (key: string): RealPath => new mongoose.Schema({ [key]: String }, {}).path(key)!;

/** Why the documents of a schema cannot be told apart, if they cannot. */
export function keyProblem(base: SchemaRecord): string | undefined {
  const [given, key] = [base.options.get('discriminatorKey'), discriminatorKey(base)];
  if (given !== undefined && given !== key) return 'its discriminator key is only known at run time';
  const { instance = 'String', options = {} } = base.real.path(key) ?? {};
  const isChanged = ['select', 'get', 'set', 'trim', 'lowercase', 'uppercase', 'alias'].some(
    (name) => options[name] !== undefined,
  );
  return key.includes('.') || instance !== 'String' || isChanged
    ? 'its discriminator key is no plain text field'
    : undefined;
}

/** Fills an empty record with the schema that Mongoose makes of a base's and a discriminator's. */
export function mergeSchemas(merged: SchemaRecord, base: SchemaRecord, own: SchemaRecord, version: number): void {
  const key = discriminatorKey(base);
  const isReplaced = (path: string): boolean =>
    Object.keys(own.real.paths).some((other) => `${other}.`.startsWith(`${path}.`) || path.startsWith(`${other}.`));
  const inherited = Object.entries(base.real.paths).filter(([path]) => !isReplaced(path));
  const { _id } = base.real.paths;
  merged.real.paths = {
    ...own.real.paths,
    ...Object.fromEntries(inherited),
    ...(_id && !_id.options.auto && { _id }),
    [key]: keyPath(key),
  };
  merged.real.$timestamps = base.real.$timestamps;
  merged.declaredBy = own.declaredBy;
  merged.problems.push(...own.problems);
  for (const [name, value] of base.options.properties) merged.options.properties.set(name, value);
  for (const name of ['toJSON', 'toObject']) {
    const [first, second] = [base, own].map(({ options }) => options.get(name));
    // Some versions mix the two.
    merged.options.properties.set(
      name,
      first && second && first !== second && version < 7 ? UNKNOWN : (second ?? first),
    );
  }
  // Where only one of the two has the `id` virtual, the version decides.
  if ((base.options.get('id') === false) !== (own.options.get('id') === false))
    merged.virtuals.set('id', { getters: [UNKNOWN], setters: [] });
  for (const each of [base, own]) {
    merged.bases.push(each, ...each.bases);
    merged.plugins.push(...each.plugins);
    merged.hooks.push(
      ...each.hooks.filter(
        ({ name, when, run }) =>
          !merged.hooks.some((hook) => hook.run === run && hook.when === when && String(hook.name) === String(name)),
      ),
    );
    for (const kind of ['methods', 'statics'] as const)
      for (const [name, value] of each.members(kind)) merged[kind].properties.set(name, value);
    for (const [name, { getters, setters, options }] of each.virtuals) {
      const other = merged.virtuals.get(name);
      merged.virtuals.set(name, {
        getters: [...getters, ...(other?.getters.slice(getters.length) ?? [])],
        setters: [...setters, ...(other?.setters.slice(setters.length) ?? [])],
        options: options && other?.options ? UNKNOWN : (options ?? other?.options),
      });
    }
  }
}

/** The name in each field's `ref`. */
type Refs = ReadonlyMap<DocumentField, string | undefined>;

function isStoredAlike(a: DocumentField, b: DocumentField, refs: Refs): boolean {
  if (a.type !== b.type || a.list !== b.list || a.of !== b.of || a.foreign?.what !== b.foreign?.what) return false;
  if (a.shape === b.shape) return true;
  const [first, second] = [a.shape!, b.shape!];
  const hasTwin = (field: DocumentField): boolean => {
    const twin = fieldAt(second, field.path);
    return !!twin && twin.name === field.name && refs.get(twin) === refs.get(field) && isStoredAlike(field, twin, refs);
  };
  return (
    !first.variants && !second.variants && first.fields.length === second.fields.length && first.fields.every(hasTwin)
  );
}

/** Prisma has one type for a field, whichever variant a document is of. */
export function markClashes(base: Shape, refs: Refs): void {
  for (const field of withAllFields(base).fields) {
    const twins = twinsAt(base, field.path);
    if (twins.every((twin) => isStoredAlike(twin, field, refs))) continue;
    const foreign = { what: 'different types in the discriminators', prismaType: 'Json' };
    for (const twin of twins)
      Object.assign(twin, { type: 'Mixed', list: false, of: undefined, shape: undefined, foreign });
  }
}

function share(stored: DocumentField, twin: DocumentField): void {
  const { name, relation, type, list, shape, foreign } = stored;
  Object.assign(twin, { name, relation }, foreign && { type, list, shape, foreign });
  if (shape && twin.shape !== shape) shareAll(shape, twin.shape!);
}

function shareAll(stored: Shape, other: Shape): void {
  for (const field of stored.fields) {
    const twin = fieldAt(other, field.path);
    if (twin) share(field, twin);
    else other.fields.push(field);
  }
}

/** Gives the variants what was settled for the Prisma schema after they were read. */
export function shareStorage(base: Shape): void {
  for (const variant of base.variants ?? []) shareAll(base, variant);
  for (const field of withAllFields(base).fields) for (const twin of twinsAt(base, field.path)) share(field, twin);
}
