import type { ts } from 'ts-morph';
import { lookUp } from '../../../analysis/collections.js';
import { pairsOf } from '../../../analysis/literals.js';
import { excerpt } from '../../../analysis/source.js';
import { operandHelper } from '../../../client/mongoose/helpers.js';
import {
  fieldsAlong,
  withAllFields,
  type Collection,
  type DocumentField,
} from '../../../schema-converters/document-model.js';
import type { Operand, Target } from '../../document-query.js';
import { attempt, leave, Leave } from '../../reasons.js';
import type { Context } from './context.js';
import { seenKeys } from './data.js';
import { textsIn } from './sources.js';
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

function sortablePath(model: Collection, name: string): DocumentField[] {
  const path = requirePath(withAllFields(model), name);
  const isSortable = !path.some(({ list }) => list) && operandHelper(path.at(-1)!);
  return isSortable ? path : leave('column-type', `Prisma cannot sort by ${name}`);
}

export function readOrder(model: Collection, sorts: ts.Expression[], context: Context): Target['order'] {
  const keys = attempt(() => sorts.flatMap((node) => keysOf(node, context)));
  if (keys instanceof Leave) {
    if (sorts.length > 1 || sorts[0]!.getText().includes('$')) throw keys;
    const named = textsIn(sorts[0]!, context).flatMap((text) => text.split(/(?:^|\s+)-?/));
    for (const key of [...named, ...seenKeys(sorts[0]!, context)])
      if (fieldsAlong(withAllFields(model), key)) sortablePath(model, key);
    return [{ node: sorts[0]! }];
  }
  return [...new Map(keys)].map(([name, direction]) => ({ path: sortablePath(model, name), direction }));
}

/** The value of `limit` or `skip`. For both, 0 is as good as none, unless it `replaces` an earlier value. */
export function readCount(node: ts.Expression | undefined, context: Context, replaces = false): Operand | undefined {
  const known = node && context.known(node);
  if (!node || (known?.value === 0 && !replaces)) return undefined;
  return { node, fits: known?.type === 'int' && Number(known.value) > 0 };
}
