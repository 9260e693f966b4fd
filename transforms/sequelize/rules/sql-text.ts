import { words } from '../../../analysis/collections.js';
import { leave } from '../../reasons.js';

/** One statement, cut at its placeholders. */
export interface Statement {
  verb: 'SELECT' | 'INSERT' | 'UPDATE' | 'DELETE';
  /** Text, and between each two a placeholder as it is written: `?`, `:name`, `$1` or `$name`. */
  parts: string[];
  /** Its words and quoted names, in lower case. */
  names: string[];
  tables: string[];
  /** It selects with `*`. */
  hasStar: boolean;
}

const TOKEN = /'[^']*'|"[^"]*"|`[^`]*`|[:$]?\w+|::|--|\/\*|<>|[<>!]=|\S/g;

/** They give a value of their argument's type, a text or an integer. The other words are SQL's own. */
const BEFORE_PARENTHESIS = words(`count sum min max lower upper coalesce
  in exists and or not on from join where values select as having union all using by distinct`);

/** After these the database takes a parameter as it took the literal. */
const BEFORE_VALUE = words('= < > <= >= <> != like ilike limit offset between');

const isPlaceholder = (token: string): boolean => /^(\?|[:$]\w+)$/.test(token);
const unquoted = (token = ''): string => token.replace(/^["`]|["`]$/g, '').toLowerCase();

function requireValuePlace(tokens: string[], index: number): void {
  const before = tokens.slice(0, index).map((token) => token.toLowerCase());
  const opening = before.findLastIndex((token) => token !== ',' && !isPlaceholder(token) && !/^['\d]/.test(token));
  const isListed = before[opening] === '(' && /^(in|values)$/.test(before[opening - 1]!);
  const isBound = before.at(-1) === 'and' && before.at(-3) === 'between';
  const isAdded = /^[+-]$/.test(before.at(-1)!) && /^\w|^["`]/.test(before.at(-2)!);
  if (!(BEFORE_VALUE.has(before.at(-1)!) || isListed || isBound || isAdded))
    leave('raw-sql', `${tokens[index]} stands where a parameter may not mean what its text did`);
}

/** Each name after FROM, JOIN, INTO or UPDATE, and in the list that follows a FROM. */
function tablesIn(tokens: string[]): string[] {
  let isInFrom = false;
  return tokens.flatMap((token, index) => {
    const word = token.toLowerCase();
    if (/^(from|where|select|group|order|limit|set|having)$/.test(word)) isInFrom = word === 'from';
    const isBeforeTable = /^(from|join|into|update)$/.test(word) || (isInFrom && word === ',');
    return isBeforeTable && tokens[index + 1] !== '(' ? unquoted(tokens[index + 1]) : [];
  });
}

/** Reads as much of a statement as it takes to bind its values and to bound the types of its results. */
export function readStatement(sql: string): Statement {
  const found = [...sql.replace(/;\s*$/, '').matchAll(TOKEN)];
  const tokens = found.map(([token]) => token);
  const verb = /^(SELECT|INSERT|UPDATE|DELETE)$/i.exec(tokens[0] ?? '')?.[0].toUpperCase() as Statement['verb'];
  if (!verb) leave('raw-sql', 'it is no SELECT, INSERT, UPDATE or DELETE');
  const odd = tokens.find((token, index) => {
    if (/^['"`]./.test(token)) return /[\\?$]|(^|[^\w:]):\w/.test(token);
    const isTable = /^into$/i.test(tokens[index - 1] ?? '');
    const isCall = /^\w/.test(token) && tokens[index + 1] === '(' && !BEFORE_PARENTHESIS.has(token.toLowerCase());
    const isFraction = token === '.' && /^\d/.test(tokens[index + 1] ?? '');
    return (
      (isCall && !isTable) ||
      isFraction ||
      /^([;\\#@$:/'"`[]|::|--|\/\*|returning|for|date|time|timestamp|interval|current_\w+|local\w+)$/i.test(token)
    );
  });
  if (odd) leave('raw-sql', `no rule covers ${odd} in SQL`);

  const parts = [''];
  let end = 0;
  for (const [index, { 0: token, index: start }] of found.entries()) {
    if (!isPlaceholder(token)) continue;
    requireValuePlace(tokens, index);
    if (!/^[\s(,=]$/.test(sql[start - 1]!) || !/^[\s),;]?$/.test(sql[start + token.length] ?? ''))
      leave('raw-sql', `Sequelize may not take ${token} for a placeholder`);
    parts.splice(-1, 1, sql.slice(end, start), token, '');
    end = start + token.length;
  }
  parts.splice(-1, 1, sql.slice(end));
  const hasStar = tokens.some((token, index) => token === '*' && /^(select|distinct|[.,])$/i.test(tokens[index - 1]!));
  return { verb, parts, names: tokens.map(unquoted), tables: tablesIn(tokens), hasStar };
}
