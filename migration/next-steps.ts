import path from 'node:path/posix';
import type { Project } from '../analysis/project.js';
import type { Migration } from './orms/orm.js';

const MANAGERS = [
  { lockFile: 'pnpm-lock.yaml', add: 'pnpm add --save-exact', dev: '--save-dev', run: 'pnpm exec' },
  { lockFile: 'yarn.lock', add: 'yarn add --exact', dev: '--dev', run: 'yarn' },
  { lockFile: undefined, add: 'npm install --save-exact', dev: '--save-dev', run: 'npx' },
];

const shellWord = (text: string): string => (/^[\w./@-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`);

/** The commands that make a converted project run. Versions are pinned: Prisma 8 has another query API. */
export function nextCommands(project: Project, { layout, prisma }: Migration): string[] {
  const has = (file: string): boolean =>
    project.paths.includes(file) || project.paths.includes(path.join(layout.home, file));
  const { add, dev, run } = MANAGERS.find(({ lockFile }) => !lockFile || has(lockFile))!;
  const missing = (...names: string[]): string =>
    names
      .filter((name) => project.versionOf(name, layout.home) !== prisma.version)
      .map((name) => `${name}@${prisma.version}`)
      .join(' ');
  const [runtime, tool] = [missing(...prisma.packages), missing('prisma')];
  return [
    ...(layout.home === '.' ? [] : [`cd ${shellWord(layout.home)}`]),
    ...(runtime ? [`${add} ${runtime}`] : []),
    ...(tool ? [`${add} ${dev} ${tool}`] : []),
    `${run} prisma generate`,
  ];
}
