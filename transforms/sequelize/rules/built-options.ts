import { ts } from 'ts-morph';
import { lookUp, words } from '../../../analysis/collections.js';
import { assignmentTo } from '../../../analysis/filled-objects.js';
import { pairsOf, type Pair } from '../../../analysis/literals.js';
import { bindingOf, referencesTo } from '../../../analysis/scope.js';
import { excerpt } from '../../../analysis/source.js';
import {
  accessedName,
  calledName,
  enclosingFunction,
  isFunction,
  isWithin,
  propertyOf,
} from '../../../analysis/syntax.js';
import type { Model } from '../../../schema-converters/data-model.js';
import type { BuiltArguments, Clause, Find } from '../../query.js';
import { leave } from '../../reasons.js';
import { isUntyped, requireSettled } from './built-filters.js';
import { movedIn } from './constants.js';
import type { Context } from './context.js';
import { accessOn, keyIn } from './filter-parts.js';
import { readClause } from './filters.js';
import { requireCountable } from './joined-counts.js';
import { isLooseHasOne, joined, requireSoundPaging } from './joins.js';
import { Options } from './options.js';
import { readFind } from './reads.js';
import { scopesOf } from './scopes.js';

const KEYS = { where: 'where', order: 'orderBy', limit: 'take', offset: 'skip' } as const;
const MOST_FORMS = 64;

type Whole = { node: ts.BinaryExpression; name: keyof typeof KEYS };

interface Pieces {
  literal: ts.Expression;
  wholes: Whole[];
  parts: { node: ts.BinaryExpression; owner: ts.Expression; pair: Pair }[];
}

/** What is done with a local variable that starts as a literal, is added to, and is then given to this call alone. */
function piecesOf(name: ts.Identifier): Pieces | undefined {
  const variable = bindingOf(name);
  const declaration = variable?.parent;
  if (!variable || !declaration || !ts.isVariableDeclaration(declaration) || !isUntyped(declaration)) return undefined;
  const [literal, statement] = [declaration.initializer, declaration.parent.parent];
  if (!ts.isVariableStatement(statement)) return undefined;
  const roundOf = (node: ts.Node): ts.Node | undefined =>
    ts.findAncestor(node, (each) => ts.isIterationStatement(each, false) || isFunction(each));
  const round = roundOf(variable);
  if (!literal || !pairsOf(literal) || !round || roundOf(name) !== round || !isWithin(name, statement.parent))
    return undefined;
  const pieces: Pieces = { literal, wholes: [], parts: [] };
  for (const use of referencesTo(variable).filter((each) => each !== name)) {
    const option = accessOn(use);
    const [key, inner] = [option && accessedName(option), option && accessOn(option)];
    const node = option && assignmentTo(inner ?? option);
    if (!node || !lookUp(KEYS, key) || (inner && key !== 'where')) return undefined;
    if (use.pos > name.pos || enclosingFunction(use) !== enclosingFunction(name)) return undefined;
    if (inner) pieces.parts.push({ node, owner: option, pair: { name: keyIn(inner), value: node.right } });
    else pieces.wholes.push({ node, name: key as Whole['name'] });
  }
  return pieces;
}

/** Every choice of at most one assignment for each option. */
function formsOf(wholes: Whole[]): Whole[][] {
  let forms: Whole[][] = [[]];
  for (const whole of wholes) {
    forms = forms.flatMap((form) => (form.some(({ name }) => name === whole.name) ? [form] : [form, [...form, whole]]));
    if (forms.length > MOST_FORMS) leave('dynamic-options', 'its options may take too many forms');
  }
  return forms;
}

function readParts({ literal, wholes, parts }: Pieces, model: Model, context: Context): BuiltArguments['parts'] {
  if (parts.length === 0) return [];
  if (scopesOf(model, context.scoping, context).length > 0)
    leave('model-scope', 'a scope has a part in a filter that is built');
  const clauseOf = (pair: Pair): Clause => {
    const clause = readClause(pair, model, context);
    const isShared = clause.kind === 'and' || (clause.kind === 'field' && clause.field === model.behaviour.deletedAt);
    return isShared ? leave('dynamic-filter', `${excerpt(pair.name)} may take the place of another condition`) : clause;
  };
  const filters = [
    propertyOf(literal, 'where') ?? [],
    wholes.flatMap(({ node, name }) => (name === 'where' ? node.right : [])),
  ];
  for (const filter of filters.flat())
    for (const pair of pairsOf(filter) ?? leave('dynamic-filter', `${excerpt(filter)} is not a plain object literal`))
      clauseOf(pair);
  return parts.map(({ node, owner, pair }) => ({ node, owner, clause: clauseOf(pair) }));
}

/** What follows the query is written once, so the rows must have one shape whatever was assigned. */
function requireOneShape({ selection, order, take, skip }: Find, context: Context): void {
  if (joined(selection).some((include) => include.order.length > 0 || isLooseHasOne(include)))
    leave('dynamic-options', 'its options are built, and its includes depend on the order or the page');
  if ((take ?? skip) && order.length === 0) context.differs('unordered-limit', 'it may have a page and no order');
}

/** A finder whose options are built in a variable. Each form that they may take must have a rule. */
export function readBuiltFind(model: Model, many: boolean, context: Context): Find | undefined {
  const [given] = context.call.arguments;
  const pieces = given && ts.isIdentifier(given) && movedIn(given, context) === given && piecesOf(given);
  if (!pieces) return undefined;
  const { literal, wholes, parts } = pieces;
  for (const value of [literal, ...[...wholes, ...parts].map(({ node }) => node.right)])
    requireSettled(value, enclosingFunction(given)!, context);
  const understood = `where attributes include order ${many ? 'limit offset distinct' : ''}`;
  const read = (form: Whole[]): Find => {
    const own = form.length === 0 ? context : { ...context, warn: () => {} };
    const options = new Options(literal, understood, own, model);
    for (const { node, name } of form)
      if (words(understood).has(name)) options.set(name, node.right);
      else leave('unknown-option', `it has the option ${name}`);
    const find = readFind(model, options, many, own);
    requireOneShape(find, context);
    // A condition that is added may take the place of the one that named a single row.
    if (!many && parts.length > 0) requireSoundPaging(find);
    if (calledName(context.call) === 'findAndCountAll') requireCountable(find.selection, options, context);
    return find;
  };
  const [first] = formsOf(wholes).map(read);
  const built: BuiltArguments = {
    variable: given,
    literal,
    hasFilter: propertyOf(literal, 'where') !== undefined,
    wholes: wholes.map((whole) => ({ node: whole.node, key: KEYS[whole.name], find: read([whole]) })),
    parts: readParts(pieces, model, context),
  };
  return { ...first!, built };
}
