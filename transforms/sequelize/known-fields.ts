import type { ts } from 'ts-morph';
import type { Known } from '../../analysis/known-values.js';
import { accessedName, isAccess, unwrap } from '../../analysis/syntax.js';
import { fieldOf, keyFields } from '../../schema-converters/data-model.js';
import { isEntry, selects } from '../query.js';
import { RowThing } from './flow/row.js';
import type { SiteReader } from './reader.js';

const KNOWN_TYPES: Partial<Record<string, Known['type']>> = {
  int: 'int',
  float: 'float',
  text: 'text',
  uuid: 'text',
  boolean: 'boolean',
  date: 'date',
};

/** What `owner.name` is sure to be, where the owner is always a row. */
export function knownProperty(reader: SiteReader, owner: ts.Expression, name: string | undefined): Known | undefined {
  const inner = unwrap(owner);
  // A wrong answer here could drop a condition, so even `req.user` is not trusted to be only what the project stores.
  const rows = reader.graph.thingsAt(
    isAccess(inner) && accessedName(inner) === 'dataValues' ? inner.expression : owner,
  );
  const answers = rows.map((row) =>
    row instanceof RowThing && name !== undefined ? knownField(reader, row, name) : undefined,
  );
  const [first] = answers;
  if (!first || answers.some((answer) => answer?.type !== first.type)) return undefined;
  return { type: first.type, nullable: answers.some((answer) => answer!.nullable) };
}

function knownField(reader: SiteReader, row: RowThing, name: string): Known | undefined {
  const field = fieldOf(row.model, name);
  const type = field && !field.list && !row.model.behaviour.getters.has(name) ? KNOWN_TYPES[field.kind] : undefined;
  const selection = type && reader.selectionAt(row);
  if (!field || !selection || !selects(selection, field)) return undefined;
  const isKey = keyFields(row.model).includes(field);
  const query = reader.queryAt(row.origin);
  const data = query && 'data' in query && query.data.asGiven ? query.data : undefined;
  // The row holds what it was given, of whatever type.
  if (data?.parts.some((part) => !isEntry(part) || (part.field === field && !part.value.fits))) return undefined;
  const { hooks, setters } = row.model.behaviour;
  if (
    reader.findings.builds.has(row.origin) ||
    reader.findings.followed.has(row.origin) ||
    (!isKey && hooks.size + setters.size > 0)
  )
    return undefined;
  const mayChange = reader.findings.usesOf(row.origin).some(({ kind, name: used, row: other }) => {
    if (other !== row) return false;
    if (kind === 'write' || kind === 'delete') return used === name || used === undefined;
    return (
      !isKey &&
      (kind === 'member' ||
        kind === 'escaped' ||
        kind === 'inspected' ||
        (kind === 'operation' && /^(update|set|increment|decrement)/.test(used!)))
    );
  });
  return mayChange ? undefined : { type, nullable: field.nullable };
}
