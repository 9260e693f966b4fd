import { prismaName, type ForeignKey, type ImplicitEnd, type Model, type Provider } from '../data-model.js';

const QUOTED: Record<Provider, (name: string) => string> = {
  postgresql: (name) => `"${name.replaceAll('"', '""')}"`,
  sqlite: (name) => `"${name.replaceAll('"', '""')}"`,
  mysql: (name) => `\`${name.replaceAll('`', '``')}\``,
  sqlserver: (name) => `[${name.replaceAll(']', ']]')}]`,
};

const SQLITE_TYPES: Record<string, string> = { int: 'INTEGER', bigint: 'BIGINT' };

/** Column A is for the model whose name sorts first; in a relation of a model to itself, for the list whose name does. */
function inColumnOrder(ends: ImplicitEnd[]): ForeignKey[] {
  const place = ({ key, relation }: ImplicitEnd): string => `${key.target.name} ${prismaName(relation)}`;
  return ends.toSorted((a, b) => (place(a) < place(b) ? -1 : 1)).map(({ key }) => key);
}

function statements(join: Model, provider: Provider): string[] {
  const quoted = QUOTED[provider];
  const name = `_${join.implicit!.name}`;
  const [table, a, b] = [name, 'A', 'B'].map(quoted);
  const ends = inColumnOrder(join.implicit!.ends).map(({ field, target, targetField }, index) => {
    const letter = index === 0 ? 'A' : 'B';
    const [column, alias, id] = [letter, letter.toLowerCase(), targetField.column].map(quoted);
    return {
      selected: `${alias}.${id} AS ${column}`,
      joined: `JOIN ${quoted(target.table)} ${alias} ON ${alias}.${id} = link.${quoted(field.column)}`,
      declared: `${column} ${SQLITE_TYPES[targetField.kind] ?? 'TEXT'} NOT NULL`,
      constraint: `CONSTRAINT ${quoted(`${name}_${letter}_fkey`)} FOREIGN KEY (${column}) REFERENCES ${quoted(target.table)} (${id}) ON DELETE CASCADE ON UPDATE CASCADE`,
    };
  });
  const select = `SELECT ${ends.map(({ selected }) => selected).join(', ')}`;
  const from = [`FROM ${quoted(join.table)} link`, ...ends.map(({ joined }) => joined)].join('\n');
  const foreignKeys = ends.map(({ constraint }) => `ALTER TABLE ${table} ADD ${constraint}`);
  const pair = `CREATE UNIQUE INDEX ${quoted(`${name}_AB_unique`)} ON ${table} (${a}, ${b})`;
  const index = `CREATE INDEX ${quoted(`${name}_B_index`)} ON ${table} (${b})`;
  // A table that is made from a query has the very types and collations of the keys that it refers to.
  const copy = `CREATE TABLE ${table} AS\n${select}\n${from}`;
  switch (provider) {
    case 'postgresql': {
      const key = `ALTER TABLE ${table} ADD CONSTRAINT ${quoted(`${name}_AB_pkey`)} PRIMARY KEY (${a}, ${b})`;
      return ['BEGIN', copy, key, index, ...foreignKeys, 'COMMIT'];
    }
    case 'mysql':
      return [
        copy,
        `ALTER TABLE ${table} ALTER ${a} DROP DEFAULT, ALTER ${b} DROP DEFAULT`,
        pair,
        index,
        ...foreignKeys,
      ];
    case 'sqlserver': {
      const key = `ALTER TABLE ${table} ADD CONSTRAINT ${quoted(`${name}_AB_unique`)} UNIQUE (${a}, ${b})`;
      return [
        'SET XACT_ABORT ON',
        'BEGIN TRANSACTION',
        `${select}\nINTO ${table}\n${from}`,
        key,
        index,
        ...foreignKeys,
        'COMMIT',
      ];
    }
    case 'sqlite': {
      const parts = [...ends.map(({ declared }) => declared), ...ends.map(({ constraint }) => constraint)];
      const create = `CREATE TABLE ${table} (\n  ${parts.join(',\n  ')}\n)`;
      return ['BEGIN', create, `INSERT INTO ${table} (${a}, ${b})\n${select}\n${from}`, pair, index, 'COMMIT'];
    }
  }
}

/** The SQL that makes the table of an implicit relation, and copies the links of a join table into it. */
export function implicitSql(join: Model, provider: Provider): string {
  const old = join.table.replace(/[^\w .-]/g, '?');
  return `-- Copies the links in ${old} into Prisma's _${join.implicit!.name}.
-- Run it once, after the old code has stopped and before the converted code starts.
-- ${old} is left as it is. Drop it yourself once you have checked the links.

${statements(join, provider).join(';\n\n')};
`;
}
