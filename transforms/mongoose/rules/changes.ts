import { ts } from 'ts-morph';
import { lookUp } from '../../../analysis/collections.js';
import { itemsOf, pairsOf, type Pair } from '../../../analysis/literals.js';
import { excerpt } from '../../../analysis/source.js';
import { keyOf, propertyOf, unwrap } from '../../../analysis/syntax.js';
import { operandHelper } from '../../../client/mongoose/helpers.js';
import { fieldAt, type Collection, type DocumentField } from '../../../schema-converters/document-model.js';
import type { Change, Operation, Part } from '../../document-query.js';
import { leave } from '../../reasons.js';
import { isArray } from '../flow/lists.js';
import { innerFields, requireKnownDefaults, requireSettable, requireUpdateValidators } from './behaviour.js';
import type { Context } from './context.js';
import { givenFields, isWrittenWhole, seenKeys } from './data.js';
import { heldUpdates } from './held-updates.js';
import { operatorsOf } from './operators.js';
import { mayBePattern } from './sources.js';
import { fits, nameOf, objectsAt, requirePath } from './values.js';

type Operands = Pick<Operation, 'value' | 'isList'>;
type Reader = (node: ts.Expression, field: DocumentField, context: Context) => Operands | undefined;

const mayHaveOperators = (node: ts.Expression, context: Context): boolean =>
  objectsAt(node, context).some(({ names }) => names.some((name) => name.startsWith('$')));

/** One item, or a list of them under `wrapper`. */
function items(node: ts.Expression, wrapper: string, context: Context): Operands | undefined {
  const operators = operatorsOf(node);
  const list = propertyOf(node, wrapper);
  if (operators) return list && operators.length === 1 ? { value: list, isList: true } : undefined;
  return itemsOf(node) || mayHaveOperators(node, context) ? undefined : { value: node };
}

/** `$pull` on subdocuments is a filter. Only equalities on plain fields are understood. */
function isPlainMatch(node: ts.Expression, field: DocumentField, context: Context): boolean {
  const isEquality = ({ name, value }: Pair): boolean => {
    const inner = fieldAt(field.shape!, keyOf(name));
    return (
      !!inner &&
      !inner.list &&
      !!operandHelper(inner) &&
      !pairsOf(value) &&
      !mayHaveOperators(value, context) &&
      !mayBePattern(value, context)
    );
  };
  const pairs = pairsOf(node) ?? [];
  return pairs.length > 0 && pairs.every(isEquality);
}

const isScalarList = (field: DocumentField): boolean => field.list && operandHelper(field) !== undefined;

/** Each update operator but `$set`. A reader gives `undefined` for a use that Prisma has no way to say. */
const OPERATORS: Record<string, [Operation['kind'], Reader]> = {
  $unset: ['unset', (_, field) => (field.list || field.type === 'Mixed' || field.type === 'Map' ? undefined : {})],
  $inc: ['increment', (value, field) => (field.type === 'Number' && !field.list ? { value } : undefined)],
  $push: ['push', (node, field, context) => (field.list ? items(node, '$each', context) : undefined)],
  $addToSet: ['addToSet', (node, field, context) => (isScalarList(field) ? items(node, '$each', context) : undefined)],
  $pull: [
    'pull',
    (node, field, context) => {
      if (field.list && field.shape) return isPlainMatch(node, field, context) ? { value: node } : undefined;
      return isScalarList(field) && !mayBePattern(propertyOf(node, '$in') ?? node, context)
        ? items(node, '$in', context)
        : undefined;
    },
  ],
  $pullAll: ['pull', (value, field) => (isScalarList(field) ? { value, isList: true } : undefined)],
};

function readOperations(model: Collection, key: string, node: ts.Expression, context: Context): Operation[] {
  const [kind, read] = lookUp(OPERATORS, key) ?? leave('unknown-operator', `it has ${key}`);
  return (pairsOf(node) ?? leave('dynamic-options', `${key} is ${excerpt(node)}`)).map(({ name, value }) => {
    const path = nameOf(name, 'dynamic-options');
    const fields = requirePath(model, path);
    const field = fields.at(-1)!;
    // Prisma would make the object around the field, where MongoDB leaves it missing.
    const isReachable =
      field !== model.discriminator &&
      !fields.slice(0, -1).some(isWrittenWhole) &&
      !(fields.length > 1 && (kind === 'unset' || kind === 'pull'));
    const operands =
      (isReachable && read(value, field, context)) ||
      leave('unknown-operator', `it has ${key} on ${path} with ${excerpt(value)}`);
    return { path, field, kind, ...operands, from: name.parent };
  });
}

function partsOf(given: ts.Expression): Part[] {
  const pairs = pairsOf(given);
  if (!pairs?.every(({ name }) => keyOf(name))) return [{ spread: given }];
  return pairs.map(({ name, value }) => ({ path: keyOf(name)!, value, from: name.parent }));
}

function fitsAsChange(
  model: Collection,
  { parts, operations, validates }: Omit<Change, 'fits'>,
  context: Context,
): boolean {
  const isPlain = (path: string, value: ts.Expression | undefined, list: boolean): boolean => {
    const field = fieldAt(model, path);
    if (
      !field ||
      field.list !== list ||
      field.immutable ||
      field.timestamp ||
      field === model.key ||
      field === model.discriminator ||
      field.setters.length > 0 ||
      field.setter
    )
      return false;
    return !value || fits(context.known(value), field);
  };
  return (
    !validates &&
    parts.length + operations.length > 0 &&
    parts.every((part) => 'path' in part && isPlain(part.path, part.value, false)) &&
    operations.every(
      ({ path, value, kind, isList }) =>
        !isList && kind !== 'addToSet' && kind !== 'pull' && isPlain(path, value, kind === 'push'),
    )
  );
}

function readHeld(model: Collection, name: ts.Identifier, validates: boolean, context: Context): Change | undefined {
  const literals = heldUpdates(name, context);
  if (!literals?.some((each) => operatorsOf(each))) return undefined;
  const branches = literals.map((each) => ({ ...readChange(model, each, validates, context)[0], fits: false }));
  // An object that is given whole, such as a request's body, may still change before the call.
  const isTakenWhole = (part: Part): boolean => 'spread' in part && !ts.isObjectLiteralExpression(part.spread);
  if (branches.some(({ parts }) => parts.some(isTakenWhole))) return undefined;
  return { model, parts: [], operations: [], validates, fits: false, held: { name, branches } };
}

/** Whether it may come to a `{}` that leaves `updatedAt` alone, as before Mongoose 7. Under `$set` or in an upsert it never did. */
export function mayBeIdle({ model, parts, operations }: Omit<Change, 'fits'>, { version }: Context): boolean {
  const isStamped = model.fields.some(({ timestamp }) => timestamp === 'updatedAt');
  return version < 7 && isStamped && operations.length === 0 && parts.every((part) => 'spread' in part);
}

/** An update document, and the values of its `$setOnInsert`. */
export function readChange(
  model: Collection,
  given: ts.Expression | undefined,
  validates: boolean,
  context: Context,
): [Change, Part[]] {
  if (!given) return leave('unknown-option', 'it is given no update');
  const node = unwrap(given);
  if (context.thingsAt(node).some(isArray)) leave('aggregate', 'the update is a pipeline');
  const held = ts.isIdentifier(node) && readHeld(model, node, validates, context);
  if (held) return [held, []];
  const pairs = operatorsOf(node);
  const [parts, onInsert, operations, fields]: [Part[], Part[], Operation[], DocumentField[]] = [[], [], [], []];
  const takeValues = (values: ts.Expression, into: Part[]): void => {
    const operator = seenKeys(values, context).find((key) => key.startsWith('$'));
    if (operator) leave('dynamic-options', `${excerpt(values)} may hold ${operator}`);
    fields.push(...givenFields(model, values, context));
    into.push(...partsOf(values));
  };
  if (!pairs) takeValues(given, parts);
  for (const { name, value } of pairs ?? []) {
    const key = nameOf(name, 'dynamic-options');
    if (key === '$set' || key === '$setOnInsert') takeValues(value, key === '$set' ? parts : onInsert);
    else if (key.startsWith('$')) operations.push(...readOperations(model, key, value, context));
    else {
      const along = requirePath(model, key);
      if (along.slice(0, -1).some(isWrittenWhole)) leave('unknown-attribute', `Prisma cannot write to ${key} alone`);
      fields.push(along.at(-1)!);
      parts.push({ path: key, value, from: name.parent });
    }
  }
  const paths = [...parts, ...operations].flatMap((each) => ('path' in each ? each.path : []));
  const twice = operations.find(({ path }) => paths.indexOf(path) !== paths.lastIndexOf(path));
  if (twice) leave('unknown-operator', `it changes ${twice.path} twice`);
  fields.push(...operations.map(({ field }) => field));
  if (context.version < 6 && fields.includes(model.discriminator!))
    leave('unknown-option', `Mongoose 5 lets it change the discriminator key ${model.discriminator!.path}`);
  requireSettable(model, fields, context.differs);
  requireKnownDefaults(model, innerFields(fields));
  if (validates) requireUpdateValidators(model, fields);
  const change = { model, parts, operations, validates, from: node };
  const stampsIfEmpty = !!pairs && mayBeIdle(change, context);
  return [{ ...change, fits: fitsAsChange(model, change, context), stampsIfEmpty }, onInsert];
}
