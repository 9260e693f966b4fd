import type { Enum } from './datamodel.js';
import type { Dialect } from './service.js';

/** A column by its name and its SQL type. */
export interface Column {
  name: string;
  type: string;
  isRequired: boolean;
}

/** Where the two databases spell a step differently. Names are given unquoted. */
export interface Sql {
  opening: string[];
  closing: string[];
  name(name: string): string;
  /** The SQL type of each of Prisma 1's, once the script has run. */
  types: Record<string, string>;
  enumType(declared: Enum): string;
  createEnum(declared: Enum): string[];
  retype(table: string, column: Column): string;
  require(table: string, column: Column): string;
  /** Prisma 1 leaves the names of its foreign keys to the database, so they are looked up. */
  dropForeignKey(table: string, column: string): string;
}

const quoted = (mark: string) => (text: string) => mark + text.replaceAll(mark, mark + mark) + mark;
const [text, doubleQuoted, backQuoted] = [quoted("'"), quoted('"'), quoted('`')];
const valuesOf = ({ values }: Enum): string => values.map(({ name }) => text(name)).join(', ');

const postgresql: Sql = {
  opening: [
    'BEGIN;',
    'SET LOCAL standard_conforming_strings = on;',
    `CREATE OR REPLACE FUNCTION pg_temp.drop_foreign_key(owner text, held text) RETURNS void AS $$
DECLARE
  key_name name;
BEGIN
  FOR key_name IN
    SELECT conname FROM pg_constraint JOIN pg_attribute ON attrelid = conrelid AND conkey = ARRAY[attnum]
    WHERE contype = 'f' AND conrelid = quote_ident(owner)::regclass AND attname = held
  LOOP
    EXECUTE format('ALTER TABLE %I DROP CONSTRAINT %I', owner, key_name);
  END LOOP;
END $$ LANGUAGE plpgsql;`,
  ],
  closing: ['COMMIT;'],
  name: doubleQuoted,
  types: {
    ID: 'VARCHAR(25)',
    UUID: 'UUID',
    String: 'TEXT',
    Int: 'INTEGER',
    Float: 'DOUBLE PRECISION',
    Boolean: 'BOOLEAN',
    DateTime: 'TIMESTAMP(3)',
    Json: 'JSONB',
  },
  enumType: ({ name }) => doubleQuoted(name),
  createEnum: (declared) => [`CREATE TYPE ${doubleQuoted(declared.name)} AS ENUM (${valuesOf(declared)});`],
  retype: (table, { name, type }) =>
    `ALTER TABLE ${doubleQuoted(table)} ALTER COLUMN ${doubleQuoted(name)} TYPE ${type} USING ${doubleQuoted(name)}::${type};`,
  require: (table, { name }) => `ALTER TABLE ${doubleQuoted(table)} ALTER COLUMN ${doubleQuoted(name)} SET NOT NULL;`,
  dropForeignKey: (table, column) => `SELECT pg_temp.drop_foreign_key(${text(table)}, ${text(column)});`,
};

const modify = (table: string, { name, type, isRequired }: Column): string =>
  `ALTER TABLE ${backQuoted(table)} MODIFY ${backQuoted(name)} ${type}${isRequired ? ' NOT NULL' : ''};`;

const mysql: Sql = {
  // Under a lax mode, a value that does not fit would be replaced in silence.
  opening: ["SET SESSION sql_mode = 'STRICT_ALL_TABLES,NO_BACKSLASH_ESCAPES';"],
  closing: [],
  name: backQuoted,
  types: {
    ID: 'CHAR(25) CHARACTER SET utf8',
    UUID: 'CHAR(36) CHARACTER SET utf8',
    Int: 'INT',
    Float: 'DOUBLE',
    Json: 'JSON',
  },
  enumType: (declared) => `ENUM(${valuesOf(declared)})`,
  createEnum: () => [],
  retype: modify,
  require: modify,
  dropForeignKey: (table, column) => `SET @statement = COALESCE((
  SELECT CONCAT(${text(`ALTER TABLE ${backQuoted(table)} DROP FOREIGN KEY \``)}, REPLACE(CONSTRAINT_NAME, '\`', '\`\`'), '\`')
  FROM information_schema.KEY_COLUMN_USAGE
  WHERE TABLE_SCHEMA = DATABASE() AND TABLE_NAME = ${text(table)} AND COLUMN_NAME = ${text(column)} AND REFERENCED_TABLE_NAME IS NOT NULL
), 'DO 0');
PREPARE statement FROM @statement;
EXECUTE statement;`,
};

export const SQL: Record<Dialect, Sql> = { postgresql, mysql };
