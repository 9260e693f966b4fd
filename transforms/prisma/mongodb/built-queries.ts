import { ts } from 'ts-morph';
import { isTypeScriptPath } from '../../../analysis/files.js';
import type { DocumentHelpers } from '../../../client/mongoose/helpers.js';
import { baseOf, type Collection } from '../../../schema-converters/document-model.js';
import type { Built, Extension, Filter } from '../../document-query.js';
import { array, call, helperType, object, record, type Code, type Property } from '../../edits/code.js';
import { checkEvaluation } from '../../edits/evaluation-order.js';
import { leave } from '../../reasons.js';
import { keysOf, negationsOf, operandCode, type Filters } from './filters.js';
import { orderCode } from './selections.js';

type Part = Omit<Extension, 'node'>;

/** The order and the range of a query, as Prisma's arguments. */
export function rangeArguments(
  model: Collection,
  { order, filter, skip, take }: Part,
  helpers: DocumentHelpers,
): Property[] {
  const values = {
    orderBy: orderCode({ model, order, filter }, helpers),
    skip: skip && operandCode(skip, 'toSkip'),
    take: take && operandCode(take, 'toLimit'),
  };
  return Object.entries(values).flatMap(([key, value]) => (value === undefined ? [] : { key, value }));
}

/** The values that the chained calls in an expression are given. */
function chainedValues(node: ts.Node): ts.Node[] {
  if (ts.isBinaryExpression(node)) return chainedValues(node.right);
  if (ts.isPropertyAccessExpression(node)) return chainedValues(node.expression);
  return ts.isCallExpression(node) ? [...chainedValues(node.expression), ...node.arguments] : [];
}

/**
 * Makes a query's variable hold Prisma's arguments, and rewrites each statement that extends it. Gives the arguments for
 * the call that runs it.
 */
export function builtArguments(
  query: Part & { model: Collection; built: Built },
  filters: Filters,
  helpers: DocumentHelpers,
): Property[] {
  const { model, built } = query;
  const { declaration, steps, run } = built;
  const name = declaration.name.getText();
  const all = [query, ...steps, run].map(({ filter }) => filter);
  if (all.some((filter) => negationsOf(filter) > 0) && all.filter(({ clauses }) => clauses.length > 0).length > 1)
    leave('unknown-operator', 'it negates a condition on a list, and gets more conditions');

  const narrowed = (filter: Filter): Code => {
    const own = filter.clauses.flatMap(keysOf);
    const others = all.flatMap((each) => (each === filter ? [] : each.clauses.flatMap(keysOf)));
    const code = filters.where({ clauses: filter.clauses });
    const isApart = !own.some((key) => key === 'AND' || others.includes(key));
    if (isApart && typeof code === 'object' && 'properties' in code)
      return object([{ value: `${name}.where` }, ...code.properties]);
    return record({ AND: array([object([{ value: `${name}.where` }]), code]) });
  };
  const added = (part: Part): Property[] => [
    ...(part.filter.clauses.length > 0 ? [{ key: 'where', value: narrowed(part.filter) }] : []),
    ...rangeArguments(model, part, helpers),
  ];

  const list = declaration.parent;
  const where = query.filter.clauses.length > 0 && {
    key: 'where',
    value: filters.where(query.filter),
    from: query.filter.from,
  };
  const start = object([where, ...rangeArguments(model, query, helpers)]);
  const type = isTypeScriptPath(list.getSourceFile().fileName)
    ? [': ', helperType('Prisma'), `.${baseOf(model).name}FindManyArgs`]
    : [];
  checkEvaluation(declaration, chainedValues(declaration.initializer!), start);
  filters.elsewhere.push({
    node: list,
    code: [list.flags & ts.NodeFlags.BlockScoped ? 'const ' : 'var ', name, type, ' = ', start],
  });
  for (const step of steps) {
    const [first, ...more] = added(step);
    const code = !first
      ? ''
      : more.length > 0
        ? call('Object.assign', name, object([first, ...more]))
        : [`${name}.${first.key} = `, first.value];
    checkEvaluation(step.node, chainedValues(step.node), code);
    const { parent } = step.node;
    if (first) filters.elsewhere.push({ node: step.node, code });
    else filters.elsewhere.push({ node: parent, code: ts.isIfStatement(parent.parent) ? '{}' : '' });
  }
  return [{ value: name }, ...added(run)];
}
