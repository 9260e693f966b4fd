import fs from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { listFiles } from '../../analysis/files.js';
import { convert, type Options, type Report } from '../../index.js';
import { expectSameBehaviour, runCases, type Side } from './differential.js';
import { driftBeyondDefaults } from './drift.js';
import { MONGODB_PACKAGES } from './mongodb/install.js';
import { Workspace } from './workspace.js';

/** The sites that a fixture says must stay, by a `// left: reason` comment on their line. */
function markedSites(root: string): string[] {
  return listFiles(root).files.flatMap((file) =>
    fs
      .readFileSync(path.join(root, file), 'utf8')
      .split('\n')
      .flatMap((line, index) =>
        (/\/\/ left: ([\w, -]+)/.exec(line)?.[1]?.split(', ') ?? []).map(
          (reason) => `${file}:${index + 1} ${reason.trim()}`,
        ),
      ),
  );
}

/** The generated client code is left out of the expected output: it is run and type-checked instead. */
const isShown = (file: string): boolean =>
  !/(^|\/)prisma(\/(client|extensions|helpers|models\/\w+)|\.config)\.\w+$/.test(file);

/**
 * Tests a folder with an `input` and an `output`. `packages` are added to the application's, or take their place.
 * `expected` names another output, for packages with which it differs.
 */
export function fixtureTests(folder: string, packages?: Record<string, string>, expected = 'output'): void {
  const [input, output, optionsFile] = ['input', expected, 'options.json'].map((name) => path.join(folder, name)) as [
    string,
    string,
    string,
  ];
  const options = fs.existsSync(optionsFile) ? (JSON.parse(fs.readFileSync(optionsFile, 'utf8')) as Options) : {};
  let [workspace, report, before] = [] as unknown as [Workspace, Report, Side];
  const converted = (file: string): string => fs.readFileSync(path.join(workspace.after, file), 'utf8');

  beforeAll(async () => {
    workspace = Workspace.copyOf(input, packages);
    report = await convert({ ...options, root: workspace.after });
    [before] = await Promise.all([
      runCases(workspace, workspace.before, report.provider),
      workspace.generateClient(report.provider === 'mongodb' ? MONGODB_PACKAGES : undefined),
    ]);
  });
  afterAll(() => workspace.remove());

  test('converts every site but the marked ones', () => {
    const left = report.sites.flatMap((site) => (site.status === 'left' ? site : []));
    const marked = markedSites(input);
    const details = left.map(({ file, line, reason, detail }) => `${file}:${line} ${reason}: ${detail}`);
    const unmarked = details.filter((detail) => !marked.some((mark) => detail.startsWith(mark)));
    expect(left.map(({ file, line, reason }) => `${file}:${line} ${reason}`).sort(), unmarked.join('\n')).toEqual(
      marked.sort(),
    );
  });

  test('writes the expected output', async () => {
    const files = report.files.map((file) => file.path).filter(isShown);
    for (const file of files) await expect(converted(file)).toMatchFileSnapshot(path.join(output, file));
    const stale = fs.existsSync(output) ? listFiles(output).files.filter((file) => !files.includes(file)) : [];
    expect(stale).toEqual([]);
  });

  test('changes nothing on a second run', async () => {
    const second = await convert({ ...options, root: workspace.after, dryRun: true });
    expect(second.diff).toBe('');
    expect(second.sites.map(({ method }) => method)).toEqual(
      report.sites.filter(({ status }) => status === 'left').map(({ method }) => method),
    );
  });

  test('gives the same results, errors and stored data', async () => {
    expect(Object.keys(before.outcomes).length).toBeGreaterThan(0);
    expectSameBehaviour(before, await runCases(workspace, workspace.after, report.provider));
  });

  if (path.basename(path.dirname(folder)) === 'postgresql')
    test('drifts from the tables of sync() only by added defaults', async () => {
      expect(await driftBeyondDefaults(before.url, converted('prisma/schema.prisma'))).toBe('');
    });

  if (fs.existsSync(path.join(input, 'tsconfig.json')))
    test('has no type errors, before or after', async () => {
      await expect(
        Promise.all([workspace.typeCheck(workspace.before), workspace.typeCheck(workspace.after)]),
      ).resolves.toHaveLength(2);
    });
}

export function describeFixtures(parent: string, packages?: Record<string, string>): void {
  for (const name of fs.readdirSync(parent)) describe(name, () => fixtureTests(path.join(parent, name), packages));
}
