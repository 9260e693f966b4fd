import { execFile } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { convert, schema } from '../index.js';
import { IMPORT, ROUTE, TestProject } from './support/projects.js';
import { link, PACKAGES, REPOSITORY, temporaryFolder } from './support/repository.js';
import { Workspace } from './support/workspace.js';

const home = temporaryFolder();
const installed = path.join(home, 'node_modules/orm-to-prisma');
const node = async (cwd, ...args) => (await promisify(execFile)(process.execPath, args, { cwd })).stdout;

beforeAll(async () => {
  const { files } = JSON.parse(fs.readFileSync(path.join(REPOSITORY, 'package.json'), 'utf8'));
  await promisify(execFile)('npm', ['run', 'build'], { cwd: REPOSITORY });
  for (const file of ['package.json', ...files])
    fs.cpSync(path.join(REPOSITORY, file), path.join(installed, file), { recursive: true });
  link(PACKAGES, path.join(installed, 'node_modules'));
});
afterAll(() => fs.rmSync(home, { recursive: true }));

test.each([
  'examples/blog',
  'examples/cookbook',
  'fixtures/older-prisma/prisma1/input',
  'fixtures/older-prisma/middleware/input',
])('the built command converts %s as the sources do', async (folder) => {
  const workspace = Workspace.copyOf(path.join(REPOSITORY, folder));
  onTestFinished(() => workspace.remove());
  const root = workspace.after;
  const built = await node(
    root,
    path.join(installed, 'dist/cli/bin.js'),
    'convert',
    '--dry-run',
    '--json',
    '--report',
    'review.html',
  );
  expect(JSON.parse(built)).toEqual(await convert({ root, dryRun: true }));
  expect(fs.readFileSync(path.join(root, 'review.html'), 'utf8')).toContain('<svg');
});

test('the built command gives its exit code', async () => {
  await expect(node(home, path.join(installed, 'dist/cli/bin.js'), 'frobnicate')).rejects.toMatchObject({ code: 2 });
});

const jscodeshift = ({ root }, ...args) =>
  node(
    root,
    path.join(PACKAGES, 'jscodeshift/bin/jscodeshift.js'),
    '-t',
    path.join(installed, 'dist/jscodeshift.cjs'),
    ...args,
  );

const FILES = { 'name.js': `\uFEFF${IMPORT}exports.n = (name) => User.count({ where: { name } });\r\n` };

test(`jscodeshift's workers give what rewrite gives`, async () => {
  const [theirs, ours] = [new TestProject(FILES), new TestProject(FILES)];
  await schema({ root: theirs.root });
  const before = theirs.contents();
  expect(await jscodeshift(theirs, '--dry', '--run-in-band', '.')).toContain('2 ok');
  expect(theirs.contents()).toEqual(before);
  expect(await jscodeshift(theirs, '--cpus=2', 'name.js', 'route.js')).toMatch(/0 errors[^]*2 ok/);
  await convert({ root: ours.root });
  expect(theirs.contents()).toEqual(ours.contents());
});

test('under jscodeshift a unit that spans files stays, with the command that takes it', async () => {
  const project = new TestProject({
    'rename.js': `module.exports = (user) => user.update({ name: 'x' });\n`,
    'route.js': `${ROUTE}exports.put = async () => require('./rename')(await User.findByPk(1));\n`,
  });
  await schema({ root: project.root });
  const out = await jscodeshift(project, '--run-in-band', '.');
  expect(out).toMatch(
    /route\.js line 4: User\.findByPk stays \(other-files\): orm-to-prisma rewrite rename\.js route\.js/,
  );
  expect(project.read('route.js')).toMatch(/prisma\.user\.findFirst[^]*User\.findByPk\(1\)/);
});
