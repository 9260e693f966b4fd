import { numberIfSafe } from '../readers.js';
import { asText, invalid, refuseAsDatabase } from '../refusals.js';
import { cast, INTEGER, NUMBER, toDate, type Cast } from '../values.js';

/** mysql2 sends a number in binary, and the server rounds such a half to the even side. */
export const bindsNumbers: boolean = true;

/** The number that a value is stored as in strict mode; NaN where the server refuses it. */
export function storedNumber(value: unknown): number {
  return typeof value === 'boolean' || NUMBER.test(asText(value)) ? Number(value) : NaN;
}

export function storedInteger(value: unknown): number {
  const number = storedNumber(value);
  const whole = Math.sign(number) * Math.round(Math.abs(number));
  const isTie = bindsNumbers && typeof value === 'number' && Math.abs(whole - number) === 0.5;
  return isTie && whole % 2 !== 0 ? whole - Math.sign(number) : whole;
}

export const toText = cast((text, value) => {
  if (Number.isNaN(value)) return invalid('text', text);
  return typeof value === 'boolean' ? String(Number(value)) : text;
});

export const toInt = cast((text, value) =>
  Number.isSafeInteger(storedInteger(value)) ? storedInteger(value) : invalid('integer', text),
);

export const toBigInt = cast((text, value) => {
  if (INTEGER.test(text)) return BigInt(text);
  return Number.isFinite(storedInteger(value)) ? BigInt(storedInteger(value)) : invalid('bigint', text);
});

export const toFloat = cast((text, value) =>
  Number.isFinite(storedNumber(value)) ? storedNumber(value) : invalid('double', text),
);

export const toDecimal = cast((text, value) => {
  if (NUMBER.test(text)) return text.trim();
  return typeof value === 'boolean' ? String(Number(value)) : invalid('decimal', text);
});

/** The column could hold other numbers than 0 and 1, but Prisma can neither write nor read them. */
export const toBoolean = cast((text, value) => {
  const number = value === 'true' || value === 'false' ? Number(value === 'true') : storedInteger(value);
  return !Array.isArray(value) && (number === 0 || number === 1) ? number === 1 : invalid('boolean', text);
});

/** The name of the value that a text or a position stands for. Spaces at the end do not count. */
export function enumName<T>(
  names: readonly (readonly [string, T])[],
  value: unknown,
  ignoresCase: boolean,
): T | undefined {
  const plain = (text: string): string => (ignoresCase ? text.toLowerCase() : text).replace(/ +$/, '');
  const found = typeof value === 'string' ? names.find(([text]) => plain(text) === plain(value)) : undefined;
  return (found ?? (typeof value === 'number' || typeof value === 'boolean' ? names[Number(value) - 1] : []))?.[1];
}

/** `names` has each stored value, in order, with its name in schema.prisma. */
export function mysqlEnum<T extends string>(names: readonly (readonly [string, T])[], ignoresCase: boolean): Cast<T> {
  return cast(
    (text, value) =>
      enumName(names, value, ignoresCase) ??
      (typeof value === 'string' && /^\d+$/.test(text) ? names[Number(text) - 1]?.[1] : undefined) ??
      refuseAsDatabase('WARN_DATA_TRUNCATED', `Data truncated: "${text}" is no value of the enum`),
  );
}

export function wideInteger(value: bigint): unknown {
  return numberIfSafe(value);
}

export function withoutMilliseconds(date: Date): Date {
  return date instanceof Date ? new Date(Math.floor(date.getTime() / 1000) * 1000) : date;
}

export function toSecond(value: unknown): Date {
  return withoutMilliseconds(toDate(value));
}

export const isForDates = (convert: unknown): boolean => convert === toDate || convert === toSecond;
