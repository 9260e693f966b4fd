import { ts } from 'ts-morph';
import { reachable } from '../../../analysis/collections.js';
import { FunctionThing } from '../../../analysis/flow/functions.js';
import { Data, List } from '../../../analysis/flow/lists.js';
import { PlainObject } from '../../../analysis/flow/objects.js';
import type { Thing } from '../../../analysis/flow/thing.js';
import type { Known } from '../../../analysis/known-values.js';
import { constantValue } from '../../../analysis/scope.js';
import { excerpt } from '../../../analysis/source.js';
import { isFunction, unwrap } from '../../../analysis/syntax.js';
import type { Field } from '../../../schema-converters/data-model.js';
import type { Value } from '../../query.js';
import { leave } from '../../reasons.js';
import { LibraryThing } from '../flow/library.js';
import { RowThing } from '../flow/row.js';
import type { Context } from './context.js';

/** Whether Prisma takes such a value for a field as it is. */
export function fits(known: Known | undefined, field: Field, allowNull: boolean): boolean {
  if (
    !known ||
    field.list ||
    (field.dropsMilliseconds && known.type !== 'null') ||
    field.kind === 'json' ||
    (known.nullable && !(allowNull && field.nullable))
  )
    return false;
  if (known.type === 'null') return true;
  switch (field.kind) {
    case 'text':
    case 'uuid':
      return known.type === 'text' && !String(known.value).includes('\0');
    case 'int':
      return known.type === 'int' && (field.native !== 'SmallInt' || Math.abs(Number(known.value ?? 0)) < 2 ** 15);
    case 'float':
      return known.type === 'int' || known.type === 'float';
    case 'enum':
      return field.enum!.values.some(({ name, value }) => value === known.value && name === value);
    default:
      return known.type === field.kind;
  }
}

const partsOf = (thing: Thing): Thing[] =>
  thing.constructor === PlainObject || thing instanceof List ? (thing as PlainObject).contents : [];

/** Everything in a value, however deep. */
export const contentsOf = (things: Thing[]): Set<Thing> => reachable(things, partsOf);

/** A package's function may hand back what it is given, so the arguments in an expression count as well. */
function mentions(
  node: ts.Expression,
  context: Pick<Context, 'thingsAt'>,
  test: (thing: LibraryThing) => unknown,
): boolean {
  const inner = unwrap(node);
  const written = (ts.isIdentifier(inner) && constantValue(inner)) || inner;
  const isQuery = (part: ts.Node): boolean => ts.isAwaitExpression(part) || isFunction(part);
  const visit = (part: ts.Node): boolean =>
    !isQuery(part) &&
    (context.thingsAt(part).some((thing) => thing instanceof LibraryThing && test(thing)) ||
      (part.forEachChild(visit) ?? false));
  return visit(written);
}

/** One value may lead to most objects of a large project, and is asked about for each use of each row. */
const freeOfSql = new WeakSet<Thing>();

export function holdsSql(things: Thing[]): boolean {
  const unchecked = (some: Thing[]): Thing[] => some.filter((thing) => !freeOfSql.has(thing));
  const reached = [...reachable(unchecked(things), (thing) => unchecked(partsOf(thing)))];
  if (reached.some((thing) => thing instanceof LibraryThing && thing.isSql)) return true;
  for (const thing of reached) freeOfSql.add(thing);
  return false;
}

export function requireNoSql(node: ts.Expression, context: Pick<Context, 'thingsAt'>): void {
  if (holdsSql(context.thingsAt(node)) || mentions(node, context, ({ isSql }) => isSql))
    leave('raw-sql', `${excerpt(node)} may hold SQL`);
}

/** A value that a column is compared with. An object that the application built may be operators, so it stops the rule. */
export function operand(node: ts.Expression, field: Field, allowNull: boolean, context: Context): Value {
  requireNoSql(node, context);
  const isInstant = ts.isNewExpression(unwrap(node)) || /^(date|null)$/.test(context.known(node)?.type ?? '');
  if (field.kind === 'date' && !isInstant) context.requireLocalZone();
  const things = context
    .thingsAt(node)
    .flatMap((thing) => (thing.constructor === List ? (thing as List).contents : thing));
  const isBuilt = (thing: Thing): boolean =>
    thing instanceof RowThing ||
    (thing instanceof PlainObject &&
      !(thing instanceof Data || thing instanceof List || thing instanceof FunctionThing));
  if (things.some(isBuilt) || mentions(node, context, ({ operator }) => operator))
    leave('dynamic-filter', `${excerpt(node)} may be an object`);
  return { kind: 'source', node, fits: fits(context.known(node), field, allowNull) };
}

/** `row.name`, as the value for a field. */
export function rowValue(
  { node: row, of }: { node: ts.Expression; of?: string[] },
  name: string,
  field: Field,
  allowNull: boolean,
  context: Context,
): Value {
  return { kind: 'property', object: row, name, of, fits: fits(context.knownProperty(row, name), field, allowNull) };
}

export const NULL: Value = { kind: 'constant', value: null, fits: true };
