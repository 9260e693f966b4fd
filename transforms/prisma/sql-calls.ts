import { ts } from 'ts-morph';
import { isTypeScriptPath } from '../../analysis/files.js';
import { andThen, arrow, call, helper, source, type Code } from '../edits/code.js';
import type { Sql } from '../query.js';
import { CLIENT } from './client-call.js';
import type { Adapted, Results } from './results.js';

const templateText = (text: string): string => text.replace(/[`\\]|\$\{/g, '\\$&').replaceAll('\r', '\\r');

function partCode(part: Sql['parts'][number]): Code {
  if (typeof part === 'string') return templateText(part);
  const value = source(part.node);
  return ['${', part.fits ? value : call(helper(part.as === 'bound' ? 'boundValue' : 'sqlValue'), value), '}'];
}

/** `$queryRaw` or `$executeRaw`, with the values in its template. */
export function sqlCall({ parts, gives }: Sql, node: ts.CallExpression, results: Results): Adapted {
  const template = ['`', parts.map(partCode), '`'];
  if (gives === 'nothing') return { code: [CLIENT, '.$executeRaw', template] };
  const [row] = node.typeArguments ?? [];
  const type = isTypeScriptPath(node.getSourceFile().fileName) ? ['<Array<', row ? source(row) : 'object', '>>'] : [];
  const rows = andThen([CLIENT, '.$queryRaw', type, template], helper('rawRows'));
  if (gives === 'rows in a list') return results.firstInList(rows);
  return { code: gives === 'first' ? andThen(rows, arrow('rows', 'rows.at(0) ?? null')) : rows };
}
