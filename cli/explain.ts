import { explain } from '../migration/explain.js';
import { REASONS, type Reason } from '../transforms/reasons.js';

const indented = (code: string): string => code.replace(/^/gm, '    ');

function listing(json: boolean): string {
  const all = (Object.keys(REASONS) as Reason[]).map(explain);
  if (json) return JSON.stringify({ version: 1, reasons: all }, null, 2);
  const width = Math.max(...all.map(({ code }) => code.length));
  return all.map(({ code, cause }) => `${code.padEnd(width)}  ${cause}`).join('\n');
}

function page(name: string, json: boolean): string {
  const explained = explain(name);
  if (json) return JSON.stringify({ version: 1, ...explained }, null, 2);
  const { code, cause, next, acceptable, byHand, example } = explained;
  return [
    `${code}: ${cause}`,
    `Next: ${next}${acceptable ? ` Or pass --accept ${code}, if the difference does not matter to you.` : ''}`,
    `By hand: ${byHand}`,
    ...(example ? [`  Before:\n${indented(example.before)}\n  After:\n${indented(example.after)}`] : []),
  ].join('\n\n');
}

export const explanation = (code: string | undefined, json = false): string =>
  `${code === undefined ? listing(json) : page(code, json)}\n`;
