import { gitPrefix } from '../migration/git.js';
import type { Report } from '../migration/report.js';

const escaped = (text: string, signs: RegExp): string => text.replace(signs, encodeURIComponent);

/** The problems of a check as workflow commands for GitHub Actions, whose paths start at the top of the checkout. */
export function annotations({ problems = [] }: Report, root: string): string {
  const prefix = gitPrefix(root);
  const lines = problems.map(({ code, file, line, message }) => {
    const place = `file=${escaped(prefix + file, /[%:,\p{Cc}]/gu)},line=${line},title=orm-to-prisma ${code}`;
    return `::error ${place}::${escaped(message, /[%\p{Cc}]/gu)}\n`;
  });
  return lines.join('');
}
