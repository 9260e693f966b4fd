import { unique } from '../analysis/collections.js';
import type { Diagnostic } from '../analysis/diagnostics.js';
import { isOrm, needsUrl, ORIGINS } from '../migration/origins.js';
import type { LeftSite, Report } from '../migration/report.js';
import { counted, leftByReason, share, siteName } from '../migration/wording.js';
import { reasonText, type Reason } from '../transforms/reasons.js';

export type CommandName = 'convert' | 'schema' | 'rewrite' | 'plan' | 'check' | 'finish';

/** How many sites are named under each reason, except by `plan`, which names all. */
const EXAMPLES = 3;

const EXAMPLE_URLS: Record<Report['provider'], string> = {
  postgresql: 'postgresql://USER:PASSWORD@HOST:5432/DATABASE',
  mysql: 'mysql://USER:PASSWORD@HOST:3306/DATABASE',
  sqlserver: 'sqlserver://HOST:1433;database=DATABASE;user=USER;password=PASSWORD',
  sqlite: 'file:./path/to/database.sqlite',
  mongodb: 'mongodb://USER:PASSWORD@HOST:27017/DATABASE',
};

const MOST_BLOCKERS = 10;

const headed = (heading: string, lines: string[]): string[] =>
  lines.length > 0 ? [heading, ...lines.map((line) => `  ${line}`)] : [];

const noteLine = ({ file, line, code, message }: Diagnostic): string => `${file}:${line}  ${code}: ${message}`;

function reasonLines(reason: Reason, sites: LeftSite[], most: number): string[] {
  const { cause, next, acceptable } = reasonText(reason);
  const commands = unique(sites.flatMap(({ command }) => command ?? []));
  return headed(`${reason} (${sites.length}): ${cause}`, [
    ...sites.slice(0, most).map((site) => `${site.file}:${site.line}  ${siteName(site)}: ${site.detail}`),
    ...(sites.length > most ? [`and ${sites.length - most} more; \`orm-to-prisma plan\` lists them all`] : []),
    ...(commands.length > 0 ? commands : [`${next}${acceptable ? ` Or pass --accept ${reason}.` : ''}`]).map(
      (step) => `Next: ${step}`,
    ),
  ]);
}

const leftLines = ({ sites, orm }: Report, most: number): string[] =>
  headed(
    `${isOrm(orm) ? `Left on ${ORIGINS[orm].title}, and still working` : 'Left, to be converted before Prisma 7 is installed'} (\`orm-to-prisma explain CODE\` says more):`,
    leftByReason(sites).flatMap(([reason, each]) => reasonLines(reason, each, most)),
  );

const batchLines = ({ batches = [], next: [first] }: Report): string[] =>
  headed(
    `Batches, one pull request each, the easiest first${first ? `. Start with \`${first}\`` : ''}:`,
    batches.flatMap(({ files, sites, command }, index) =>
      headed(`${index + 1}. ${counted(sites, 'site')} in ${counted(files.length, 'file')}`, [` ${command}`]),
    ),
  );

const blockerLines = ({ blockers = [] }: Report): string[] =>
  headed(
    'Blockers, by the sites that each would free at most:',
    blockers
      .slice(0, MOST_BLOCKERS)
      .map(
        ({ frees, holds, file, line, reason, detail }) =>
          `${`${frees} of ${holds}`.padStart(10)}  ${file}:${line}  ${reason}: ${detail}`,
      ),
  );

function fileLines({ files, written }: Report): string[] {
  const names = (action: string): string[] => files.filter((file) => file.action === action).map(({ path }) => path);
  const modified = names('modified');
  if (files.length === 0) return ['Nothing to change.'];
  return [
    ...names('created').map((path) => `${written ? 'Created' : 'Would create'} ${path}`),
    ...names('removed').map((path) => `${written ? 'Removed' : 'Would remove'} ${path}`),
    ...(modified.length > 0 ? [`${written ? 'Changed' : 'Would change'} ${counted(modified.length, 'file')}`] : []),
  ];
}

function totalLines(command: CommandName, { sites, models, provider, written, orm }: Report): string[] {
  const read = `Read ${counted(models.length, 'model')} for ${provider}.`;
  return [
    command === 'schema' || (!isOrm(orm) && sites.length === 0)
      ? read
      : `${read} ${written ? 'Converted' : 'Would convert'} ${share(sites)}.`,
  ];
}

function nextLines(command: CommandName, { next, written, provider, orm }: Report): string[] {
  if (!written)
    return command === 'plan'
      ? ['Next, to take it all at once, with the same paths and flags:', '  orm-to-prisma convert']
      : [];
  const steps = headed('Next:', [
    ...next,
    ...(command === 'schema' && orm !== 'prisma1' ? ['orm-to-prisma rewrite'] : []),
  ]);
  if (!needsUrl(orm)) return steps;
  return [
    ...steps,
    `Wherever the app runs, set DATABASE_URL to the database that ${ORIGINS[orm].title} uses (${EXAMPLE_URLS[provider]}).`,
    ...(provider === 'mongodb'
      ? ['Prisma writes in transactions, so the server must be a replica set. One node is enough.']
      : []),
  ];
}

const handOverLines = ({ provider, handOver }: Report): string[] =>
  headed(provider === 'mongodb' ? 'Indexes:' : 'Later, to hand the tables over to Prisma Migrate:', handOver);

function checkSections(report: Report): string[][] {
  const { problems = [], sites, orm, diagnostics, written } = report;
  const verdict =
    problems.length > 0 ? `The check failed with ${counted(problems.length, 'problem')}.` : 'The check passed.';
  return [
    written ? fileLines(report) : [],
    headed('Notes:', diagnostics.filter(({ code }) => code === 'baseline-behind').map(noteLine)),
    problems.map(noteLine),
    [`${verdict} ${counted(sites.length, 'site is', 'sites are')} on ${ORIGINS[orm].title}.`],
  ];
}

function finishSections(report: Report): string[][] {
  const { problems = [], orm, diagnostics, written, next } = report;
  const notes = headed('Notes:', diagnostics.map(noteLine));
  if (problems.length === 0) return [fileLines(report), notes, written ? headed('Next:', next) : []];
  return [
    notes,
    headed(`Nothing was changed, since these still need ${ORIGINS[orm].title}:`, problems.map(noteLine)),
    handOverLines(report),
  ];
}

function sections(command: CommandName, report: Report): string[][] {
  if (command === 'check') return checkSections(report);
  if (command === 'finish') return finishSections(report);
  return [
    command === 'plan' ? [] : fileLines(report),
    headed('Notes:', report.diagnostics.map(noteLine)),
    leftLines(report, command === 'plan' ? Infinity : EXAMPLES),
    blockerLines(report),
    batchLines(report),
    totalLines(command, report),
    nextLines(command, report),
    report.written && report.files.some(({ path }) => path.endsWith('schema.prisma')) ? handOverLines(report) : [],
  ];
}

/** Names and excerpts come from the user's code, and must not be able to drive the terminal. */
export const printable = (text: string): string => `${text.replace(/[^\n\P{Cc}]/gu, '?')}\n`;

export function summary(command: CommandName, report: Report): string {
  const filled = sections(command, report).filter((lines) => lines.length > 0);
  return printable(filled.map((lines) => lines.map((line) => line.replaceAll('\n', ' ')).join('\n')).join('\n\n'));
}
