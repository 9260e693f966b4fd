import { structuredPatch } from 'diff';
import { withoutBom } from '../../analysis/encodings.js';
import { withoutPasswords } from '../../analysis/secrets.js';
import type { LeftSite } from '../report.js';
import { siteName } from '../wording.js';
import { markup, type Markup } from './html.js';

const CONTEXT = 2;

interface Line {
  number: number;
  text: string;
  kind: 'same' | 'old' | 'new';
}

/** A part of a file on the page. */
export interface Piece {
  line: number;
  markup: Markup;
}

const shown = (text: string): string => withoutPasswords(withoutBom(text).replaceAll('\r\n', '\n'));

const cells = (line: Line | undefined): Markup =>
  line
    ? markup`<th>${line.number}</th><td class="${line.kind}">${line.text.slice(0, 400)}</td>`
    : markup`<th></th><td class="none"></td>`;

/** Each run of removed lines stands beside the added lines that follow it. */
function rowsOf(lines: string[], oldStart: number, newStart: number): Markup[] {
  const sides: [(Line | undefined)[], (Line | undefined)[]] = [[], []];
  const numbers = [oldStart, newStart];
  for (const line of lines.filter((each) => !each.startsWith('\\'))) {
    const kind = line[0] === '-' ? 'old' : line[0] === '+' ? 'new' : 'same';
    if (kind === 'same') sides[0].length = sides[1].length = Math.max(sides[0].length, sides[1].length);
    for (const side of kind === 'same' ? [0, 1] : [Number(kind === 'new')])
      sides[side]!.push({ number: numbers[side]!++, text: line.slice(1), kind });
  }
  return Array.from(
    { length: Math.max(sides[0].length, sides[1].length) },
    (_, row) => markup`<tr>${cells(sides[0][row])}${cells(sides[1][row])}</tr>`,
  );
}

export function changedPieces(before: string, after: string, tag: string): Piece[] {
  const { hunks } = structuredPatch('', '', shown(before), shown(after), undefined, undefined, { context: CONTEXT });
  return hunks.map(({ lines, oldStart, newStart }) => ({
    line: oldStart,
    markup: markup`<table class="piece" data-tag="${tag}">${rowsOf(lines, oldStart, newStart)}</table>`,
  }));
}

/** A site that stays has its reason where the new code would be. */
export function leftPieces(text: string, sites: LeftSite[]): Piece[] {
  const lines = shown(text).split('\n');
  return sites.map((site) => {
    const first = Math.max(site.line - 1, 1);
    const excerpt = lines.slice(first - 1, site.line + CONTEXT);
    const why = markup`<th rowspan="${excerpt.length}"></th><td class="why" rowspan="${excerpt.length}"><b>${site.reason}</b> ${siteName(site)} stays: ${site.detail}${site.command && markup`<br><code>${site.command}</code>`}</td>`;
    const rows = excerpt.map((line, index) => {
      const number = first + index;
      return markup`<tr class="${number === site.line && 'stays'}">${cells({ number, text: line, kind: 'same' })}${index === 0 && why}</tr>`;
    });
    return { line: site.line, markup: markup`<table class="piece" data-tag="${site.reason}">${rows}</table>` };
  });
}
