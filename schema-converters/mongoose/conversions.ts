import type { ts } from 'ts-morph';
import { pairsOf } from '../../analysis/literals.js';
import { booleanOf, keyOf } from '../../analysis/syntax.js';

/** Whether a converted document's `toObject` and `toJSON` take the options that a call gives. */
export function hasKeptOptions({ arguments: [options, ...more] }: ts.CallExpression): boolean {
  const isKept = (key: string | undefined, value: boolean | undefined): boolean =>
    key === 'versionKey' ? value === false : (key === 'virtuals' || key === 'getters') && value !== undefined;
  return (
    !options ||
    (more.length === 0 && !!pairsOf(options)?.every(({ name, value }) => isKept(keyOf(name), booleanOf(value))))
  );
}
