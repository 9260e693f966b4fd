import { ts } from 'ts-morph';
import { remembering } from '../../analysis/collections.js';
import { isMigrationPath, isTestPath } from '../../analysis/files.js';
import { where } from '../../analysis/source.js';
import { staticText } from '../../analysis/static-values.js';
import { isFunction, isWithin, propertyOf, unwrap } from '../../analysis/syntax.js';
import { mayReach } from './error-handlers.js';
import type { SiteReader } from './reader.js';

/** SQL that lasts on the connection that ran it. Prisma's connections never see it. */
interface SessionChange {
  node: ts.Node;
  onlyWrites: boolean;
  /** The code that also undoes it. Without any, it lasts. */
  within?: ts.Node;
}

const CHECKS =
  /^(PRAGMA foreign_keys|SET (SESSION |@@)?(foreign_key_checks|unique_checks|session_replication_role))\b/i;
const SWITCHED_ON = /( ?= ?| TO )'?(on|1|true|default|origin)'?;?$/i;
const ENDS = /^(COMMIT|ROLLBACK|END|UNLOCK|RESET)\b/i;
const LASTS =
  /^(SET (?!GLOBAL|NAMES)|USE |BEGIN\b|START TRANSACTION|LOCK TABLE|SELECT set_config|PRAGMA (case_sensitive_like|query_only|key)\b)/i;

/** As much of a statement's start as is written out. */
function textOf(node: ts.Expression, { graph }: SiteReader): string {
  const given = unwrap(node);
  const text = staticText(graph, given) ?? (ts.isTemplateExpression(given) ? given.head.text : '');
  return text.trimStart().replace(/\s+/g, ' ');
}

const sessionChanges = remembering((reader: SiteReader): SessionChange[] => {
  // One in a transaction has that transaction's connection, and keeps all of its calls.
  const statements = [...reader.findings.sites.values()].flatMap(({ node, method }) => {
    const [sql, options] = node.arguments;
    const counts =
      method === 'query' && !propertyOf(options, 'transaction') && !isMigrationPath(node.getSourceFile().fileName);
    return counts && sql ? { node, text: textOf(sql, reader) } : [];
  });
  return statements.flatMap(({ node, text }) => {
    const onlyWrites = CHECKS.test(text);
    if (onlyWrites ? SWITCHED_ON.test(text.trim()) : !LASTS.test(text)) return [];
    const undoing = statements.filter((other) =>
      onlyWrites ? CHECKS.test(other.text) && SWITCHED_ON.test(other.text.trim()) : ENDS.test(other.text),
    );
    const within = ts.findAncestor(
      node,
      (each) =>
        (isFunction(each) || (ts.isSourceFile(each) && isTestPath(each.fileName))) &&
        undoing.some((other) => other.node.pos > node.pos && isWithin(other.node, each)),
    );
    return { node, onlyWrites, within };
  });
});

/** Leaves a site that may run after SQL such as `SET FOREIGN_KEY_CHECKS = 0` or `BEGIN`, before that is undone. */
export function requireUsualSession(site: ts.Node, writes: boolean, reader: SiteReader): void {
  const change = sessionChanges(reader).find(
    ({ onlyWrites, within }) => (writes || !onlyWrites) && (!within || mayReach(reader.graph, site, within)),
  );
  if (change)
    reader.differs('connection-options', `the SQL at ${where(change.node)} only acts on Sequelize's connection`);
}
