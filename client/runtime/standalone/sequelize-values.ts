import validator from 'validator';

export const isMatch = (text: string, pattern: RegExp | string, flags?: string): boolean =>
  text.search(pattern instanceof RegExp ? pattern : new RegExp(pattern, flags)) >= 0;

export const hasPart = (text: string, part: string): boolean => Boolean(part) && text.includes(part);

/** The checks that a model's `validate` may name. Text that is no number passes `min` and `max`. */
export const validators = {
  ...validator,
  is: isMatch,
  regex: isMatch,
  not: (text: string, pattern: RegExp | string, flags?: string) => !isMatch(text, pattern, flags),
  notRegex: (text: string, pattern: RegExp | string, flags?: string) => !isMatch(text, pattern, flags),
  contains: hasPart,
  notContains: (text: string, part: string) => !hasPart(text, part),
  notIn: (text: string, values: string[]) => !validator.isIn(text, values),
  notNull: (value: unknown) => value != null,
  isNull: validator.isEmpty,
  notEmpty: (text: string) => /\S/.test(text),
  len: validator.isLength,
  min: (text: string, least: number) => Number.isNaN(parseFloat(text)) || parseFloat(text) >= least,
  max: (text: string, most: number) => Number.isNaN(parseFloat(text)) || parseFloat(text) <= most,
  isDecimal: (text: string) => /^(?!$)(-?\d+)?(\.\d*)?(e[+-]?\d+)?$/i.test(text),
  isDate: (text: string) => !Number.isNaN(Date.parse(text)),
  isUrl: (text: string) => validator.isURL(text),
  isIPv4: (text: string) => validator.isIP(text, 4),
  isIPv6: (text: string) => validator.isIP(text, 6),
} as unknown as Record<string, (...given: unknown[]) => unknown>;
