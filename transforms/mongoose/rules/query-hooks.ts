import type { ts } from 'ts-morph';
import { calledName } from '../../../analysis/syntax.js';
import { fieldAt, type Collection, type Hook } from '../../../schema-converters/document-model.js';
import { addedBy, type Clause, type Filter } from '../../document-query.js';
import { leave } from '../../reasons.js';
import type { Context } from './context.js';
import { entriesOf } from './entries.js';
import { readFilter } from './filters.js';
import { withinVariant } from './variants.js';

/** What a model's hooks do to one kind of query. */
interface QueryHooks {
  /** The `select`, `populate` and `sort` that they chain onto it. */
  links: ts.CallExpression[];
  /** The name under which carried hooks wait for its result. */
  fires?: string;
  /** They switch `runValidators` on, whatever the call says. */
  validates: boolean;
  /** They add conditions. */
  narrows: boolean;
  /** The call's filter with their conditions, and that of the model's variant. */
  narrow(filter: Filter): Filter;
}

function keysOf(clause: Clause): unknown[] {
  if (clause.kind === 'choice') return addedBy(clause).flat().flatMap(keysOf);
  return ['field' in clause ? clause.field.path : 'filters' in clause ? '$logic' : '$values'];
}

/** The keys at the top of an update and in its `$set`, if they are all known. */
function updatedKeys(update: ts.Expression, context: Context): string[] | undefined {
  const keys = entriesOf(update, context)?.map(({ key, value }) =>
    key === '$set' ? value && updatedKeys(value, context) : [key],
  );
  return keys?.every((each) => each !== undefined) ? keys.flat() : undefined;
}

/** A hook that only extends the query is written into each call. Leaves the site for one that cannot be carried over. */
export function queryHooks(model: Collection, name: string, context: Context, update?: ts.Expression): QueryHooks {
  const keys = update && updatedKeys(update, context);
  const isIdle = ({ onlyFor }: Hook): boolean =>
    !!keys && !!onlyFor?.every((key) => !keys.includes(key) && !fieldAt(model, key)?.timestamp);
  const all = model.behaviour.hooks.filter((hook) => hook.on === 'query' && hook.name === name);
  if (context.version > 8 && all.some(({ callsNext }) => callsNext))
    leave('model-hooks', `a ${name} hook of ${model.name} takes a \`next\`, which Mongoose 9 does not give`);
  const hooks = all.filter((hook) => !isIdle(hook));
  // A copy that is given the result is only known to work on the model's own documents.
  if (hooks.some(({ run, links }) => (!run || model.variants) && !links))
    leave('model-hooks', `${model.name} has a ${name} hook that cannot be carried over`);
  const links = hooks.flatMap((hook) => hook.links ?? []);
  const isFilter = (link: ts.CallExpression): boolean => /^(find|where)$/.test(calledName(link)!);
  const narrow = (filter: Filter, link: ts.CallExpression): Filter => {
    // `find` on another kind of query would change its kind, in some versions.
    if (link.arguments.length !== 1 || (calledName(link) === 'find' && !/^find(One)?$/.test(name)))
      leave('model-hooks', `${model.name} has a ${name} hook that cannot be carried over`);
    const { clauses } = readFilter(model, link.arguments[0], context);
    const own = filter.clauses.flatMap(keysOf);
    if (own.includes('$values') || clauses.flatMap(keysOf).some((key) => own.includes(key)))
      leave('model-hooks', `a ${name} hook of ${model.name} may replace one of its conditions`);
    return { ...filter, clauses: [...filter.clauses, ...clauses.map((clause) => ({ ...clause, from: undefined }))] };
  };
  return {
    links: links.filter((link) => !isFilter(link)),
    fires: hooks.some(({ run }) => run) ? name : undefined,
    validates: hooks.some(({ validates }) => validates),
    narrows: links.some(isFilter),
    narrow: (filter) => withinVariant(model, links.filter(isFilter).reduce(narrow, filter), context),
  };
}

/** For a query that reads no documents, whose hooks may only add conditions. */
export function narrowed(model: Collection, name: string, filter: Filter, context: Context): Filter {
  const { links, fires, narrow } = queryHooks(model, name, context);
  return links.length > 0 || fires
    ? leave('model-hooks', `${model.name} has a ${name} hook that needs documents`)
    : narrow(filter);
}
