import type { ts } from 'ts-morph';
import type { Diagnostic } from '../../analysis/diagnostics.js';
import { once } from '../../analysis/source.js';
import { propertyOf } from '../../analysis/syntax.js';
import { pathText, type DocumentQuery } from '../document-query.js';
import { Leave } from '../reasons.js';
import type { SiteReader } from './reader.js';

const isUnorderedPage = (query: DocumentQuery): boolean =>
  query.kind === 'find' && query.order.length === 0 && Boolean(query.take ?? query.skip);

/** Whether MongoDB may find the matches by an index that has them in another order than the collection. */
function mayComeByIndex(query: DocumentQuery): boolean {
  if (query.kind !== 'find' || query.order.length > 0 || query.built || isUnorderedPage(query)) return false;
  const operatorsOn = (path: string): string[] =>
    query.filter.clauses.flatMap((clause) =>
      clause.kind === 'field' && clause.field.path === path ? clause.conditions.map(({ operator }) => operator) : [],
    );
  return query.model.indexes.some(({ kind, keys }) => {
    const uses = keys.map(({ fields }) => operatorsOn(pathText(fields)));
    const isPinned = uses.every((operators) => operators.includes('equals') || operators.includes('has'));
    return kind !== 'fulltext' && !!uses[0]?.length && !isPinned;
  });
}

/** What the user should know about the sites that are converted. */
export function notesOn(converted: ts.Node[], reader: SiteReader): Diagnostic[] {
  const sitesWith = (test: (query: DocumentQuery) => boolean): ts.Node[] =>
    converted.filter((node) => {
      const query = reader.queryAt(node);
      return query && !(query instanceof Leave) && test(query);
    });
  return [
    ...once(
      'unordered-page',
      sitesWith(isUnorderedPage),
      'this page has no sort. MongoDB promises no order then; Prisma takes that of _id, which is mostly the order of insertion',
    ),
    ...once(
      'unordered-find',
      sitesWith(mayComeByIndex),
      "this query has no sort, so MongoDB may give its matches in the order of an index. With Prisma's form of the filter it may not; add a sort if the order matters",
    ),
    ...once(
      'database-name',
      [...reader.domain.connects].filter((call) => propertyOf(call.arguments[1], 'dbName')),
      'this connection names its database in dbName; DATABASE_URL must have that name as its path',
    ),
  ];
}
