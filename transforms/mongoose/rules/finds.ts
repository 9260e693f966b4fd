import { ts } from 'ts-morph';
import { areExclusive, followsOnce } from '../../../analysis/branches.js';
import { words } from '../../../analysis/collections.js';
import { where } from '../../../analysis/source.js';
import { calledName, isWithin } from '../../../analysis/syntax.js';
import type { Collection } from '../../../schema-converters/document-model.js';
import { argumentsOf } from '../../arguments.js';
import type { Extension, Filter } from '../../document-query.js';
import { leave } from '../../reasons.js';
import { builtQuery, chainOf, type BuiltQuery } from '../flow/chains.js';
import type { Context, Rule } from './context.js';
import { FILTER_LINKS, readFilterLinks } from './filter-links.js';
import type { FilterReader } from './filters.js';
import { readCount, readOrder } from './pages.js';
import { queryHooks } from './query-hooks.js';
import { READING, readReading } from './selections.js';
import { Settings } from './settings.js';

/** What is read must not depend on the path taken, and one sort must not add to another. */
function requireSimple(
  { declaration, steps, run }: BuiltQuery,
  sorts: ts.Node[],
  partOf: (node: ts.Node) => unknown,
): void {
  const stay = (what: string, node: ts.Node): never => leave('query-kept', `${what} at ${where(node)}`);
  const list = declaration.parent as ts.VariableDeclarationList;
  if (list.declarations.length > 1) stay('the query is declared with other variables', list);
  for (const { node } of [...steps, run])
    if (!followsOnce(node, declaration)) stay('the query is used in a loop or a callback', node);
  for (const { node, links } of steps) {
    const isSure = node.parent.parent === list.parent.parent;
    const reading = links.find((link) => words(READING).has(calledName(link)!));
    if (reading && !isSure) stay(`${calledName(reading)} is only sometimes called`, reading);
  }
  for (const sort of sorts)
    if (sorts.some((other) => partOf(other) !== partOf(sort) && !areExclusive(sort, other)))
      stay('one sort adds to another', sort);
}

/** `isChained`: the call itself is the first of the filter's links, as `Model.where(…)` is. */
export const finder =
  (many: boolean, filterOf: FilterReader, isChained = false): Rule =>
  (model: Collection, context: Context) => {
    const { call } = context;
    const [given, projection, options] = isChained ? [] : argumentsOf(context, 3);
    const hooks = queryHooks(model, many ? 'find' : 'findOne', context);
    const understood = `${READING} sort skip limit ${calledName(call) === 'findById' ? '' : FILTER_LINKS}`;
    const settings = new Settings(understood, context, options, projection).withLinks(hooks.links);
    if (!many && settings.all('find').length > 0) leave('unknown-option', 'it has the chained method find');
    const own = filterOf(model, given, context);
    const added = readFilterLinks(model, given, [...(isChained ? [call] : []), ...chainOf(call)], context);
    const built = builtQuery(call);
    const later = built ? [...built.steps, built.run] : [];
    const partOf = (node: ts.Node): ts.Expression | undefined => later.find((each) => isWithin(node, each.node))?.node;
    if (built) requireSimple(built, settings.each('sort'), partOf);

    const readPart = (part?: ts.Expression): Omit<Extension, 'node'> => {
      const each = (name: string): ts.Expression[] => settings.each(name).filter((node) => partOf(node) === part);
      return {
        filter: { clauses: added.flatMap(({ link, clauses }) => (partOf(link) === part ? clauses : [])) },
        order: readOrder(model, each('sort'), context),
        skip: readCount(each('skip').at(-1), context, part !== undefined),
        take: many ? readCount(each('limit').at(-1), context, part !== undefined) : undefined,
      };
    };
    const withOwn = (clauses: Filter['clauses']): Filter => ({ ...own, clauses: [...own.clauses, ...clauses] });
    // No hook may replace a condition, whichever part adds it.
    hooks.narrow(withOwn(added.flatMap(({ clauses }) => clauses)));
    const start = readPart();
    const extensions = later.map(({ node }) => ({ node, ...readPart(node) }));
    const reading = readReading(model, settings, context, hooks.fires);
    if (many && reading.orFail && !reading.orFail.error) leave('unknown-option', 'it has orFail on a list');
    const isCut = [start, ...extensions].some(({ skip, take }) => skip ?? take);
    if (isCut && start.order.length === 0 && model.key.default?.kind !== 'newId')
      context.differs('unordered-limit', 'it has a limit or a skip but no sort, and the ids do not grow with time');
    return {
      kind: 'find',
      model,
      many,
      ...start,
      ...reading,
      filter: hooks.narrow(withOwn(start.filter.clauses)),
      built: built && { declaration: built.declaration, steps: extensions.slice(0, -1), run: extensions.at(-1)! },
    };
  };
