import type { ts } from 'ts-morph';
import { lookUp } from '../../../analysis/collections.js';
import { pairsOf } from '../../../analysis/literals.js';
import { excerpt } from '../../../analysis/source.js';
import { operandHelper } from '../../../client/mongoose/helpers.js';
import type { Collection } from '../../../schema-converters/document-model.js';
import type { Operand, Target } from '../../document-query.js';
import { leave } from '../../reasons.js';
import type { Context } from './context.js';
import type { Settings } from './settings.js';
import { nameOf, requirePath, textOf } from './values.js';

type Direction = 'asc' | 'desc';

const DIRECTIONS: Record<string, Direction> = {
  1: 'asc',
  asc: 'asc',
  ascending: 'asc',
  '-1': 'desc',
  desc: 'desc',
  descending: 'desc',
};

function keysOf(node: ts.Expression, context: Context): [string, Direction][] {
  const dynamic = (part: ts.Node): never => leave('dynamic-options', `the order ${excerpt(part)} is not written out`);
  const pairs = pairsOf(node);
  if (pairs)
    return pairs.map(({ name, value }) => [
      nameOf(name, 'dynamic-options'),
      lookUp(DIRECTIONS, String(context.known(value)?.value)) ?? dynamic(value),
    ]);
  const names = (textOf(node, context) ?? dynamic(node)).split(/\s+/).filter(Boolean);
  return names.map((name) => (name.startsWith('-') ? [name.slice(1), 'desc'] : [name, 'asc']));
}

export function readOrder(model: Collection, settings: Settings, context: Context): Target['order'] {
  return [...new Map(settings.each('sort').flatMap((node) => keysOf(node, context)))].map(([name, direction]) => {
    const path = requirePath(model, name);
    if (path.some(({ list }) => list) || !operandHelper(path.at(-1)!))
      leave('column-type', `Prisma cannot sort by ${name}`);
    return { path, direction };
  });
}

/** The value of `limit` or `skip`. For both, 0 is as good as none. */
export function readCount(node: ts.Expression | undefined, context: Context): Operand | undefined {
  const known = node && context.known(node);
  if (!node || known?.value === 0) return undefined;
  return { node, fits: known?.type === 'int' && Number(known.value) > 0 };
}
