import type { Field, Index, Model } from '../data-model.js';
import { postgresConstraintName, postgresName } from '../names.js';
import type { RealIndex, RealModel } from './internals.js';

type Indexes = Pick<Model, 'primaryKey' | 'uniques' | 'indexes'>;

/** The keys and indexes that `sync()` makes. `leftOut` is told the name of each that Prisma cannot express. */
export function indexesOf(real: RealModel, fields: Field[], leftOut: (name: string) => void): Indexes {
  const namesOf = (columns: (string | undefined)[]): string[] | undefined => {
    const names = columns.flatMap((column) => fields.find((field) => field.column === column)?.name ?? []);
    return names.length === columns.length && names.length > 0 ? names : undefined;
  };
  const keyNames = namesOf(real.primaryKeyAttributes.map((name) => real.rawAttributes[name]!.field));
  const primaryKey = keyNames && { name: postgresConstraintName(real.tableName, [], 'pkey'), fields: keyNames };
  const result: Indexes = { primaryKey, uniques: [], indexes: [] };
  const sameAs = (names: string[]) => (key: Index | undefined) => key?.fields.join() === names.join();

  for (const { fields: columns, msg } of Object.values(real.uniqueKeys)) {
    const names = namesOf(columns);
    // PostgreSQL makes one index for constraints on the same columns.
    if (!names || [primaryKey, ...result.uniques].some(sameAs(names))) continue;
    result.uniques.push({
      name: postgresConstraintName(real.tableName, columns, 'key'),
      fields: names,
      message: msg ?? undefined,
    });
  }

  for (const index of real._indexes) {
    const parts = index.fields.map((part) =>
      typeof part === 'string' ? { name: part } : { ...part, name: part.name ?? part.attribute },
    );
    const names = namesOf(parts.map(({ name }) => name));
    if (!names || !isPlain(index) || (index.unique && result.uniques.some(sameAs(names)))) {
      leftOut(index.name);
      continue;
    }
    (index.unique ? result.uniques : result.indexes).push({
      name: postgresName(index.name),
      fields: names,
      descending: names.filter((_, position) => /^desc$/i.test(parts[position]!.order ?? '')),
      method: index.using?.toLowerCase(),
    });
  }
  return result;
}

function isPlain({ where, operator, fields }: RealIndex): boolean {
  return !where && !operator && fields.every((part) => typeof part === 'string' || !(part.collate ?? part.operator));
}
