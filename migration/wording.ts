import { grouped } from '../analysis/collections.js';
import type { Reason } from '../transforms/reasons.js';
import type { LeftSite, SiteReport } from './report.js';

export const counted = (count: number, noun: string, plural = `${noun}s`): string =>
  `${count} ${count === 1 ? noun : plural}`;

export const countConverted = (sites: SiteReport[]): number =>
  sites.filter(({ status }) => status === 'converted').length;

/** As in "3 of 4 sites (75%)". */
export function share(sites: SiteReport[]): string {
  const converted = countConverted(sites);
  const percent = sites.length > 0 ? ` (${Math.floor((100 * converted) / sites.length)}%)` : '';
  return `${converted} of ${counted(sites.length, 'site')}${percent}`;
}

/** The sites that stay, the most common reason first. */
export function leftByReason(sites: SiteReport[]): [Reason, LeftSite[]][] {
  const left = sites.filter((site) => site.status === 'left');
  return [...grouped(left, ({ reason }) => reason)].sort(([, a], [, b]) => b.length - a.length);
}

/** As in `Post.findAll`. */
export const siteName = ({ model, method }: Pick<SiteReport, 'model' | 'method'>): string =>
  model ? `${model}.${method}` : method;
