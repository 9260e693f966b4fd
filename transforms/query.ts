import type { ts } from 'ts-morph';
import type { Association, Field, Model, Relation } from '../schema-converters/data-model.js';

/** What a call asks of the database, free of any ORM's way of saying it. */
export type Query =
  | Find
  | Group
  | Sql
  /** With `counts`, the count is the sum of these. */
  | { kind: 'findAndCount'; find: Find; counts?: Count[] }
  | Count
  | { kind: 'findLinked'; owner: Clause; include: Include }
  | { kind: 'findOrCreate'; find: Find; data: Data }
  | {
      kind: 'aggregate';
      operation: 'sum' | 'min' | 'max';
      model: Model;
      field: Field;
      filter: Filter;
      places?: Page['places'];
    }
  /** The new row gets its `includes` when it is reloaded, and its `children` at once if the values have them. */
  | { kind: 'create'; data: Data; link?: Link; assignTo?: Assignment; includes?: Include[]; children?: Child[] }
  | { kind: 'createMany'; model: Model; rows: ts.Expression; fits: boolean; runsCode: boolean; skipDuplicates: boolean }
  /** A new row that is not stored yet. */
  | { kind: 'build'; model: Model; values?: ts.Expression }
  /** Without `key`, the values may or may not hold the primary key. With `retries`, it is not one statement. */
  | { kind: 'upsert'; data: Data; key?: Entry[]; retries: boolean }
  | { kind: 'update'; data: Data; filter: Filter; returning: boolean; places?: Page['places']; from?: ts.Node }
  | { kind: 'delete'; model: Model; filter: Filter; places?: Page['places']; from?: ts.Node }
  /** A soft deletion, or its undoing. */
  | { kind: 'mark'; model: Model; deleted: boolean; filter: Filter; places?: Page['places']; from?: ts.Node }
  | { kind: 'increment'; model: Model; amounts: Amount[]; filter: Filter }
  /** With `fields`, nothing else is written. */
  | { kind: 'updateRow'; row: Row; data: Data; fields?: string[] }
  | { kind: 'saveRow'; row: Row; runsCode: boolean }
  /** Its result is the row, or else an empty list. */
  | { kind: 'deleteRow'; row: Row; runsCode: boolean; givesRow: boolean }
  | { kind: 'markRow'; row: Row; deleted: boolean }
  /** With `refreshes`, the row takes the values that are stored afterwards. */
  | { kind: 'incrementRow'; row: Row; amounts: Amount[]; refreshes: boolean }
  | Reload
  /** With `looksFirst`, the links that exist are read, and only the others are inserted. */
  | { kind: 'link'; model: Model; owner: Entry; field: Field; targets: Value; looksFirst: boolean }
  /** Changes the links of a row in an implicit many-to-many relation. `field` is the key of the targets. */
  | {
      kind: 'relink';
      model: Model;
      owner: Entry;
      relation: Relation;
      change: 'connect' | 'disconnect' | 'set';
      field: Field;
      targets: Value;
    }
  /** One after the other. The results are not used. */
  | { kind: 'sequence'; first: Query; second: Query };

/** The place in the source that a part came from. It keeps its comments, and its line breaks where it had them. */
export interface Placed {
  from?: ts.Node;
}

export interface Find extends Page, Placed {
  kind: 'find';
  many: boolean;
  filter: Filter;
  selection: Selection;
  /** The hasOne whose every match repeats the parent in the result, as a join does. */
  repeatsFor?: Include;
  /** Finding nothing is an error. */
  mustFind?: boolean;
  /** Its arguments are built in a variable. The rest of this is what that starts with. */
  built?: BuiltArguments;
}

export interface BuiltArguments {
  variable: ts.Identifier;
  literal: ts.Expression;
  /** The literal has a filter, if only an empty one. */
  hasFilter: boolean;
  /** Each assignment of a whole argument, with a query that has that argument. */
  wholes: { node: ts.BinaryExpression; key: 'where' | 'orderBy' | 'take' | 'skip'; find: Find }[];
  /** The assignments to the keys of its filter. */
  parts: Construction['parts'];
}

export interface Reload {
  kind: 'reloadRow';
  row: Row;
  selection: Selection;
  /** What is read instead for a row that bears the mark of one of these loaders. */
  variants: { loader: string; selection: Selection }[];
  /** The row keeps the values that are not read again. */
  merges: boolean;
  /** The call names its includes, so it is where their rows come from. */
  givesIncludes: boolean;
  /** The row may gain attributes. */
  widens: boolean;
}

export interface Count extends Placed {
  kind: 'count';
  model: Model;
  filter: Filter;
  places?: Page['places'];
  expected?: Value;
}

/** One row for each group of rows; or, with nothing to group by, one for all. */
export interface Group {
  kind: 'group';
  model: Model;
  many: boolean;
  filter: Filter;
  by: Field[];
  shown: Field[];
  summaries: Summary[];
  having?: Omit<Summary, 'as'> & { operator: Comparison; value: Value };
  order: { operation?: Summary['operation']; field: Field; direction: 'asc' | 'desc' }[];
  take?: Value;
  skip?: Value;
  selection: Selection;
}

export interface Summary {
  operation: 'count' | 'sum' | 'min' | 'max';
  field: Field;
  as: string;
  /** The old ORM gave the number as a text. */
  asText: boolean;
}

/** A statement in the user's own SQL. A replaced value was written into its text, and a bound one was a parameter. */
export interface Sql {
  kind: 'sql';
  parts: (string | { node: ts.Expression; as: 'replaced' | 'bound'; fits: boolean })[];
  gives: 'rows' | 'first' | 'rows in a list' | 'nothing';
}

export interface Page {
  /** Where each argument came from, so that they keep their order. */
  places?: Partial<Record<'where' | 'select' | 'include' | 'orderBy' | 'take' | 'skip', ts.Node>>;
  order: (Ordering | ChosenOrdering | CountOrdering | BuiltOrder)[];
  take?: Value;
  skip?: Value;
}

export interface Ordering {
  /** The to-one relations that lead to the field. */
  path: Relation[];
  field: Field;
  direction: 'asc' | 'desc';
  nulls?: 'first' | 'last';
}

/** By a field, or in a direction, that is only known at run time. */
export interface ChosenOrdering {
  path: Relation[];
  model: Model;
  /** The field's name, and its direction if it has one. */
  given: ts.Expression[];
}

/** A whole order, by the model's own fields. Its items are rewritten where they stand. */
export interface BuiltOrder {
  /** Always empty. */
  path: Relation[];
  list: ts.Expression;
}

/** By the number of rows at the end of the path. */
export interface CountOrdering {
  path: Relation[];
  byCount: 'asc' | 'desc';
}

export interface Selection {
  model: Model;
  /** Absent when all fields are read. */
  fields?: { field: Field; as: string }[];
  /** The fields were given as those to leave out. */
  byExclusion?: boolean;
  /** The virtual attributes that go with `fields`. */
  virtuals?: string[];
  /** The include names the scopes that its rows are read with. */
  scoped?: boolean;
  /** The number of rows that a hidden include has, under an alias. */
  counted?: { include: Include; as: string; asText: boolean };
  /** The rows were plain objects in the old ORM too. */
  raw?: boolean;
  /** The keys of the booleans that those rows had as 0 and 1. */
  numbered?: string[];
  includes: Include[];
}

export interface Include extends Page, Placed {
  association: Association;
  selection: Selection;
  filter: Filter;
  /** Parents without a match are dropped. The parent's filter says so too. */
  required: boolean;
  /** It only filters, and is not in the result. */
  hidden: boolean;
  /** Loaded by a query of its own. */
  separate: boolean;
  /** Which row a hasOne gives when the database has several. */
  keeps?: 'first' | 'last';
  join?: { selection: Selection; filter: Filter };
}

/** All of its clauses must hold. */
export type Filter = Clause[];

export type Clause = Placed &
  (
    | { kind: 'field'; field: Field; conditions: Condition[] }
    | { kind: 'and' | 'or'; filters: Filter[] }
    | { kind: 'not'; filter: Filter }
    | { kind: 'relation'; relation: Relation; filter: Filter }
    /** One filter or another, or none, as a test of the user's says. */
    | { kind: 'choice'; test: ts.Expression; whenTrue: Filter; whenFalse?: Filter }
    /** A variable that holds a filter, whose construction is rewritten where it stands. */
    | { kind: 'built'; variable: ts.Identifier }
    /** The same for a list of filters, of which all or any must hold. */
    | { kind: 'list'; operator: 'and' | 'or'; variable: ts.Identifier }
  );

/**
 * A way to fill one key of a filter step by step: `start` gives it an empty object, `default` does so unless it has a
 * value, `key` and `spread` add operators, and `push` adds filters to a list.
 */
export type Addition = 'start' | 'default' | 'key' | 'spread' | 'push';

/** The places that build a filter or an order outside the arguments that take it. */
export interface Construction {
  model: Model;
  /** The variable; or for an order, the conditional expression that chooses it. */
  variable: ts.Expression;
  /** The items that an order may have. */
  orderings?: { node: ts.Expression; ordering: Ordering | ChosenOrdering }[];
  /** The values that the variable is given. */
  wholes: { node: ts.Expression; filter: Filter }[];
  /** The changes to its properties. With `adds`, the clause joins what the property holds. */
  parts: { node: ts.Node; owner: ts.Expression; clause: Clause; adds?: Addition }[];
  /** It is for an update, where some values are compared in another way. */
  bound: boolean;
  /** Its other references. */
  uses: ts.Identifier[];
}

export type Comparison = 'equals' | 'not' | 'in' | 'notIn' | 'gt' | 'gte' | 'lt' | 'lte';
export type Pattern = 'contains' | 'startsWith' | 'endsWith' | 'equals';

export type Condition = Placed &
  (
    | { operator: Comparison; value: Value; pattern?: undefined }
    /** A value, or any in a list; the opposite of that; and one key, or none. */
    | { operator: 'match' | 'except' | 'key'; value: Value; pattern?: undefined }
    | { operator: 'like'; value: Value; pattern: Pattern; insensitive: boolean; negated: boolean }
  );

/** A value in a query. It fits when Prisma is sure to take it as it is and to mean the same by it. */
export type Value = { fits: boolean } & (
  | { kind: 'source'; node: ts.Expression }
  /** Another value, which the old ORM sent as a parameter for the database to convert. */
  | { kind: 'parameter'; as: 'text' | 'number'; value: Value }
  /** A text whose wildcards are to match only themselves. */
  | { kind: 'exactText'; node: ts.Expression }
  /** A pattern in a variable, less the `%` that it is known to start or end with. */
  | { kind: 'inner'; node: ts.Expression; open: boolean; close: boolean }
  | { kind: 'constant'; value: string | number | boolean | null }
  /** With `of`, the object may also be a row of other models than these, which is an error. */
  | { kind: 'property'; object: ts.Expression; name: string; of?: string[]; isAsserted?: boolean }
  | { kind: 'text'; parts: (string | ts.Expression)[] }
  /** The keys of rows or keys: of one; of any number; or only of those that have the column's own type. */
  | { kind: 'id' | 'ids' | 'exactIds'; target: ts.Expression; key: Field }
);

export interface Entry extends Placed {
  name: string;
  /** Absent for a key that names no column. */
  field?: Field;
  value: Value;
}

export interface Data extends Placed {
  model: Model;
  parts: (Entry | { spread: ts.Expression })[];
  fits: boolean;
  /** The values pass through the model's own code: its defaults, setters, validators or hooks. */
  runsCode: boolean;
  /** The new row holds the values as they were given, and is not read back. */
  asGiven?: boolean;
}

export interface Amount {
  field: Field;
  direction: 'increment' | 'decrement';
  value: Value;
  defaultsToOne: boolean;
}

/** A row in hand, and the filter that finds it again. */
export interface Row {
  model: Model;
  node: ts.Expression;
  filter: Filter;
}

/** Ties a new row to one in hand: by creating a join row, or by connecting in an implicit relation. */
export interface Link {
  by: 'create' | 'connect';
  relation: Relation;
  field: Field;
  owner: Value;
}

/** The rows of an association that are created after their parent. */
export interface Child {
  association: Association;
  data: Data;
}

/** A foreign key on a row in hand that is to point at a new row. */
export interface Assignment {
  row: Row;
  field: Field;
  key: Field;
}

export const isEntry = (part: Data['parts'][number]): part is Entry => 'name' in part;

export const wholeRow = (model: Model): Selection => ({ model, includes: [] });

export const visibleIncludes = ({ includes }: Selection): Include[] => includes.filter(({ hidden }) => !hidden);

export function selects({ fields }: Selection, field: Field): boolean {
  return !fields || fields.some((each) => each.field === field && each.as === field.name);
}

export function whereField(
  field: Field,
  operator: Comparison | 'match' | 'except' | 'key',
  value: Value,
  from?: ts.Node,
): Clause {
  return { kind: 'field', field, conditions: [{ operator, value }], from };
}

/** The join rows whose target exists and passes the filter. In a table without the foreign key, a link can outlive its target. */
export const linksTo = ({ through }: Association, filter: Filter): Clause => ({
  kind: 'relation',
  relation: through!.relation!,
  filter,
});

/** What the rows of a query's result hold. */
export function selectionOf(query: Query): Selection | undefined {
  switch (query.kind) {
    case 'find':
    case 'group':
      return query.selection;
    case 'findAndCount':
    case 'findOrCreate':
      return query.find.selection;
    case 'reloadRow':
      return query.givesIncludes ? query.selection : undefined;
    case 'findLinked':
      return query.include.selection;
    case 'create':
      return { model: query.data.model, includes: query.includes ?? [] };
    case 'upsert':
      return wholeRow(query.data.model);
    case 'update':
      return query.returning ? wholeRow(query.data.model) : undefined;
    case 'build':
    case 'createMany':
    case 'link':
      return wholeRow(query.model);
    default:
      return undefined;
  }
}
