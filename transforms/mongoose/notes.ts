import type { ts } from 'ts-morph';
import type { Diagnostic } from '../../analysis/diagnostics.js';
import { once } from '../../analysis/source.js';
import { propertyOf } from '../../analysis/syntax.js';
import type { DocumentQuery } from '../document-query.js';
import { Leave } from '../reasons.js';
import type { SiteReader } from './reader.js';

const isUnorderedPage = (query: DocumentQuery): boolean =>
  query.kind === 'find' && query.order.length === 0 && Boolean(query.take ?? query.skip);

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
      'database-name',
      [...reader.domain.connects].filter((call) => propertyOf(call.arguments[1], 'dbName')),
      'this connection names its database in dbName; DATABASE_URL must have that name as its path',
    ),
  ];
}
