import { ts } from 'ts-morph';
import { assignmentTo, isAlwaysFilled } from '../../../analysis/filled-objects.js';
import { bindingOf, referencesTo } from '../../../analysis/scope.js';
import { excerpt } from '../../../analysis/source.js';
import { accessedName, isAccess, keyOf, unwrap } from '../../../analysis/syntax.js';
import type { Shape } from '../../../schema-converters/document-model.js';
import { addedBy, type Assignment, type Clause } from '../../document-query.js';
import { leave } from '../../reasons.js';
import type { Context } from './context.js';
import { branchesOf, clausesOf, keysIn, readFilter } from './filters.js';
import { operatorClauses } from './field-clauses.js';

const BOUND = /^\$[gl]te?$/;

type Bound = [operator: string | undefined, value: ts.Expression | undefined];

class Filling {
  /** The keys that are only given bounds, each of which keeps its own place in Prisma's filter too. */
  readonly bounded = new Set<string>();

  constructor(
    private readonly shape: Shape,
    private readonly context: Context,
  ) {}

  private bounds(key: string, pairs: Bound[], node: ts.Node): Clause & { kind: 'field' } {
    const clauses = pairs.flatMap(([name, value]) =>
      BOUND.test(name ?? '') && value
        ? operatorClauses(this.shape, key, name!, value, this.context)
        : leave('dynamic-filter', `${excerpt(node)} adds something other than a bound`),
    );
    const field =
      this.shape.fields.find(({ path }) => path === key) ?? leave('dynamic-filter', `${key} is no plain field`);
    this.bounded.add(key);
    return {
      kind: 'field',
      field,
      conditions: clauses.flatMap((each) => (each.kind === 'field' ? each.conditions : [])),
    };
  }

  private clause(owner: ts.Identifier, key: string, node: ts.BinaryExpression): Clause {
    const value = unwrap(node.right);
    const [first, ...rest] = ts.isObjectLiteralExpression(value) ? value.properties : [];
    if (ts.isObjectLiteralExpression(value) && !first && isAlwaysFilled(node)) return this.bounds(key, [], node);
    const spread = first && ts.isSpreadAssignment(first) ? first.expression : undefined;
    if (spread?.getText() === node.left.getText()) {
      this.context.rewrites((spread as ts.PropertyAccessExpression).expression as ts.Identifier, this.shape);
      const pairs = rest.map((each): Bound => [
        each.name && keyOf(each.name),
        (each as ts.PropertyAssignment).initializer,
      ]);
      return { ...this.bounds(key, pairs, node), held: { addsTo: owner } };
    }
    const [clause, ...others] = clausesOf(this.shape, key, node.right, this.context);
    if (others.length > 0 || (!key.startsWith('$') && !('field' in clause!)) || key === '$nor')
      leave('dynamic-filter', `${excerpt(node)} becomes more than one condition`);
    return clause!;
  }

  /** What one use of the filter's variable sets, under which key. */
  read(owner: ts.Identifier): [string, Assignment][] {
    const access = owner.parent;
    const key = isAccess(access) ? accessedName(access) : undefined;
    const [whole, part] = [assignmentTo(access), isAccess(access.parent) ? assignmentTo(access.parent) : undefined];
    if (key === undefined || !(whole ?? part)) return [];
    this.context.rewrites(owner, this.shape);
    if (whole) return [[key, { node: whole, owner, clause: this.clause(owner, key, whole) }]];
    const clause = this.bounds(key, [[accessedName(access.parent as ts.PropertyAccessExpression), part!.right]], part!);
    return [[key, { node: part!, owner, clause, isPart: true }]];
  }
}

/** `delete filter.key` needs no edit where that key, and all its conditions, stay under the same name. */
function noteDeletions(name: ts.Identifier, literals: ts.Expression[], shape: Shape, context: Context): void {
  for (const owner of referencesTo(bindingOf(name)!)) {
    const { parent: access } = owner;
    if (!isAccess(access) || !ts.isDeleteExpression(access.parent)) continue;
    const field = shape.fields.find(({ path }) => path === accessedName(access));
    const isOnField = (clause: Clause): boolean =>
      clause.kind === 'choice' ? addedBy(clause).flat().some(isOnField) : 'field' in clause && clause.field === field;
    const isOneClause = (literal: ts.Expression): boolean => {
      const own = (literal as ts.ObjectLiteralExpression).properties.find(
        (each) => each.name?.getText() === field!.path,
      );
      const { clauses } = readFilter(shape, literal, context);
      const [only, ...others] = clauses.filter(isOnField);
      const isWhole = clauses.every((clause) => clause.from !== undefined);
      return isWhole && others.length === 0 && only?.from === own;
    };
    if (field && !field.shape && field.name === field.path && literals.every(isOneClause))
      context.rewrites(owner, shape);
  }
}

/** The statements that fill in a constant. Each key must become one key of Prisma's, so that it replaces the same one. */
export function assignmentsTo(name: ts.Identifier, shape: Shape, context: Context): Assignment[] {
  const literals = branchesOf(name, false, context).filter(ts.isObjectLiteralExpression);
  const filling = new Filling(shape, context);
  const found = referencesTo(bindingOf(name)!).flatMap((owner) => filling.read(owner));
  noteDeletions(name, literals, shape, context);
  if (found.length === 0) return [];
  const heads = [...new Set([...literals.flatMap((each) => keysIn(each, context)), ...found.map(([key]) => key)])].map(
    (key) => key.split('.')[0],
  );
  const given = literals.flatMap((literal) => readFilter(shape, literal, context).clauses);
  const isUnbounded = (clause: Clause): boolean =>
    clause.kind === 'field' &&
    filling.bounded.has(clause.field.path) &&
    clause.conditions.some(({ operator }) => !BOUND.test(`$${operator}`));
  const assignments = found.map(([, assignment]) => assignment);
  if (
    new Set(heads).size < heads.length ||
    !given.every((clause) => clause.from && 'field' in clause) ||
    [...given, ...assignments.map(({ clause }) => clause)].some(isUnbounded)
  )
    leave('dynamic-filter', `the conditions in ${name.text} may replace one another`);
  return assignments;
}
