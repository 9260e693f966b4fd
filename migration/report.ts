import { ts } from 'ts-morph';
import { unique } from '../analysis/collections.js';
import { byPlace, type Diagnostic, type Location } from '../analysis/diagnostics.js';
import { withoutPasswords } from '../analysis/secrets.js';
import { locate } from '../analysis/source.js';
import { unwrap } from '../analysis/syntax.js';
import type { Provider } from '../schema-converters/data-model.js';
import type { Reason } from '../transforms/reasons.js';
import { isLeft, withNeeds, replacementsOf, type Step } from '../transforms/units.js';
import type { Batch } from './batches.js';
import type { Blocker } from './blockers.js';
import type { Action } from './changes.js';
import { rewriteCommand } from './command-text.js';
import type { Origin } from './origins.js';
import { helpersIn } from './rewrites.js';

interface SiteBase {
  file: string;
  line: number;
  /** The Prisma model's name; null where the receiver is not known to be one model. */
  model: string | null;
  method: string;
}

export interface ConvertedSite extends SiteBase {
  status: 'converted';
  helpers: string[];
}

export interface LeftSite extends SiteBase {
  status: 'left';
  reason: Reason;
  detail: string;
  /** For `other-files`: all the files that it moves with, and the command that takes them together. */
  files?: string[];
  command?: string;
}

export type SiteReport = ConvertedSite | LeftSite;

/** What a run did, or would do. Paths are relative to the root. Later releases may add keys. */
export interface Report {
  version: 1;
  orm: Origin;
  provider: Provider | 'mongodb';
  models: { name: string; table: string; file: string }[];
  sites: SiteReport[];
  diagnostics: Diagnostic[];
  files: { path: string; action: Action }[];
  /** Whether the files were written. False for `plan` and for a dry run. */
  written: boolean;
  /** The commands to run next, from the root. */
  next: string[];
  /** The safe steps from the old ORM's way of making tables to Prisma's. A line that starts with `#` is a comment. */
  handOver: string[];
  /** For a dry run: the changes as a unified diff. */
  diff?: string;
  /** For `plan`: the work as pull requests, in order. */
  batches?: Batch[];
  /** For `plan`: why sites stay, the cause that would free most of them first. */
  blockers?: Blocker[];
  /** For `check` and `finish`: what makes the command fail. */
  problems?: Diagnostic[];
}

/** The line of a call is that of its method's name. */
export function placeOf({ node }: Step): Location {
  const callee = ts.isCallExpression(node) ? unwrap(node.expression) : node;
  return locate(ts.isPropertyAccessExpression(callee) ? callee.name : node);
}

export const helpersOf = (step: Step): string[] => helpersIn(replacementsOf([step]));

export const subjectOf = ({ site }: Step): Pick<SiteBase, 'model' | 'method'> => ({
  model: site!.model?.name ?? null,
  method: site!.method,
});

function siteReport(step: Step): SiteReport {
  const base = { ...placeOf(step), ...subjectOf(step) };
  if (!isLeft(step)) return { ...base, status: 'converted', helpers: helpersOf(step) };
  const { reason, detail } = step.outcome;
  const left = { ...base, status: 'left', reason, detail: withoutPasswords(detail) } as const;
  if (reason !== 'other-files') return left;
  const files = unique([base.file, ...[...withNeeds([step])].flatMap(({ file }) => file ?? [])]).sort();
  return { ...left, files, command: rewriteCommand(files) };
}

/** In the order of the report. */
export function inOrder(sites: Step[]): Step[] {
  const placed = sites.map((step) => ({ step, place: placeOf(step) }));
  placed.sort(
    (a, b) => byPlace(a.place, b.place) || a.step.node.pos - b.step.node.pos || a.step.node.end - b.step.node.end,
  );
  return placed.map(({ step }) => step);
}

export const siteReports = (sites: Step[]): SiteReport[] => inOrder(sites).map(siteReport);

/** The report on what has been decided, before anything is written. */
export function newReport(
  subject: Pick<Report, 'orm' | 'provider' | 'models'>,
  sites: Step[],
  diagnostics: Diagnostic[],
): Report {
  const notes = diagnostics.map((each) => ({ ...each, message: withoutPasswords(each.message) }));
  return {
    version: 1,
    ...subject,
    sites: siteReports(sites),
    diagnostics: [...new Map(notes.map((each) => [JSON.stringify(each), each])).values()].sort(byPlace),
    files: [],
    written: false,
    next: [],
    handOver: [],
  };
}
