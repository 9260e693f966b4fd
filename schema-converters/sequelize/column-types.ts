import type { ColumnType, Provider } from '../data-model.js';

type Row = [sql: RegExp, type: (...sizes: (string | undefined)[]) => ColumnType];

const sized = (name: string, size: string | undefined): string => (size ? `${name}(${size})` : name);

/** From the SQL that Sequelize writes for a type on PostgreSQL. */
const TYPES: Row[] = [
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
  [/^DATE$/, () => ({ kind: 'day', native: 'Date' })],
  [/^TIME$/, () => ({ kind: 'time', native: 'Time(6)' })],
  [/^BYTEA$/, () => ({ kind: 'bytes' })],
  [/^JSON$/, () => ({ kind: 'json', native: 'Json' })],
  [/^JSONB$/, () => ({ kind: 'json' })],
];

export function columnType(sql: string, provider: Provider): ColumnType {
  const element = sql.toUpperCase().replace(/\[\]$/, '');
  const list = element.length < sql.length;
  for (const [pattern, make] of TYPES) {
    const match = pattern.exec(element);
    if (!match || (list && provider === 'sqlite')) continue;
    const type = make(...match.slice(1));
    if (provider === 'postgresql') return { ...type, list };
    return { kind: type.kind === 'uuid' ? 'text' : type.kind };
  }
  return { kind: 'unsupported', native: sql.toLowerCase() };
}
