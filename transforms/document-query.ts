import type { ts } from 'ts-morph';
import type { Collection, DocumentField } from '../schema-converters/document-model.js';
import type { Placed } from './query.js';

/** What a call asks of a collection, free of any ORM's way of saying it. */
export type DocumentQuery = { model: Collection; session?: SessionUse } & (
  | ({ kind: 'find'; many: boolean; take?: Operand; skip?: Operand; paging?: Paging; built?: Built } & Target & Reading)
  | { kind: 'count'; filter: Filter }
  /** `rowType` is the TypeScript type that the call gives its results. */
  | { kind: 'pipeline'; stages: ts.Expression; rowType?: ts.Node }
  | { kind: 'exists'; filter: Filter; asBoolean: boolean }
  | { kind: 'distinct'; filter: Filter; path: DocumentField[] }
  /** `builds`: the values are made into a document first. */
  | { kind: 'create'; values?: ts.Expression; fits: boolean; builds?: boolean }
  /** Each of the list is created, whether or not another fails. If `ordered`, none is after one that does. */
  | { kind: 'createAll'; rows: ts.Expression; ordered: boolean }
  /** `oneByOne`: the rows before one that fails stay, and all are returned. */
  | { kind: 'createMany'; rows: ts.Expression; oneByOne: boolean }
  | ({ kind: 'update'; many: boolean; change: Change; insert?: Part[]; gives: Outcome } & Target & Reading)
  | ({ kind: 'delete'; many: boolean; gives: Outcome } & Target & Reading)
  | { kind: 'save'; row: ts.Expression; validates: boolean; mayBeNew: boolean }
  /** `hooks` names those that it fires. */
  | { kind: 'deleteRow'; row: ts.Expression; hooks?: string }
  | { kind: 'populateRow'; row: ts.Expression; populates: Populate[] }
);

/** The session that a query runs in. */
export type SessionUse =
  /** `holder` is the constant of options that it is in. Unless it `isSure`, it may be missing. */
  | { kind: 'given'; node: ts.Expression; holder?: ts.Expression; isSure: boolean }
  /** That of its document, if that has one. */
  | { kind: 'own'; row: ts.Expression };

/** What the caller takes from a write: the document before or after it, or the numbers of documents. */
export type Outcome = 'nothing' | 'before' | 'after' | 'counts' | 'olderCounts';

export interface Target {
  filter: Filter;
  /** The document whose key takes the place of a filter. */
  row?: ts.Expression;
  /** An expression stands for an order that is only known at run time. */
  order: ({ path: DocumentField[]; direction: 'asc' | 'desc' } | { node: ts.Expression; member?: string })[];
}

/** The documents are one page, and come with the number of them all. */
export interface Paging {
  counted: Filter;
  /** The options that choose the page, and the constant that they are in. */
  options: Part[];
  constant?: { name: ts.Expression; literal: ts.Expression };
}

/** What one expression adds to a query in a variable. */
export interface Extension extends Target {
  node: ts.Expression;
  take?: Operand;
  skip?: Operand;
}

/** The query is put in a variable, and extended before it is run. */
export interface Built {
  declaration: ts.VariableDeclaration;
  steps: Extension[];
  run: Extension;
}

export interface Reading {
  /** The name of the hooks that are given the result. */
  fires?: string;
  selection: Selection;
  /** Plain objects, with no defaults and no virtuals. */
  lean: boolean;
  /** No match is an error: the given one, or else the old ORM's own. */
  orFail?: { error?: ts.Expression };
}

export interface Selection {
  model: Collection;
  /** The paths that are read, if not all but `omit`. */
  only?: DocumentField[][];
  omit: DocumentField[];
  populates: Populate[];
}

export interface Populate {
  path: DocumentField[];
  selection: Selection;
  /** What the documents must match besides. */
  filter: Filter;
  /** Takes the place of the order of the ids. */
  order: Target['order'];
}

/** A value of the user's. It fits when Prisma is sure to take it as it is and to mean the same by it. */
export type Operand = { fits: boolean } & ({ node: ts.Expression } | { constant: string | number | boolean | null });

/** All of its clauses must hold. */
export interface Filter extends Placed {
  clauses: Clause[];
}

export type Clause = Placed &
  (
    | { kind: 'field'; field: DocumentField; conditions: Condition[]; held?: Held }
    | { kind: 'inside'; field: DocumentField; how: 'is' | 'some' | 'none'; filter: Filter }
    | { kind: 'AND' | 'OR' | 'NOT'; filters: Filter[] }
    /** An object of values that fields must be equal to. It is the only clause of its filter. */
    | { kind: 'values'; model: Collection; node: ts.Expression }
    /** An expression that gives one of these filters. Each is rewritten where it stands, and so are their `types`. */
    | {
        kind: 'choice';
        node: ts.Expression;
        branches: Filter[];
        assignments?: Assignment[];
        typed: { model: string; types: ts.Node[] };
      }
  );

/** Where a field's conditions are, other than written out in the filter. */
type Held =
  /** In a constant, which is rewritten where it stands. */
  | { name: ts.Identifier; literal: ts.Expression }
  /** With those that the filter in this variable has already. */
  | { addsTo: ts.Identifier };

/** `filter.key = value`, which adds a clause to a filter in a constant. */
export interface Assignment {
  node: ts.BinaryExpression;
  owner: ts.Identifier;
  clause: Clause;
  /** It sets one condition of those on the field: `filter.key.$gt = value`. */
  isPart?: boolean;
}

type ValueOperator = 'equals' | 'not' | 'gt' | 'gte' | 'lt' | 'lte' | 'has';
type ListOperator = 'in' | 'notIn' | 'hasSome' | 'hasEvery' | 'equalsList';

export interface Condition extends Placed {
  operator: ValueOperator | ListOperator | 'contains' | 'notContains' | 'isSet' | 'isEmpty';
  value: Operand;
  insensitive?: boolean;
}

/** Values by path, or a spread of them. */
export type Part = Placed & ({ path: string; value: ts.Expression } | { spread: ts.Expression });

export interface Operation extends Placed {
  path: string;
  field: DocumentField;
  kind: 'unset' | 'increment' | 'push' | 'addToSet' | 'pull';
  /** One value, or an expression for a list of them. */
  value?: ts.Expression;
  isList?: boolean;
}

export interface Change extends Placed {
  /** The model or the variant whose fields it may write. */
  model: Collection;
  parts: Part[];
  operations: Operation[];
  validates: boolean;
  fits: boolean;
  /** It may have no values, and then moves the time of the last update where a bare `{}` would not. */
  stampsIfEmpty?: boolean;
  /** It is in a variable that holds one of these. Each is rewritten where it stands. */
  held?: { name: ts.Identifier; branches: Change[] };
}

export const wholeDocument = (model: Collection): Selection => ({ model, omit: [], populates: [] });

/** Whether a filter asks for one key and nothing else. */
export function asksForKey({ key }: Collection, { clauses: [clause, ...others] }: Filter): boolean {
  if (others.length > 0 || clause?.kind !== 'field' || clause.field !== key) return false;
  return clause.conditions.every(({ operator }) => operator === 'equals');
}

export const pathText = (path: DocumentField[]): string => path.map((field) => field.path).join('.');

/** The fields at the top of a document that are read, in whole or in part. */
export function selectedFields({ model, only, omit }: Selection): DocumentField[] {
  const named = (only?.map(([first]) => first!) ?? omit).map(({ path }) => path);
  return model.fields.filter(({ path }) => named.includes(path) === !!only);
}

/** A selection and those of all that it populates. */
export function withPopulated(selection: Selection): Selection[] {
  return [selection, ...selection.populates.flatMap((each) => withPopulated(each.selection))];
}

/** All that may show once more is populated. A path that is populated twice may show any field. */
export function withMorePopulated(selection: Selection, added: Populate[]): Selection {
  const populates = new Map(selection.populates.map((each) => [pathText(each.path), each]));
  for (const each of added) {
    const other = populates.get(pathText(each.path))?.selection;
    const whole = other && withMorePopulated({ ...other, only: undefined, omit: [] }, each.selection.populates);
    populates.set(pathText(each.path), whole ? { ...each, selection: whole } : each);
  }
  return { ...selection, populates: [...populates.values()] };
}

/** The clauses that a choice may bring, in the groups that come together. */
export const addedBy = ({ branches, assignments = [] }: Clause & { kind: 'choice' }): Clause[][] => [
  ...branches.map(({ clauses }) => clauses),
  ...assignments.map(({ clause }) => [clause]),
];

/** The models whose documents a query populates with, at any depth. */
export function populatedModels(query: DocumentQuery): Collection[] {
  const populates = 'selection' in query ? query.selection.populates : 'populates' in query ? query.populates : [];
  return populates.flatMap(({ selection }) => withPopulated(selection)).map(({ model }) => model);
}
