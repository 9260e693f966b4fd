import { words } from '../../analysis/collections.js';
import type { Field, Index, Model, Provider } from '../data-model.js';
import { Names, postgresConstraintName, postgresName } from '../names.js';
import type { RealIndex, RealModel } from './internals.js';

type Indexes = Pick<Model, 'primaryKey' | 'uniques' | 'indexes'>;
type Part = Exclude<RealIndex['fields'][number], string>;

const SPECIAL_METHODS = words('hash gin gist spgist brin');

/** MySQL indexes a column of unbounded size only by a prefix. */
const needsLength = ({ kind, native }: Field): boolean => kind === 'bytes' || /Text$/.test(native ?? '');

/** Whether Prisma knows the operator class that PostgreSQL takes for a field when the index names none. */
function hasUsualOperators(method: string, { kind, list, native }: Field): boolean {
  if (method === 'gin') return !!list || (kind === 'json' && !native);
  if (method === 'gist' || method === 'spgist')
    return !list && (native === 'Inet' || (method === 'spgist' && kind === 'text'));
  return method === 'hash' || !(list || /^(json|boolean|enum)$/.test(kind));
}

/** Why Prisma cannot express an index, if it cannot. */
function whyLeftOut(
  index: RealIndex,
  parts: Part[],
  fields: Field[] | undefined,
  provider: Provider,
): string | undefined {
  const method = index.using?.toLowerCase() ?? '';
  const isSpecial = provider === 'postgresql' && SPECIAL_METHODS.has(method);
  const isFullText = provider === 'mysql' && /^fulltext$/i.test(index.type ?? '');
  if (index.where && provider !== 'mysql') return 'it is partial';
  if (!fields) return 'it is on an expression';
  if (parts.some(({ collate }) => collate)) return 'it has a collation';
  if (/^spatial$/i.test(index.type ?? '')) return 'it is spatial';
  if (isFullText)
    return fields.every(({ kind }) => kind === 'text') ? undefined : 'it is a full-text index on more than text';
  if (
    provider === 'mysql' &&
    fields.some((field, at) => field.kind === 'json' || (needsLength(field) && !parts[at]!.length))
  )
    return 'it lacks a prefix length';
  if (isSpecial && (index.unique || (method === 'hash' && parts.length > 1))) return `it cannot be a ${method} index`;
  const isKnown = (field: Field, at: number): boolean =>
    (parts[at]!.operator ?? index.operator)
      ? isSpecial && method !== 'hash'
      : !isSpecial || hasUsualOperators(method, field);
  return fields.every(isKnown) ? undefined : 'of its operator class';
}

/** The keys and indexes that `sync()` makes. `leftOut` is told of each that Prisma cannot express. */
export function indexesOf(
  real: RealModel,
  fields: Field[],
  provider: Provider,
  leftOut: (name: string, why: string) => void,
): Indexes {
  const fieldsAt = (columns: (string | undefined)[]): Field[] | undefined => {
    const found = columns.flatMap((column) => fields.find((field) => field.column === column) ?? []);
    return found.length === columns.length && found.length > 0 ? found : undefined;
  };
  const namesOf = (some: Field[]): string[] => some.map(({ name }) => name);
  const keyFields = fieldsAt(real.primaryKeyAttributes.map((name) => real.rawAttributes[name]!.field));
  // SQL Server makes up the names that it is not given.
  const keyName = provider === 'sqlserver' ? '' : postgresConstraintName(real.tableName, [], 'pkey');
  const primaryKey = keyFields && { name: keyName, fields: namesOf(keyFields) };
  const result: Indexes = { primaryKey, uniques: [], indexes: [] };
  const sameAs = (names: string[]) => (key: Index | undefined) => key?.fields.join() === names.join();

  const mysqlNames = new Names();
  for (const [given, { fields: columns, msg }] of Object.entries(real.uniqueKeys)) {
    const found = fieldsAt(columns);
    // PostgreSQL makes one index for constraints on the same columns.
    if (!found || [primaryKey, ...result.uniques].some(sameAs(namesOf(found)))) continue;
    const isInline =
      Object.values(real.rawAttributes).some(({ field, unique }) => field === columns[0] && unique === true) &&
      columns.length === 1;
    const names = { mysql: isInline ? mysqlNames.take(columns[0]!) : given, sqlserver: isInline ? '' : given };
    const name =
      provider === 'mysql' || provider === 'sqlserver'
        ? names[provider]
        : postgresConstraintName(real.tableName, columns, 'key');
    if (provider === 'mysql' && found.some(needsLength)) leftOut(name, 'it lacks a prefix length');
    else result.uniques.push({ name, fields: namesOf(found), message: msg ?? undefined, isNamed: name === given });
  }

  for (const index of real._indexes) {
    const parts = index.fields.map((part): Part =>
      typeof part === 'string' ? { name: part } : { ...part, name: part.name ?? part.attribute },
    );
    const found = fieldsAt(parts.map(({ name }) => name));
    const why = whyLeftOut(index, parts, found, provider);
    if (why) leftOut(index.name, why);
    if (why || !found) continue;
    const names = namesOf(found);
    // sequelize-auto lists the indexes of the keys too, under their real names.
    const key = index.unique ? [primaryKey, ...result.uniques].find(sameAs(names)) : undefined;
    if (key && (key !== primaryKey || /^(PRIMARY$|PK_)|_pk(ey)?$/i.test(index.name))) {
      if (key === primaryKey || Object.hasOwn(real.uniqueKeys, index.name)) key.name = postgresName(index.name);
      else leftOut(index.name, 'it repeats a unique key');
      continue;
    }
    const byField = <T>(value: (part: Part) => T | undefined): Record<string, T> =>
      Object.fromEntries(parts.flatMap((part, at) => (value(part) ? [[names[at]!, value(part)!]] : [])));
    const isFullText = provider === 'mysql' && /^fulltext$/i.test(index.type ?? '');
    const method = isFullText ? 'fulltext' : index.using?.toLowerCase();
    (index.unique ? result.uniques : result.indexes).push({
      name: postgresName(index.name),
      fields: names,
      descending:
        isFullText || SPECIAL_METHODS.has(method ?? '')
          ? []
          : Object.keys(byField(({ order }) => /^desc$/i.test(order ?? ''))),
      lengths: provider === 'mysql' && !isFullText ? byField(({ length }) => length) : undefined,
      operators: byField(({ operator }) => operator ?? index.operator),
      method,
    });
  }
  return result;
}
