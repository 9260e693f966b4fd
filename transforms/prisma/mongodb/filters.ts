import type { ts } from 'ts-morph';
import { lookUp, words } from '../../../analysis/collections.js';
import { isTypeScriptPath } from '../../../analysis/files.js';
import { excerpt } from '../../../analysis/source.js';
import { operandHelper, type DocumentHelpers } from '../../../client/mongoose/helpers.js';
import type { DocumentField } from '../../../schema-converters/document-model.js';
import {
  addedBy,
  type Assignment,
  type Clause,
  type Condition,
  type Filter,
  type Operand,
} from '../../document-query.js';
import {
  array,
  call,
  helper,
  helperType,
  member,
  object,
  record,
  source,
  string,
  type Code,
  type Property,
  type Replacement,
} from '../../edits/code.js';
import { checkEvaluation } from '../../edits/evaluation-order.js';
import { leave } from '../../reasons.js';

const KEYS = { equalsList: 'equals', notContains: 'not' };
const TAKE_LISTS = words('in notIn hasSome hasEvery equalsList');

export function operandCode(operand: Operand, converter: string): Code {
  const code =
    'node' in operand
      ? source(operand.node)
      : typeof operand.constant === 'string'
        ? string(operand.constant)
        : String(operand.constant);
  return operand.fits ? code : call(helper(converter), code);
}

export function keysOf(clause: Clause): string[] {
  if (clause.kind === 'choice')
    return [...new Set(addedBy(clause).flatMap((clauses) => merged(clauses).flatMap(keysOf)))];
  return ['field' in clause ? clause.field.name : clause.kind];
}

/** An object has each key once, so a clause whose key is taken goes under AND. */
function merged(clauses: Clause[]): Clause[] {
  const [own, extra]: [Clause[], Filter[]] = [[], []];
  for (const clause of clauses) {
    const other = own.find((each) => keysOf(each).some((key) => keysOf(clause).includes(key)));
    const choice = [clause, other].find((each) => each?.kind === 'choice');
    if (other && choice?.kind === 'choice')
      leave('dynamic-filter', `${excerpt(choice.node)} may replace another condition`);
    if (other?.kind === 'inside' && clause.kind === 'inside' && other.how === 'is' && clause.how === 'is')
      own[own.indexOf(other)] = { ...other, filter: { clauses: [...other.filter.clauses, ...clause.filter.clauses] } };
    else if (other) extra.push({ clauses: [clause] });
    else own.push(clause);
  }
  if (extra.length === 0) return own;
  const and = own.find((each) => each.kind === 'AND');
  return merged([
    ...own.filter((each) => each !== and),
    { kind: 'AND', filters: [...(and?.kind === 'AND' ? and.filters : []), ...extra] },
  ]);
}

const negationsIn = (clause: Clause): number => {
  const filters =
    'filters' in clause
      ? clause.filters
      : 'filter' in clause
        ? [clause.filter]
        : 'branches' in clause
          ? clause.branches
          : [];
  return Number(clause.kind === 'NOT') + filters.reduce((sum, filter) => sum + negationsOf(filter), 0);
};

export const negationsOf = ({ clauses }: Filter): number =>
  clauses.reduce((sum, clause) => sum + negationsIn(clause), 0);

/** Writes filters as Prisma's `where`. */
export class Filters {
  /** The filters that stand apart from the call, each rewritten in its own place. */
  readonly elsewhere: Replacement[] = [];

  constructor(private readonly helpers: DocumentHelpers) {}

  where({ clauses, from }: Filter, isApart = false): Code {
    const [only] = clauses;
    // In the engine that the rules are proven on, a NOT also inverts all that follows it. So there is one, at the end.
    if (negationsOf({ clauses }) > 1) leave('unknown-operator', 'it negates more than one condition on a list');
    const properties = merged(clauses)
      .sort((a, b) => negationsIn(a) - negationsIn(b))
      .map((clause) => this.property(clause, isApart));
    return clauses.length === 1 && only && 'node' in only && !from ? properties[0]!.value : object(properties, from);
  }

  private property(clause: Clause, isApart: boolean): Property {
    const { from } = clause;
    switch (clause.kind) {
      case 'field':
        return { key: clause.field.name, value: this.placed(clause, isApart), from };
      case 'inside':
        return { key: clause.field.name, value: record({ [clause.how]: this.where(clause.filter, isApart) }), from };
      case 'values':
        return { value: call(helper(this.helpers.forModel('where', clause.model)), source(clause.node)) };
      case 'choice':
        for (const branch of clause.branches) this.rewriteInPlace(branch);
        for (const assignment of clause.assignments ?? []) this.rewriteAssignment(assignment);
        for (const node of clause.typed.types)
          this.elsewhere.push({ node, code: [helperType('Prisma'), `.${clause.typed.model}WhereInput`] });
        return { value: source(clause.node), from };
      default: {
        const filters = clause.filters
          .toSorted((a, b) => negationsOf(a) - negationsOf(b))
          .map((filter) => this.where(filter, isApart));
        return {
          key: clause.kind,
          value: clause.kind === 'NOT' && filters.length === 1 ? filters[0]! : array(filters),
          from,
        };
      }
    }
  }

  private rewriteAssignment({ node, owner, clause, isPart }: Assignment): void {
    if (negationsIn(clause) > 0) leave('unknown-operator', `${excerpt(node)} negates a condition on a list`);
    const whole = this.property(clause, true);
    const part = isPart ? (whole.value as Extract<Code, { kind: 'object' }>).properties[0] : undefined;
    const [target, { value }] = [member(source(owner), whole.key!), part ?? whole];
    checkEvaluation(node, [node.right], value);
    this.elsewhere.push({ node, code: [part ? member(target, part.key!) : target, ' = ', value] });
  }

  private rewriteInPlace(branch: Filter): void {
    const node = branch.from as ts.ObjectLiteralExpression;
    const code = this.where(branch, true);
    checkEvaluation(node, [node], code);
    if (branch.clauses.length > 0) this.elsewhere.push({ node, code });
  }

  private placed({ field, conditions, held }: Clause & { kind: 'field' }, isApart: boolean): Code {
    const code = this.conditions(field, conditions, isApart || held !== undefined);
    if (!held) return code;
    if ('addsTo' in held) {
      const own = typeof code === 'object' && 'properties' in code ? code.properties : [];
      return object([{ value: member(held.addsTo.text, field.name) }, ...own]);
    }
    checkEvaluation(held.literal, [held.literal], code);
    this.elsewhere.push({ node: held.literal, code });
    return source(held.name);
  }

  private conditions(field: DocumentField, conditions: Condition[], isApart: boolean): Code {
    const value = ({ operator, value: operand }: Condition): Code =>
      operandCode(operand, operator === 'contains' ? 'toPattern' : operandHelper(field, TAKE_LISTS.has(operator))!);
    const [first] = conditions;
    if (conditions.length === 1 && first!.operator === 'equals') return value(first!);
    const insensitive = conditions.find((each) => each.insensitive);
    // Away from the call, TypeScript would take the mode for any string.
    const isTyped = isApart && isTypeScriptPath(insensitive?.from?.getSourceFile().fileName ?? '');
    return object([
      ...conditions.map((each) => ({
        key: lookUp(KEYS, each.operator) ?? each.operator,
        value: each.operator === 'notContains' ? record({ contains: value(each) }) : value(each),
        from: each.from,
      })),
      insensitive && { key: 'mode', value: [string('insensitive'), isTyped ? ' as const' : ''] },
    ]);
  }
}
