import type { Helpers } from '../../client/sequelize/helpers.js';
import { member, object, type Property, type Replacement } from '../edits/code.js';
import type { Find } from '../query.js';
import { Arguments, inOrder } from './arguments.js';
import { constructionCode } from './filters.js';

/** The new form of each place that builds the arguments of a query in a variable. */
export function builtArgumentsCode(find: Find, helpers: Helpers): Replacement[] {
  if (!find.built) return [];
  const { variable, literal, hasFilter, wholes, parts } = find.built;
  const args = new Arguments(helpers);
  const first = args.ofFind(find);
  const empty: Property[] = hasFilter && find.filter.length === 0 ? [{ key: 'where', value: object([]) }] : [];
  const assignments = wholes.map(({ node, key, find: other }): Replacement => {
    const value = args.ofFind(other).find((each) => each.key === key)?.value ?? (key === 'where' ? '{}' : '[]');
    return { node, code: [member(variable.text, key), ' = ', value] };
  });
  return [
    { node: literal, code: inOrder([...empty, ...first], find.from) },
    ...assignments,
    ...constructionCode({ wholes: [], parts }, helpers),
  ];
}
