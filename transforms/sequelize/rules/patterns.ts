import { ts } from 'ts-morph';
import { constantValue } from '../../../analysis/scope.js';
import { excerpt } from '../../../analysis/source.js';
import { unwrap } from '../../../analysis/syntax.js';
import type { Pattern, Value } from '../../query.js';
import { leave } from '../../reasons.js';
import type { Context } from './context.js';
import { requireNoSql } from './values.js';

type Part = string | ts.Expression;

/** The pieces of a template or of a chain of `+` that starts or ends with text. */
export function patternParts(expression: ts.Expression, context: Context): Part[] {
  const node = unwrap(expression);
  if (ts.isStringLiteralLike(node)) return [node.text];
  if (ts.isTemplateExpression(node))
    return [node.head.text, ...node.templateSpans.flatMap((span) => [span.expression, span.literal.text])];
  const isJoin =
    ts.isBinaryExpression(node) &&
    node.operatorToken.kind === ts.SyntaxKind.PlusToken &&
    context.known(node)?.type === 'text';
  return isJoin ? [...patternParts(node.left, context), ...patternParts(node.right, context)] : [node];
}

/** The text of a value, however it is given. */
export function textValue(parts: Part[], context: Context): Value {
  const kept = parts.filter((part) => part !== '');
  const [only] = kept;
  for (const part of kept) if (typeof part !== 'string') requireNoSql(part, context);
  const known = kept.length === 1 && typeof only === 'object' ? context.known(only) : undefined;
  return known?.type === 'text' && !known.nullable
    ? { kind: 'source', node: only as ts.Expression, fits: true }
    : { kind: 'text', parts: kept, fits: true };
}

/**
 * Prisma has no LIKE, but puts `%` around a value and leaves the wildcards in it alone. So a pattern converts when
 * it starts or ends with `%`.
 */
export function likePattern(
  node: ts.Expression,
  insensitive: boolean,
  context: Context,
): { pattern: Pattern; value: Value } {
  const held = ts.isIdentifier(node) ? constantValue(node) : undefined;
  const parts = patternParts(held ?? node, context).filter((part) => part !== '');
  const strip = (index: number, wildcard: RegExp): boolean => {
    const part = parts.at(index);
    if (typeof part !== 'string' || !wildcard.test(part)) return false;
    parts.splice(index, 1, part.replace(wildcard, ''));
    return true;
  };
  const [open, close] = [strip(0, /^%/), strip(-1, /(?<!\\)%$/)];
  const pattern = open && close ? 'contains' : open ? 'endsWith' : close ? 'startsWith' : 'equals';
  const isPlainText = parts.every((part) => typeof part === 'string' && !/[%_\\]/.test(part));
  // An insensitive `equals` is an ILIKE with the value as its pattern.
  const isText = context.known(node)?.type === 'text' && !context.known(node)?.nullable;
  if (pattern === 'equals' && !(context.provider === 'postgresql' && (isPlainText || (insensitive && isText))))
    leave('dynamic-filter', `the pattern ${excerpt(node)} does not start or end with a written-out %`);
  if (held && pattern !== 'equals') return { pattern, value: { kind: 'inner', node, open, close, fits: true } };
  return { pattern, value: textValue(held ? [node] : parts, context) };
}
