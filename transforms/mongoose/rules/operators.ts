import { ts } from 'ts-morph';
import { lookUp } from '../../../analysis/collections.js';
import { itemsOf, pairsOf, type Pair } from '../../../analysis/literals.js';
import { constantValue } from '../../../analysis/scope.js';
import { excerpt } from '../../../analysis/source.js';
import { unwrap } from '../../../analysis/syntax.js';
import type { DocumentField } from '../../../schema-converters/document-model.js';
import type { Condition } from '../../document-query.js';
import { leave } from '../../reasons.js';
import type { Context } from './context.js';
import { isRegExpCall, mayBePattern } from './sources.js';
import { listOperand, nameOf, operand, textOf } from './values.js';

/** A condition, and whether it is its opposite that must hold. */
export type Test = Condition & { negated?: boolean };

interface Meaning {
  /** Prisma's operator on a single value, and on a list. */
  value?: Condition['operator'];
  list?: Condition['operator'];
  takesList?: true;
  negated?: true;
}

const OPERATORS: Record<string, Meaning> = {
  $eq: { value: 'equals', list: 'has' },
  $ne: { value: 'equals', list: 'has', negated: true },
  $gt: { value: 'gt' },
  $gte: { value: 'gte' },
  $lt: { value: 'lt' },
  $lte: { value: 'lte' },
  $in: { value: 'in', list: 'hasSome', takesList: true },
  $nin: { value: 'in', list: 'hasSome', takesList: true, negated: true },
  $all: { list: 'hasEvery', takesList: true },
};

/** The flags of a regular expression that is written out, here or in a constant. */
function flagsOf(expression: ts.Expression, context: Context): string | undefined {
  const given = unwrap(expression);
  const node = ts.isIdentifier(given) ? (constantValue(given) ?? given) : given;
  if (ts.isRegularExpressionLiteral(node)) return node.text.slice(node.text.lastIndexOf('/') + 1);
  if (!isRegExpCall(node)) return undefined;
  const flags = node.arguments?.[1];
  return flags
    ? (textOf(flags, context) ?? leave('dynamic-filter', `the flags ${excerpt(flags)} are not written out`))
    : '';
}

/** Prisma only has `i`. The driver sends `g` as the server's `s`, under which a dot matches a line break, and drops `s`. */
function withInlineFlags(source: string, flags: string): string {
  const plain = source.replace(/\\./g, '');
  const inline = (flags.includes('m') ? 'm' : '') + (flags.includes('g') && plain.includes('.') ? 's' : '');
  return (inline && `(?${inline})`) + source;
}

function pattern(
  node: ts.Expression,
  options: ts.Expression | undefined,
  field: DocumentField,
  context: Context,
): Test {
  if (field.type !== 'String' || field.list) leave('unknown-operator', `it matches ${field.path} against a pattern`);
  const given = options ? (textOf(options, context) ?? leave('dynamic-filter', `$options is ${excerpt(options)}`)) : '';
  const flags = flagsOf(node, context) ?? '';
  if (!/^i*$/.test(given)) leave('unknown-operator', `Prisma has no option "${given}" for a pattern`);
  const literal = unwrap(node);
  const value = ts.isRegularExpressionLiteral(literal)
    ? { constant: withInlineFlags(literal.text.slice(1, literal.text.lastIndexOf('/')), flags), fits: true }
    : { node, fits: context.known(node)?.type === 'text' && !context.known(node)!.nullable };
  return { operator: 'contains', value, insensitive: (given + flags).includes('i'), from: node };
}

/** The operators in `{ $gt: 1, $lt: 5 }`, if that is what it is. */
export function operatorsOf(node: ts.Expression): Pair[] | undefined {
  const pairs = pairsOf(node);
  return pairs?.some(({ name }) => nameOf(name, 'dynamic-filter').startsWith('$')) ? pairs : undefined;
}

export function existence(node: ts.Expression, context: Context): boolean {
  return Boolean(context.known(node)?.value ?? leave('dynamic-filter', `$exists is ${excerpt(node)}`));
}

function equality(node: ts.Expression, field: DocumentField, context: Context): Test {
  if (flagsOf(node, context) !== undefined) return pattern(node, undefined, field, context);
  if (itemsOf(node)) return { operator: field.list ? 'equalsList' : 'in', value: listOperand(node, field, context) };
  if (field.list && mayBePattern(node, context))
    leave('unknown-operator', `it may match ${field.path} against a pattern`);
  if (field.list && context.known(node)?.type === 'null')
    leave('column-type', `Prisma cannot tell whether the list ${field.path} is missing`);
  return { operator: field.list ? 'has' : 'equals', value: operand(node, field, context) };
}

/** What one operator asks. `all` are those beside it. */
export function testsOf(
  key: string,
  value: ts.Expression,
  all: Pair[],
  field: DocumentField,
  context: Context,
): Test[] {
  const sibling = (other: string): ts.Expression | undefined =>
    all.find((pair) => nameOf(pair.name, 'dynamic-filter') === other)?.value;
  if (key === '$options' && sibling('$regex')) return [];
  if (key === '$regex') return [pattern(value, sibling('$options'), field, context)];
  if (key === '$exists' && !field.list && field.path !== '_id')
    return [{ operator: 'isSet', value: { constant: existence(value, context), fits: true } }];
  if (key === '$size' && field.list && context.known(value)?.value === 0)
    return [{ operator: 'isEmpty', value: { constant: true, fits: true } }];
  if (key === '$not' || (key === '$elemMatch' && field.list)) {
    const [only, ...others] = readTests(value, field, context);
    if (only && others.length === 0 && key === '$not') return [{ ...only, negated: !only.negated }];
    if (only && others.length === 0 && !only.negated && /^has(Some)?$/.test(only.operator)) return [only];
  }
  const meaning = lookUp(OPERATORS, key);
  const operator = field.list ? meaning?.list : meaning?.value;
  if (!meaning || !operator || (field.type === 'Boolean' && /^[gl]t/.test(operator)))
    return leave('unknown-operator', `it has ${key} on ${field.path}`);
  if (field.list && !meaning.takesList) return [{ ...equality(value, field, context), negated: meaning.negated }];
  if (!meaning.takesList && mayBePattern(value, context)) leave('unknown-operator', `it has ${key} with a pattern`);
  return [
    { operator, value: (meaning.takesList ? listOperand : operand)(value, field, context), negated: meaning.negated },
  ];
}

/** What a value or an object of operators asks of a scalar field, or of a list of scalars. */
export function readTests(node: ts.Expression, field: DocumentField, context: Context): Test[] {
  const pairs = operatorsOf(node);
  if (!pairs) return [equality(node, field, context)];
  return pairs.flatMap((pair) =>
    testsOf(nameOf(pair.name, 'dynamic-filter'), pair.value, pairs, field, context).map((test) => ({
      ...test,
      from: pair.name.parent,
    })),
  );
}
