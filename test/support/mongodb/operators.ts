import { Context, evalExpr } from 'mingo/core';
import * as accumulator from 'mingo/operators/accumulator';
import * as expression from 'mingo/operators/expression';
import * as pipeline from 'mingo/operators/pipeline';
import * as projection from 'mingo/operators/projection';
import * as query from 'mingo/operators/query';
import { compare, isEqual } from 'mingo/util';

type Operator = (document: never, operands: unknown, options: never) => unknown;

/** mingo compares in an expression as in a query, where null equals an absent field. MongoDB does not. */
const comparing =
  (test: (a: unknown, b: unknown) => boolean): Operator =>
  (document, operands, options) => {
    const [a, b] = (operands as unknown[]).map((operand) => evalExpr(document, operand, options));
    return test(a, b);
  };

/** Prisma sends `{ $and: true }`. */
const withLoneOperand =
  (operator: Operator): Operator =>
  (document, operands, options) =>
    operator(document, Array.isArray(operands) ? operands : [operands], options);

/** PCRE takes flags at the start of a pattern, and JavaScript does not. */
const regexMatch: Operator = (document, operands, options) => {
  const given = evalExpr(document, operands, options) as { input: unknown; regex: string | RegExp; options?: string };
  const { source, flags } = typeof given.regex === 'string' ? { source: given.regex, flags: '' } : given.regex;
  const [, inline = '', rest] = /^(?:\(\?([ms]+)\))?(.*)$/s.exec(source)!;
  return typeof given.input === 'string' && new RegExp(rest!, inline + flags + (given.options ?? '')).test(given.input);
};

/** mingo's operators, corrected where Prisma's queries would show that it is not MongoDB. */
export const context = Context.init({
  accumulator: { ...accumulator },
  pipeline: { ...pipeline },
  projection: { ...projection },
  query: { ...query },
  expression: {
    ...expression,
    $eq: comparing(isEqual),
    $ne: comparing((a, b) => !isEqual(a, b)),
    $lt: comparing((a, b) => compare(a, b) < 0),
    $lte: comparing((a, b) => compare(a, b) <= 0),
    $gt: comparing((a, b) => compare(a, b) > 0),
    $gte: comparing((a, b) => compare(a, b) >= 0),
    $regexMatch: regexMatch,
    $and: withLoneOperand(expression.$and as Operator),
    $or: withLoneOperand(expression.$or as Operator),
  },
} as never);
