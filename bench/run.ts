// Times `convert --dry-run` beside a jscodeshift pass that only parses the same files.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { isSourcePath, isTypeScriptPath, listFiles } from '../analysis/files.js';
import type { Report } from '../index.js';
import { share } from '../migration/wording.js';
import { PACKAGES, REPOSITORY, temporaryFolder, writeFiles } from '../test/support/repository.js';
import { generatedProject } from './generated-project.js';

const ROUNDS = Number(process.env.ROUNDS ?? 5);

interface Measure {
  seconds: number;
  megabytes: number;
  output: string;
}

function timed(args: string[], input = ''): Measure {
  const start = performance.now();
  const { status, output } = spawnSync(
    process.execPath,
    ['--require', path.join(import.meta.dirname, 'peak-memory.cjs'), ...args],
    {
      input,
      encoding: 'utf8',
      maxBuffer: 2 ** 30,
      stdio: ['pipe', 'pipe', 'inherit', 'pipe'],
    },
  );
  if (status !== 0) throw new Error(`${args.join(' ')} failed:\n${output[1]}`);
  return { seconds: (performance.now() - start) / 1000, megabytes: Number(output[3]) / 1000, output: output[1]! };
}

const median = (measures: Measure[]): Measure =>
  measures.toSorted((a, b) => a.seconds - b.seconds)[measures.length >> 1]!;

function compare(title: string, root: string, flags: string[] = []): Measure {
  const files = listFiles(root).files.filter(isSourcePath);
  const converting = [
    path.join(REPOSITORY, 'dist/cli/bin.js'),
    'convert',
    '--dry-run',
    '--json',
    '--root',
    root,
    ...flags,
  ];
  const parsing = [
    path.join(PACKAGES, 'jscodeshift/bin/jscodeshift.js'),
    ...[
      '--transform',
      path.join(import.meta.dirname, 'parse-only.cjs'),
      '--parser',
      files.some(isTypeScriptPath) ? 'tsx' : 'babel',
    ],
    ...['--no-babel', '--run-in-band', '--dry', '--stdin', '--extensions', 'js,jsx,cjs,mjs,ts,tsx,cts,mts'],
  ];
  const rounds = Array.from({ length: ROUNDS }, () => ({
    converted: timed(converting),
    parsed: timed(parsing, files.map((file) => path.join(root, file)).join('\n')),
  }));
  const [converted, parsed] = [median(rounds.map((each) => each.converted)), median(rounds.map((each) => each.parsed))];
  const line = (name: string, { seconds, megabytes }: Measure): string =>
    `  ${name.padEnd(18)}${seconds.toFixed(2).padStart(7)} s${megabytes.toFixed(0).padStart(7)} MB`;
  console.log(`${title}: ${files.length} files, ${share((JSON.parse(converted.output) as Report).sites)}`);
  console.log(`${line('convert --dry-run', converted)}\n${line('parse only', parsed)}`);
  console.log(`  ${(converted.seconds / parsed.seconds).toFixed(2)} times as long, by the medians of ${ROUNDS} rounds`);
  return converted;
}

function compareGenerated(size: number): Measure {
  const root = temporaryFolder();
  try {
    writeFiles(root, generatedProject(size));
    return compare(`A generated project of ${size} models`, root);
  } finally {
    fs.rmSync(root, { recursive: true });
  }
}

const [folder, ...flags] = process.argv.slice(2);
if (folder) compare(folder, path.resolve(process.env.INIT_CWD ?? '.', folder), flags);
else {
  const [small, large] = [compareGenerated(50), compareGenerated(500)];
  const growth = (of: 'seconds' | 'megabytes'): string => (large[of] / small[of]).toFixed(1);
  console.log(
    `Ten times the size takes ${growth('seconds')} times the time and ${growth('megabytes')} times the memory.`,
  );
}
