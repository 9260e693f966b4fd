import path from 'node:path/posix';
import type { Diagnostic } from '../analysis/diagnostics.js';
import type { Project } from '../analysis/project.js';
import { shellWord } from './command-text.js';
import type { Migration } from './orms/orm.js';
import { OLDEST_TYPESCRIPT } from './orms/typescript-version.js';

const MANAGERS = [
  { lockFile: 'pnpm-lock.yaml', add: 'pnpm add --save-exact', dev: '--save-dev', run: 'pnpm exec' },
  { lockFile: 'yarn.lock', add: 'yarn add --exact', dev: '--dev', run: 'yarn' },
  { lockFile: undefined, add: 'npm install --save-exact', dev: '--save-dev', run: 'npx' },
];

function managerOf(project: Project, home: string): (typeof MANAGERS)[number] {
  const has = (file: string): boolean => project.paths.includes(file) || project.paths.includes(path.join(home, file));
  return MANAGERS.find(({ lockFile }) => !lockFile || has(lockFile))!;
}

/** The steps that put the tables under Prisma Migrate. None of them changes a table unread, or resets a database. */
export function baselineSteps(project: Project, home: string, opening: string): string[] {
  const prisma = `${managerOf(project, home).run} prisma`;
  if (project.paths.some((file) => file.startsWith(path.join(home, 'prisma/migrations/')))) return [];
  const diff = (name: string, sides: string): string =>
    `${prisma} migrate diff ${sides} --script --output prisma/migrations/${name}/migration.sql`;
  return [
    `# ${opening}`,
    diff('0_init', '--from-empty --to-config-datasource'),
    `${prisma} migrate resolve --applied 0_init`,
    '# Write the defaults that the schema adds. Read the file, and take out whatever drops a table, a column or an index:',
    diff('1_defaults', '--from-config-datasource --to-schema prisma/schema.prisma'),
    `${prisma} migrate deploy`,
    '# On each other database, run only the resolve and the deploy.',
  ];
}

export function handOver(project: Project, { layout, dataModel }: Migration): string[] {
  if (dataModel.provider === 'mongodb')
    return [
      '# Mongoose makes the indexes for as long as its models are loaded. `prisma db push` drops every index that the schema lacks.',
    ];
  return baselineSteps(
    project,
    layout.home,
    'Stop calling sync(), and run the last of the old migrations. Then record the database as it is:',
  );
}

const enter = (home: string): string[] => (home === '.' ? [] : [`cd ${shellWord(home)}`]);

/** The commands that bring the installed packages in line with package.json. */
export function installCommands(project: Project, { layout }: Migration): string[] {
  return [...enter(layout.home), `${managerOf(project, layout.home).add.split(' ')[0]} install`];
}

/** The commands that make a converted project run. Versions are pinned: Prisma 8 has another query API. */
export function setUpCommands(
  project: Project,
  home: string,
  prisma: Migration['prisma'],
  diagnostics: Diagnostic[] = [],
): string[] {
  const { add, dev, run } = managerOf(project, home);
  const missing = (...names: string[]): string =>
    names
      .filter((name) => project.versionOf(name, home) !== prisma.version)
      .map((name) => `${name}@${prisma.version}`)
      .join(' ');
  const [runtime, tool] = [missing(...prisma.packages), missing('prisma')];
  return [
    ...enter(home),
    ...(runtime ? [`${add} ${runtime}`] : []),
    ...(tool ? [`${add} ${dev} ${tool}`] : []),
    ...(diagnostics.some(({ code }) => code === 'typescript-version')
      ? [`${add} ${dev} typescript@${OLDEST_TYPESCRIPT}`]
      : []),
    `${run} prisma generate`,
  ];
}

export const nextCommands = (project: Project, { layout, prisma, diagnostics }: Migration): string[] =>
  setUpCommands(project, layout.home, prisma, diagnostics);
