import type { ColumnType, Provider } from '../data-model.js';

type Row = [sql: RegExp, type: (...sizes: (string | undefined)[]) => ColumnType];

const sized = (name: string, size: string | undefined): string => (size ? `${name}(${size})` : name);

/** From the SQL that Sequelize writes for a type on PostgreSQL. */
const POSTGRESQL: Row[] = [
  [/^(?:VARCHAR|CHARACTER VARYING)(?:\((\d+)\))?$/, (size) => ({ kind: 'text', native: sized('VarChar', size) })],
  [/^CHAR(?:ACTER)?(?:\((\d+)\))?$/, (size = '1') => ({ kind: 'text', native: `Char(${size})` })],
  [/^TEXT$/, () => ({ kind: 'text' })],
  [/^CITEXT$/, () => ({ kind: 'text', native: 'Citext' })],
  [/^UUID$/, () => ({ kind: 'uuid', native: 'Uuid' })],
  [/^INT(?:EGER)?$/, () => ({ kind: 'int' })],
  [/^(?:SMALLINT|TINYINT|MEDIUMINT)$/, () => ({ kind: 'int', native: 'SmallInt' })],
  [/^BIGINT$/, () => ({ kind: 'bigint' })],
  [/^REAL$/, () => ({ kind: 'float', native: 'Real' })],
  [
    /^(?:DOUBLE PRECISION|FLOAT)(?:\((\d+)\))?$/,
    (bits) => ({ kind: 'float', native: Number(bits) <= 24 ? 'Real' : undefined }),
  ],
  [/^(?:DECIMAL|NUMERIC)$/, () => ({ kind: 'decimal', native: 'Decimal' })],
  [
    /^(?:DECIMAL|NUMERIC)\((\d+)(?:, ?(\d+))?\)$/,
    (digits, scale = '0') => ({ kind: 'decimal', native: `Decimal(${digits}, ${scale})`, scale: Number(scale) }),
  ],
  [/^BOOL(?:EAN)?$/, () => ({ kind: 'boolean' })],
  [/^(?:TIMESTAMP WITH TIME ZONE|TIMESTAMPTZ)$/, () => ({ kind: 'date', native: 'Timestamptz(6)' })],
  [/^TIMESTAMP(?: WITHOUT TIME ZONE)?$/, () => ({ kind: 'date', native: 'Timestamp(6)' })],
  [/^INET$/, () => ({ kind: 'text', native: 'Inet' })],
  [/^DATE$/, () => ({ kind: 'day', native: 'Date' })],
  [/^TIME$/, () => ({ kind: 'time', native: 'Time(6)' })],
  [/^BYTEA$/, () => ({ kind: 'bytes' })],
  [/^JSON$/, () => ({ kind: 'json', native: 'Json' })],
  [/^JSONB$/, () => ({ kind: 'json' })],
];

const SIZES: Record<string, string> = { TINY: 'Tiny', SMALL: 'Small', MEDIUM: 'Medium', LONG: 'Long', BIG: 'Big' };

const decimal =
  (usualDigits: string) =>
  (digits = usualDigits, scale = '0'): ColumnType => ({
    kind: 'decimal',
    native: `Decimal(${digits}, ${scale})`,
    scale: Number(scale),
  });

const MYSQL: Row[] = [
  [/^VARCHAR\((\d+)\)(?: BINARY)?$/, (size) => ({ kind: 'text', native: `VarChar(${size})` })],
  [/^CHAR\((\d+)\)(?: BINARY)?$/, (size) => ({ kind: 'text', native: `Char(${size})` })],
  [/^(TINY|MEDIUM|LONG)?TEXT$/, (size = '') => ({ kind: 'text', native: `${SIZES[size] ?? ''}Text` })],
  [/^(?:TINYINT\(1\)|BOOL(?:EAN)?)$/, () => ({ kind: 'boolean' })],
  [
    /^(TINY|SMALL|MEDIUM|BIG)?INT(?:EGER)?(?:\(\d+\))?( UNSIGNED)?( ZEROFILL)?$/,
    (size = '', unsigned, zeros) => {
      const native = `${(unsigned ?? zeros) ? 'Unsigned' : ''}${SIZES[size] ?? ''}Int`;
      return { kind: size === 'BIG' ? 'bigint' : 'int', native: /^(Big)?Int$/.test(native) ? undefined : native };
    },
  ],
  [/^FLOAT(?:\(.*\))?(?: UNSIGNED)?$/, () => ({ kind: 'float', native: 'Float' })],
  [/^(?:DOUBLE(?: PRECISION)?|REAL)(?:\(.*\))?(?: UNSIGNED)?$/, () => ({ kind: 'float' })],
  [/^(?:DECIMAL|NUMERIC)(?:\((\d+)(?:, ?(\d+))?\))?(?: UNSIGNED)?$/, decimal('10')],
  [
    /^DATETIME(?:\((\d)\))?$/,
    (digits = '0') => ({ kind: 'date', native: digits === '3' ? undefined : `DateTime(${digits})` }),
  ],
  [/^TIMESTAMP(?:\((\d)\))?$/, (digits = '0') => ({ kind: 'date', native: `Timestamp(${digits})` })],
  [/^DATE$/, () => ({ kind: 'day', native: 'Date' })],
  [/^TIME$/, () => ({ kind: 'time', native: 'Time(0)' })],
  [
    /^(TINY|MEDIUM|LONG)?BLOB$/,
    (size = '') => ({ kind: 'bytes', native: size === 'LONG' ? undefined : `${SIZES[size] ?? ''}Blob` }),
  ],
  [/^JSON$/, () => ({ kind: 'json' })],
];

const SQL_SERVER: Row[] = [
  [
    /^(N?)VARCHAR\((\d+|MAX)\)$/,
    (wide, size) => ({ kind: 'text', native: `${wide}VarChar(${size!.replace('MAX', 'Max')})` }),
  ],
  [/^(N?)CHAR\((\d+)\)$/, (wide, size) => ({ kind: 'text', native: `${wide}Char(${size})` })],
  [/^UNIQUEIDENTIFIER$/, () => ({ kind: 'uuid', native: 'UniqueIdentifier' })],
  [/^BIT$/, () => ({ kind: 'boolean' })],
  [/^(TINY|SMALL)?INT(?:EGER)?$/, (size) => ({ kind: 'int', native: size && `${SIZES[size]}Int` })],
  [/^BIGINT$/, () => ({ kind: 'bigint' })],
  [/^REAL$/, () => ({ kind: 'float', native: 'Real' })],
  [
    /^(?:DOUBLE PRECISION|FLOAT)(?:\((\d+)\))?$/,
    (bits) => ({ kind: 'float', native: Number(bits) <= 24 ? 'Real' : undefined }),
  ],
  [/^(?:DECIMAL|NUMERIC)(?:\((\d+)(?:, ?(\d+))?\))?$/, decimal('18')],
  [/^DATETIMEOFFSET$/, () => ({ kind: 'date', native: 'DateTimeOffset' })],
  [/^DATETIME(2)?$/, (second) => ({ kind: 'date', native: second ? undefined : 'DateTime' })],
  [/^DATE$/, () => ({ kind: 'day', native: 'Date' })],
  [/^TIME$/, () => ({ kind: 'time', native: 'Time' })],
  [
    /^(VAR)?BINARY\((\d+|MAX)\)$/,
    (varies, size) => ({ kind: 'bytes', native: size === 'MAX' ? undefined : `${varies ? 'Var' : ''}Binary(${size})` }),
  ],
];

/** SQLite has no native types, so its models are read as for PostgreSQL. */
const TYPES: Record<Provider, Row[]> = {
  postgresql: POSTGRESQL,
  sqlite: POSTGRESQL,
  mysql: MYSQL,
  sqlserver: SQL_SERVER,
};

export function columnType(sql: string, provider: Provider): ColumnType {
  const element = sql.toUpperCase().replace(/\[\]$/, '');
  const list = element.length < sql.length;
  for (const [pattern, make] of TYPES[provider]) {
    const match = pattern.exec(element);
    if (!match || (list && provider !== 'postgresql')) continue;
    const type = make(...match.slice(1));
    if (provider !== 'sqlite') return { ...type, list };
    if (type.kind === 'day') return { kind: 'day', isDayText: true };
    return { kind: type.kind === 'uuid' ? 'text' : type.kind };
  }
  return { kind: 'unsupported', native: sql.toLowerCase() };
}
