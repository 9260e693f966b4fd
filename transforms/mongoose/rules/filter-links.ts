import { ts } from 'ts-morph';
import { areExclusive } from '../../../analysis/branches.js';
import { words } from '../../../analysis/collections.js';
import { excerpt } from '../../../analysis/source.js';
import { calledName } from '../../../analysis/syntax.js';
import type { Collection } from '../../../schema-converters/document-model.js';
import type { Clause } from '../../document-query.js';
import { leave } from '../../reasons.js';
import type { Context } from './context.js';
import { entriesOf } from './entries.js';
import { clausesOf, readFilter } from './filters.js';
import { operatorsOf } from './operators.js';
import { nameOf, textOf } from './values.js';
import { operatorClauses } from './field-clauses.js';

const OPERATOR_LINKS = 'gt gte lt lte ne in nin all regex exists';
const LOGIC_LINKS = 'or and nor';

/** The chained methods that add to a query's filter. */
export const FILTER_LINKS = `where find equals ${OPERATOR_LINKS} ${LOGIC_LINKS}`;

/** A key that a filter sets: an operator on a path, or the whole path. */
interface Key {
  path: string;
  operator?: string;
  node: ts.Node;
}

interface Added {
  link: ts.CallExpression;
  clauses: Clause[];
}

function keysOf(node: ts.Expression, context: Context): Key[] {
  const entries = entriesOf(node, context) ?? leave('dynamic-filter', `${excerpt(node)} is not written out`);
  return entries.flatMap(({ key: path, value }): Key[] => {
    const operators = value && operatorsOf(value)?.map(({ name }) => nameOf(name, 'dynamic-filter'));
    return operators?.map((operator) => ({ path, operator, node })) ?? [{ path, node }];
  });
}

/** Mongoose merges the conditions into one object, where a later one may take the place of an earlier one. */
function requireDistinct(keys: Key[]): void {
  const clash = (a: Key, b: Key): boolean =>
    a.path === b.path && (!a.operator || !b.operator || a.operator === b.operator);
  for (const key of keys)
    if (keys.some((other) => other.node !== key.node && clash(key, other) && !areExclusive(key.node, other.node)))
      leave('dynamic-filter', `one condition on ${key.path} may replace another`);
}

/** What `where('age').gt(18)`, `find({ … })` and their like add to the filter that a query was `given`. */
export function readFilterLinks(
  model: Collection,
  given: ts.Expression | undefined,
  links: ts.CallExpression[],
  context: Context,
): Added[] {
  const keys: Key[] = [];
  let named: { path: string; link: ts.Node } | undefined;
  const statementOf = (node: ts.Node): unknown => ts.findAncestor(node, ts.isStatement);

  const read = (link: ts.CallExpression): Clause[] => {
    const [name, args] = [calledName(link)!, [...link.arguments]];
    const refuse = (): never =>
      leave('dynamic-filter', `${name} is given ${args.map((each) => excerpt(each)).join(', ') || 'nothing'}`);
    const text = args[0] && textOf(args[0], context);
    if (args.length === 0 && /^(where|find)$/.test(name)) return [];
    if (name === 'find' || (name === 'where' && text === undefined)) {
      if (args.length > 1 || !ts.isObjectLiteralExpression(args[0]!)) refuse();
      keys.push(...keysOf(args[0]!, context));
      return readFilter(model, args[0], context).clauses;
    }
    if (name === 'where') named = { path: text!, link };
    if (name === 'where' && args.length === 1) return [];
    const isLogic = words(LOGIC_LINKS).has(name);
    const current = named && statementOf(named.link) === statementOf(link) ? named.path : undefined;
    const path = isLogic
      ? `$${name}`
      : args.length === 2 && name !== 'equals'
        ? text
        : args.length === 1
          ? current
          : undefined;
    if (path === undefined || (name === 'exists' && args.length === 1 && text !== undefined)) return refuse();
    const [value, operator] = [args.at(-1)!, words(OPERATOR_LINKS).has(name) ? `$${name}` : undefined];
    keys.push({ path, operator, node: value });
    return operator ? operatorClauses(model, path, operator, value, context) : clausesOf(model, path, value, context);
  };

  const added = links.flatMap((link) =>
    words(FILTER_LINKS).has(calledName(link)!) ? { link, clauses: read(link) } : [],
  );
  if (keys.length > 0) requireDistinct([...(given ? keysOf(given, context) : []), ...keys]);
  return added;
}
