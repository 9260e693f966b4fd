import { entry } from '../analysis/collections.js';
import { ORMS } from '../migration/orms/index.js';
import type { Report, SiteReport } from '../migration/report.js';
import { reasonText, type Reason } from '../transforms/reasons.js';

export type CommandName = 'convert' | 'schema' | 'rewrite' | 'plan';

type LeftSite = SiteReport & { status: 'left' };

/** How many sites are named under each reason, except by `plan`, which names all. */
const EXAMPLES = 3;

const EXAMPLE_URLS: Record<Report['provider'], string> = {
  postgresql: 'postgresql://USER:PASSWORD@HOST:5432/DATABASE',
  mysql: 'mysql://USER:PASSWORD@HOST:3306/DATABASE',
  sqlserver: 'sqlserver://HOST:1433;database=DATABASE;user=USER;password=PASSWORD',
  sqlite: 'file:./path/to/database.sqlite',
  mongodb: 'mongodb://USER:PASSWORD@HOST:27017/DATABASE',
};

const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

function grouped<Key, Item>(items: Item[], keyOf: (item: Item) => Key): [Key, Item[]][] {
  const groups = new Map<Key, Item[]>();
  for (const item of items) entry(groups, keyOf(item), () => []).push(item);
  return [...groups];
}

function reasonLines(reason: Reason, sites: LeftSite[], most: number): string[] {
  const { cause, next, acceptable } = reasonText(reason);
  return [
    `  ${reason} (${sites.length}): ${cause}`,
    ...sites
      .slice(0, most)
      .map(
        ({ file, line, model, method, detail }) =>
          `    ${file}:${line}  ${model ? `${model}.` : ''}${method}: ${detail}`,
      ),
    ...(sites.length > most ? [`    and ${sites.length - most} more; \`orm-to-prisma plan\` lists them all`] : []),
    `    Next: ${next}${acceptable ? ` Or pass --accept ${reason}.` : ''}`,
  ];
}

function leftLines({ sites, orm }: Report, most: number): string[] {
  const left = sites.filter((site) => site.status === 'left');
  const groups = grouped(left, ({ reason }) => reason).sort(([, a], [, b]) => b.length - a.length);
  return left.length > 0
    ? [
        `Left on ${ORMS[orm].title}, and still working:`,
        ...groups.flatMap(([reason, each]) => reasonLines(reason, each, most)),
      ]
    : [];
}

/** The files that move whole come first. */
function orderLines({ sites }: Report): string[] {
  const files = grouped(sites, ({ file }) => file)
    .map(([file, all]) => ({
      file,
      total: all.length,
      moving: all.filter(({ status }) => status === 'converted').length,
    }))
    .sort((a, b) => b.moving / b.total - a.moving / a.total || a.total - b.total);
  return files.length > 0
    ? [
        'Files, the easiest first:',
        ...files.map(({ file, total, moving }) => `  ${`${moving} of ${total}`.padStart(10)}  ${file}`),
      ]
    : [];
}

function fileLines({ files, written }: Report): string[] {
  const names = (action: string): string[] => files.filter((file) => file.action === action).map(({ path }) => path);
  const [created, modified] = [names('created'), names('modified')];
  if (files.length === 0) return ['Nothing to change.'];
  return [
    ...created.map((path) => `${written ? 'Created' : 'Would create'} ${path}`),
    ...(modified.length > 0 ? [`${written ? 'Changed' : 'Would change'} ${counted(modified.length, 'file')}`] : []),
  ];
}

function totalLines(command: CommandName, { sites, models, provider, written }: Report): string[] {
  const converted = sites.filter(({ status }) => status === 'converted').length;
  const share = sites.length > 0 ? ` (${Math.floor((100 * converted) / sites.length)}%)` : '';
  const read = `Read ${counted(models.length, 'model')} for ${provider}.`;
  return [
    command === 'schema'
      ? read
      : `${read} ${written ? 'Converted' : 'Would convert'} ${converted} of ${counted(sites.length, 'site')}${share}.`,
  ];
}

function nextLines(command: CommandName, { next, written, provider, orm }: Report): string[] {
  if (!written) return command === 'plan' ? ['Next:', '  orm-to-prisma convert'] : [];

  return [
    'Next:',
    ...[...next, ...(command === 'schema' ? ['orm-to-prisma rewrite'] : [])].map((line) => `  ${line}`),
    `Wherever the app runs, set DATABASE_URL to the database that ${ORMS[orm].title} uses (${EXAMPLE_URLS[provider]}).`,
    ...(provider === 'mongodb'
      ? ['Prisma writes in transactions, so the server must be a replica set. One node is enough.']
      : []),
  ];
}

export function summary(command: CommandName, report: Report): string {
  const notes = report.diagnostics.map(({ file, line, code, message }) => `  ${file}:${line}  ${code}: ${message}`);
  const sections = [
    command === 'plan' ? orderLines(report) : fileLines(report),
    notes.length > 0 ? ['Notes:', ...notes] : [],
    leftLines(report, command === 'plan' ? Infinity : EXAMPLES),
    totalLines(command, report),
    nextLines(command, report),
    report.handOver.length > 0 && report.files.some(({ path }) => path.endsWith('schema.prisma')) && report.written
      ? [
          report.provider === 'mongodb' ? 'Indexes:' : 'Later, to hand the tables over to Prisma Migrate:',
          ...report.handOver.map((line) => `  ${line}`),
        ]
      : [],
  ];
  const text = sections
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.join('\n'))
    .join('\n\n');
  // Names and excerpts come from the user's code, and must not be able to drive the terminal.
  return `${text.replace(/[^\n\P{Cc}]/gu, '?')}\n`;
}
