import { ts } from 'ts-morph';
import { lookUp } from '../../../analysis/collections.js';
import { excerpt } from '../../../analysis/source.js';
import { calledName, isNull, isWithin, keyOf, propertyOf, unwrap } from '../../../analysis/syntax.js';
import type { Field, Model } from '../../../schema-converters/data-model.js';
import { whereField, type Clause, type Filter } from '../../query.js';
import { leave } from '../../reasons.js';
import { requireBounds, requireList } from './additions.js';
import { movedIn } from './constants.js';
import type { Context } from './context.js';
import { keyText, literalPairs, operatorOf, requireOwnKeys } from './filter-keys.js';
import type { Part } from './filter-parts.js';
import { joinedColumn, refusesNull } from './joined-columns.js';
import { readLowerCase } from './lower-case.js';
import { match, OPERATORS, type Position } from './operators.js';
import { itemsOf, pairsOf, type Pair } from '../../../analysis/literals.js';
import {
  isChoice,
  listPiecesOf,
  membersOf,
  pairsHeld,
  pairsIn,
  piecesOf,
  spreadsOf,
  type Member,
  type Pieces,
} from './built-filters.js';
import { requireColumn, type Options } from './options.js';
import { built } from './sql-builders.js';
import { NULL } from './values.js';

/** Sequelize drops an empty part of OR and NOT, or turns it into "false". */
function filled(filters: Filter[], node: ts.Node): Filter[] {
  if (filters.length === 0 || filters.some((filter) => filter.length === 0))
    leave('dynamic-filter', `${excerpt(node)} has an empty part`);
  return filters;
}

/** Comparisons on one field go into one object where their operators differ. */
function merged(clauses: Clause[], from: ts.Node): Clause[] {
  const conditions = clauses.flatMap((clause) => (clause.kind === 'field' ? clause.conditions : []));
  const operators = new Set<string>(conditions.map(({ operator }) => operator));
  const [first] = clauses;
  const standsAlone = ['like', 'match', 'except'].some((operator) => operators.has(operator));
  const canMerge =
    clauses.length === 1 || (operators.size === clauses.length && conditions.length === clauses.length && !standsAlone);
  return canMerge && first?.kind === 'field' ? [{ ...first, conditions, from }] : clauses;
}

class FilterReader {
  constructor(
    private readonly model: Model,
    private readonly context: Context,
  ) {}

  filter(node: ts.Expression, position: Position): Filter {
    const lowered = readLowerCase(node, this.model, position, this.context);
    if (lowered) return lowered;
    const items = itemsOf(node);
    if (items) return items.flatMap((item) => this.filter(item, { ...position, mayBeNothing: false }));
    const isPlain = !position.underOr && !position.underNot;
    const members = isPlain ? membersOf(node, position.mayBeNothing) : undefined;
    if (members) requireOwnKeys(members.map(pairsIn), node, this.context);
    if (members) return this.members(members, position);
    return (
      (isPlain && this.spread(node, position)) ||
      literalPairs(node, this.context).flatMap((pair) => this.pair(pair, position))
    );
  }

  /** `{ id, ...visible }`. The variable is no longer copied, so this must stand in the call itself. */
  private spread(node: ts.Expression, position: Position): Filter | undefined {
    const { variables, members } = (isWithin(node, this.context.call) && spreadsOf(node)) || {};
    const held = variables?.map((variable) => piecesOf(variable, this.context, false));
    if (!members || !held?.every((pieces) => pieces !== undefined)) return undefined;
    requireOwnKeys([...members.map(pairsIn), ...held.map(pairsHeld)], node, this.context);
    return [
      ...this.members(members, position),
      ...held.flatMap((pieces, index) => this.built(variables![index]!, pieces, position.bound ?? false)),
    ];
  }

  private members(members: Member[], position: Position): Filter {
    return members.flatMap((each): Filter => {
      if (!isChoice(each)) return this.pair(each, position);
      const [whenTrue, whenFalse] = each.branches.map((branch) =>
        this.filter(branch, { ...position, mayBeNothing: true }),
      );
      return [{ kind: 'choice', test: each.test, whenTrue: whenTrue!, whenFalse }];
    });
  }

  /** A key of a filter that is still one key in Prisma, so that a later assignment takes its place as before. */
  oneClause(pair: Pair, position: Position): Clause {
    const [operator, filter] = [operatorOf(pair.name, this.context), this.pair(pair, position)];
    if (operator === 'and' && !(filter.length === 1 && filter[0]!.kind === 'list' && ts.isIdentifier(pair.value)))
      return {
        kind: 'and',
        filters: itemsOf(pair.value)?.map((item) => this.filter(item, { ...position, mayBeNothing: false })) ?? [
          filter,
        ],
        from: pair.value,
      };
    const isOne =
      filter.length === 1 &&
      (operator !== undefined || (filter[0]!.kind === 'field' && !built(pair.value, 'where', this.context)));
    return isOne ? filter[0]! : leave('dynamic-filter', `${excerpt(pair.value)} takes several conditions in Prisma`);
  }

  /** A filter that is built in a variable. Once it is assigned to in parts, each key must stay one key. */
  built(variable: ts.Identifier, pieces: Pieces, bound: boolean): Filter {
    const position = { underOr: false, underNot: false, mayBeNothing: true, bound };
    const oneClause = (pair: Pair): Clause => this.oneClause(pair, position);
    const wholes = pieces.wholes.map((node) => ({
      node,
      filter: pieces.parts.length > 0 ? literalPairs(node, this.context).map(oneClause) : this.filter(node, position),
    }));
    const parts = pieces.parts.map((part) => ({
      node: part.node,
      owner: part.owner,
      adds: part.adds?.by,
      clause: part.adds ? this.addition(part, pieces, position) : oneClause(part.pair),
    }));
    this.context.takes(variable, { ...pieces, model: this.model, wholes, parts, bound });
    return [{ kind: 'built', variable }];
  }

  /** What a statement adds to one key of a built filter. */
  private addition(part: Part, pieces: Pieces, position: Position): Clause {
    const { name } = part.pair;
    const { bounds, items } = part.adds!;
    if (operatorOf(name, this.context) !== undefined) {
      const kind = requireList(part, pieces, this.context);
      return { kind, filters: this.items(items, kind, position, part.node) };
    }
    requireBounds(part, pieces, this.context);
    const field = requireColumn(this.model, keyOf(name), name);
    if (field.kind === 'json' || field.kind === 'unsupported' || field.list)
      leave('column-type', `it filters on ${field.name}`);
    const clauses = bounds.flatMap((bound) => this.operation(field, bound, position));
    return {
      kind: 'field',
      field,
      conditions: clauses.flatMap((each) => (each.kind === 'field' ? each.conditions : [])),
    };
  }

  /** The filters in a list under `Op.and` or `Op.or`. */
  private items(nodes: ts.Expression[], operator: 'and' | 'or', position: Position, at: ts.Node): Filter[] {
    const inner = { ...position, mayBeNothing: false, underOr: position.underOr || operator === 'or' };
    const filters = nodes.map((node) => this.filter(node, inner));
    return operator === 'or' ? filled(filters, at) : filters;
  }

  /** A list of filters that is built in a variable. Below the top of a filter, Prisma takes an empty OR for no condition. */
  private list(node: ts.Expression, operator: 'and' | 'or', position: Position): Filter | undefined {
    const pieces = ts.isIdentifier(node) && !position.underOr && !position.underNot && listPiecesOf(node, this.context);
    if (!pieces) return undefined;
    if (operator === 'or' && pieces.mayBeEmpty) leave('dynamic-filter', `${node.text} may be empty`);
    const filters = this.items(pieces.wholes, operator, position, node);
    const wholes = pieces.wholes.map((item, index) => ({ node: item, filter: filters[index]! }));
    this.context.takes(node, { ...pieces, model: this.model, wholes, parts: [], bound: position.bound ?? false });
    return [{ kind: 'list', operator, variable: node, from: node }];
  }

  /** `$author.name$`. A missing row has nulls in a join, so the condition must be one that no null passes. */
  private onJoined(key: string, node: ts.Expression, position: Position): Filter {
    const { relations, model, column } = joinedColumn(key, this.context.selection, position);
    const field =
      model.fields.find((each) => each.column === column) ??
      leave('unknown-attribute', `${model.originalName} has no column "${column}"`);
    const filter = new FilterReader(model, this.context).field(field, node, position);
    if (filter.length === 0 || !filter.every((clause) => refusesNull(clause, this.context)))
      leave('dynamic-filter', `${excerpt(node)} may hold where the row of ${key} is missing`);
    return relations.reduceRight<Filter>(
      (inner, relation) => [{ kind: 'relation', relation, filter: inner, from: node }],
      filter,
    );
  }

  pair({ name, value }: Pair, outer: Position): Clause[] {
    const [operator, position] = [operatorOf(name, this.context), { ...outer, mayBeNothing: false }];
    // Under a key, `where(…)` takes the place of the whole condition.
    const lowered = operator === undefined && readLowerCase(value, this.model, position, this.context);
    if (lowered) return lowered;
    if (/^\$.+\..+\$$/.test(keyOf(name) ?? '')) return this.onJoined(keyOf(name)!, value, position);
    if (operator === undefined) return this.field(requireColumn(this.model, keyOf(name), name), value, position);
    const list = (operator === 'and' || operator === 'or') && this.list(value, operator, position);
    if (list) return list;
    if (operator === 'and') return this.filter(value, position);
    if (operator === 'not')
      return [
        { kind: 'not', filter: filled([this.filter(value, { ...position, underNot: true })], value)[0]!, from: value },
      ];
    if (operator !== 'or') return leave('unknown-operator', `Op.${operator} stands where an attribute should`);
    const inner = { ...position, underOr: true };
    const filters =
      itemsOf(value)?.map((item) => this.filter(item, inner)) ??
      literalPairs(value, this.context).map((pair) => this.pair(pair, inner));
    return [{ kind: 'or', filters: filled(filters, value), from: value }];
  }

  private field(field: Field, node: ts.Expression, position: Position): Clause[] {
    if (field.kind === 'json' || field.kind === 'unsupported' || field.list) return this.nullTest(field, node);
    if (!ts.isObjectLiteralExpression(unwrap(node)))
      return match({ model: this.model, field, node, context: this.context, ...position });
    const pairs = literalPairs(node, this.context);
    const isGroup = ({ name }: Pair): boolean => ['or', 'and'].includes(operatorOf(name, this.context) ?? '');
    // Beside Op.or or Op.and, Sequelize ignores the other operators.
    if (pairs.length === 0 || (pairs.length > 1 && pairs.some(isGroup)))
      leave('unknown-operator', `${excerpt(node)} is empty, or mixes a group with other operators`);
    return merged(
      pairs.flatMap((pair) => this.operation(field, pair, position)),
      node,
    );
  }

  private operation(field: Field, { name, value }: Pair, position: Position): Clause[] {
    const operator = operatorOf(name, this.context);
    if (operator === 'or' || operator === 'and') {
      const inner = { ...position, underOr: position.underOr || operator === 'or' };
      const filters =
        itemsOf(value)?.map((item) => this.field(field, item, inner)) ??
        literalPairs(value, this.context).map((pair) => this.operation(field, pair, inner));
      return operator === 'and' ? filters.flat() : [{ kind: 'or', filters: filled(filters, value), from: value }];
    }
    const rule =
      lookUp(OPERATORS, operator) ??
      leave('unknown-operator', `it uses ${operator ? `Op.${operator}` : excerpt(name)}`);
    return rule({ model: this.model, field, node: value, context: this.context, ...position });
  }

  /** The only filter on a JSON column that has a rule. */
  private nullTest(field: Field, node: ts.Expression): Clause[] {
    const [pair, ...others] = pairsOf(node) ?? [];
    const operator =
      pair && others.length === 0 && isNull(pair.value)
        ? operatorOf(pair.name, this.context)
        : isNull(node)
          ? 'is'
          : undefined;
    const test = lookUp({ is: 'equals', eq: 'equals', ne: 'not', not: 'not' } as const, operator);
    if (field.kind !== 'json' || field.list || !field.nullable || !test)
      leave('column-type', `it filters on ${field.name}`);
    return [whereField(field, test, NULL, node)];
  }
}

export const readClause = (pair: Pair, model: Model, context: Context): Clause =>
  new FilterReader(model, context).oneClause(pair, { underOr: false, underNot: false });

/** The filters of the scopes and of the call, as one. A later filter's key takes the place of the same key in an earlier one. */
function layered(nodes: ts.Expression[], model: Model, context: Context, bound: boolean): Filter {
  if (nodes.length < 2 || model.behaviour.joinsFilters)
    return nodes.flatMap((node) => readFilter(node, model, context, bound));
  const keyed = nodes
    .flatMap((node) => literalPairs(node, context))
    .map((pair) => [keyText(pair, context), pair] as const);
  const reader = new FilterReader(model, context);
  return [...new Map(keyed).values()].flatMap((pair) => reader.pair(pair, { underOr: false, underNot: false, bound }));
}

/** The `where` option. `given` is what the receiver or the first argument adds, which Sequelize wraps the call's own in. */
export function readWhere(options: Options, model: Model, context: Context, given: Filter = [], bound = false): Filter {
  const [all, own] = [options.all('where'), options.ofCall('where')];
  if (given.length === 0) return layered(all, model, context, bound);
  const scopes = all.filter((node) => node !== own);
  const taken = ['Op.and', ...given.flatMap((clause) => (clause.kind === 'field' ? clause.field.name : []))];
  if (scopes.flatMap((node) => literalPairs(node, context)).some((pair) => taken.includes(keyText(pair, context))))
    leave('model-scope', "a scope's filter has a key that this call may replace");
  return [...given, ...layered(scopes, model, context, bound), ...readFilter(own, model, context, bound)];
}

export function readFilter(node: ts.Expression | undefined, model: Model, context: Context, bound = false): Filter {
  if (!node) return [];
  const reader = new FilterReader(model, context);
  // A finder reads every row where it is given no filter. A write refuses that, and an include stops being required.
  const mayBeNothing =
    /^(find(All|One|AndCountAll)|count)$/.test(calledName(context.call) ?? '') &&
    node === propertyOf(context.call.arguments[0], 'where');
  const pieces = ts.isIdentifier(node) ? piecesOf(node, context, mayBeNothing) : undefined;
  return pieces
    ? reader.built(node as ts.Identifier, pieces, bound)
    : reader.filter(movedIn(node, context), { underOr: false, underNot: false, bound, mayBeNothing });
}
