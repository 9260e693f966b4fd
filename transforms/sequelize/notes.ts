import type { ts } from 'ts-morph';
import { grouped } from '../../analysis/collections.js';
import type { Diagnostic } from '../../analysis/diagnostics.js';
import { once } from '../../analysis/source.js';
import { isToMany, type Model } from '../../schema-converters/data-model.js';
import { holds, watchedNote } from '../mocks.js';
import { visibleIncludes, type Query, type Selection } from '../query.js';
import { isLeft, type Step } from '../units.js';
import { findSentErrors, mayReach } from './error-handlers.js';
import { partialSyncNotes } from './partial-sync.js';
import type { SiteReader } from './reader.js';
import { watches, type ModelSpy } from './spies.js';

function hasUnorderedList(selection: Selection): boolean {
  return visibleIncludes(selection).some(
    (each) => (isToMany(each.association) && each.order.length === 0) || hasUnorderedList(each.selection),
  );
}

/** Without an order, the rows of a join come as the database's plan has them, and Prisma's SQL gets another plan. */
function dependsOnPlan(query: Query): boolean {
  if (query.kind === 'findLinked') return query.include.order.length === 0;
  const find = query.kind === 'find' ? query : query.kind === 'findAndCount' ? query.find : undefined;
  if (!find) return false;
  if (find.repeatsFor) return true;
  return (
    (find.many && find.order.length === 0 && find.selection.includes.length > 0) || hasUnorderedList(find.selection)
  );
}

/** The sites that each mock and each spy in the tests keeps on Sequelize. */
export function mockNotes(spies: ModelSpy[], reader: SiteReader): Diagnostic[] {
  const sites = [...reader.findings.sites.values()];
  const { mocks } = reader.findings;
  const onModels = (models: Model[]): ts.Node[] =>
    sites.filter((site) => reader.modelsOf(site).some((model) => models.includes(model))).map(({ node }) => node);
  const ofMocks = [...grouped(mocks, ({ node }) => node)].flatMap(([node, same]) =>
    watchedNote(
      node,
      `mocks ${same[0]!.what}`,
      onModels(same.map(({ model }) => model)).filter((site) => holds(reader.graph, same[0]!, site)),
    ),
  );
  const ofSpies = spies.flatMap((spy) => {
    const watched = sites.filter((site) => watches(spy, site, reader)).map(({ node }) => node);
    return watchedNote(spy.node, `spies on ${spy.model.originalName}'s ${spy.method}`, watched);
  });
  return [...ofMocks, ...ofSpies];
}

/** What the user should know about the sites that are converted. */
export function notesOn(converted: ts.Node[], reader: SiteReader): Diagnostic[] {
  const { graph, findings } = reader;
  const sentErrors = findSentErrors(graph).filter(({ guards }) =>
    converted.some((node) => mayReach(graph, node, guards)),
  );
  return [
    ...converted.flatMap((node) => reader.warnings.get(node) ?? []),
    ...once(
      'unordered-join',
      converted.filter((node) => dependsOnPlan(reader.queryAt(node) as Query)),
      'joined rows have no `order` here; SQL promises none, and the order they happen to come in may change',
    ),
    ...once(
      'error-sent-whole',
      sentErrors.map(({ node }) => node),
      "a caught error is sent as a whole; a database error keeps its name, `errors` and `fields`, but no longer shows the SQL and the driver's details",
    ),
    ...once(
      'mysql-coercion',
      reader.provider === 'mysql' ? converted.slice(0, 1) : [],
      'a BOOLEAN column is taken to hold only 0 and 1. Converted calls refuse the few values that MySQL would convert and Prisma cannot, such as 2 for a boolean or NaN for an integer',
    ),
    ...once(
      'schema-sync',
      [...findings.syncs],
      'sync() goes on making the tables from the Sequelize models; keep them until Prisma Migrate takes over',
    ),
    ...partialSyncNotes(converted, reader),
  ];
}

/** Each driver has its own copy of SQLite, and a file lock does not hold between two copies in one process. */
export function sharedFileNote(steps: Step[], { provider }: SiteReader): Diagnostic[] {
  const sites = steps.filter(({ site }) => site && provider === 'sqlite');
  const left = sites.filter(isLeft).filter(({ outcome }) => outcome.reason !== 'migration-file');
  return once(
    'sqlite-two-drivers',
    sites.every(isLeft) ? [] : left.map(({ node }) => node),
    "this call stays on Sequelize, whose driver does not see the locks of Prisma's; writes through both at the same time can damage the file",
  );
}
