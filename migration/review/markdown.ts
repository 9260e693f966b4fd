import { grouped, unique } from '../../analysis/collections.js';
import { reasonText } from '../../transforms/reasons.js';
import { actionOf } from '../changes.js';
import { isOurs } from '../generated.js';
import { isOrm, moveOf, needsUrl, ORIGINS, siteMeaning } from '../origins.js';
import type { LeftSite, Report } from '../report.js';
import { counted, leftByReason, share, siteName } from '../wording.js';
import type { Review } from './reviews.js';

/** GitHub takes 65,536 characters in a description, so long lists are cut. */
const MOST = { files: 60, sitesOfReason: 5, notes: 25, characters: 200 };

/** Text from the user's code. In a code span it cannot make a link, a mention or markup. */
function code(text: string): string {
  const line = text.replace(/[\s\p{Cc}]+/gu, ' ');
  const cut = line.length > MOST.characters * 2 ? `${line.slice(0, MOST.characters * 2)}…` : line;
  const fence = '`'.repeat(Math.max(0, ...(cut.match(/`+/g) ?? []).map(({ length }) => length)) + 1);
  return fence.length > 1 ? `${fence} ${cut} ${fence}` : `\`${cut}\``;
}

function list<Item>(items: Item[], most: number, line: (item: Item) => string): string[] {
  const rest = items.length > most ? [`and ${items.length - most} more`] : [];
  return [...items.slice(0, most).map(line), ...rest].map((text) => `- ${text}`);
}

const section = (title: string, lines: string[]): string[] =>
  lines.length > 0 ? [`## ${title}`, '', ...lines, ''] : [];

function movedLines({ sites }: Report): string[] {
  const moved = sites.filter(({ status }) => status === 'converted');
  return list([...grouped(moved, ({ file }) => file)], MOST.files, ([file, own]) => {
    const names = [...grouped(own, siteName)].map(
      ([name, each]) => code(name) + (each.length > 1 ? ` × ${each.length}` : ''),
    );
    return `${code(file)}: ${names.slice(0, 8).join(', ')}${names.length > 8 ? ', …' : ''}`;
  });
}

const leftLine = (site: LeftSite): string =>
  `${code(`${site.file}:${site.line}`)} ${code(siteName(site))}: ${code(site.command ?? site.detail.slice(0, MOST.characters))}`;

function leftLines({ sites }: Report): string[] {
  const groups = leftByReason(sites).map(([reason, left]) => {
    const { cause, next } = reasonText(reason);
    return [`**${reason}** (${left.length}). ${cause} ${next}`, '', ...list(left, MOST.sitesOfReason, leftLine), ''];
  });
  return groups.flat().slice(0, -1);
}

function reviewLines({ options, report, changes, helpers: helpersFile = '' }: Review): string[] {
  const generated = changes.filter(({ after }) => isOurs(after));
  const helpers = unique(report.sites.flatMap((site) => (site.status === 'converted' ? site.helpers : []))).sort();
  const { accept = [] } = options;
  const files = generated.slice(0, 12).map((change) => `${code(change.path)} (${actionOf(change)})`);
  return [
    ...(files.length > 0
      ? [`- Generated from the models: ${files.join(', ')}${generated.length > 12 ? ', …' : ''}.`]
      : []),
    ...(helpers.length > 0
      ? [
          `- The new calls keep the old behaviour through these helpers of ${code(helpersFile)}: ${helpers.map(code).join(', ')}.`,
        ]
      : []),
    ...accept.map(
      (reason) => `- A change in behaviour has been accepted, **${reason}**. ${reasonText(reason as never).cause}`,
    ),
    ...list(
      report.diagnostics,
      MOST.notes,
      ({ file, line, code: name, message }) => `**${name}** at ${code(`${file}:${line}`)}: ${code(message)}`,
    ),
  ];
}

/** A description for the pull request. */
export function render(review: Review): string {
  const { report } = review;
  const { title } = ORIGINS[report.orm];
  const staying = isOrm(report.orm)
    ? `Those that stay go on working, since ${title} and Prisma share one database.`
    : 'Those that stay must be converted by hand before Prisma 7 is installed.';
  const files = unique(report.sites.flatMap(({ file, status }) => (status === 'converted' ? file : [])));
  const setUp = report.next.map((line) => `1. ${code(line)}`);
  if (setUp.length > 0 && needsUrl(report.orm))
    setUp.push(`1. Set \`DATABASE_URL\` to the database that ${title} uses.`);
  return [
    `# Move ${isOrm(report.orm) ? `${counted(files.length, 'file')} ` : ''}from ${moveOf(report.orm)}`,
    '',
    `${report.written ? 'Converted' : 'Would convert'} ${share(report.sites)}. ${siteMeaning(report.orm)} ${staying}`,
    '',
    ...section('What moved', movedLines(report)),
    ...section(`What stays on ${title}, and why`, leftLines(report)),
    ...section('What to look at', reviewLines(review)),
    ...section('To run it', setUp),
  ].join('\n');
}
