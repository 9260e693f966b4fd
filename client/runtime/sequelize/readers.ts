/** Applies a conversion to a value that may be null. */
export function unlessNull<In, Out>(value: In, convert: (value: NonNullable<In>) => Out): Out | Extract<In, null> {
  return value == null ? (null as never) : convert(value);
}

export const dayText = (date: Date): string => date.toISOString().slice(0, 10);

export const timeText = (date: Date): string =>
  date
    .toISOString()
    .slice(11, 23)
    .replace(/\.?0*$/, '');

/** A BIGINT is a number, or a text where a number would lose digits. */
export const numberIfSafe = (value: bigint): number =>
  Number.isSafeInteger(Number(value)) ? Number(value) : (value.toString() as never);
