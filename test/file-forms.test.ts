import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { convert } from '../index.js';
import { IMPORT, MODELS, ROUTE, TestProject } from './support/projects.js';

const CLIENT = `const { prisma } = require('./prisma/client');\n`;
const COUNT = 'prisma.user.count()';

async function converted(files) {
  const project = new TestProject({ 'route.js': undefined, ...files });
  const { sites } = await convert({ root: project.root });
  expect(sites.length).toBeGreaterThan(0);
  expect(sites.filter(({ status }) => status !== 'converted')).toEqual([]);
  return project;
}

test.each([
  ['mixed line ends', 'a.js', 'f();\r\ng();\nexports.n = () => User.count();\r\n// lone\rh();\n\r\n'],
  ['no line end at its end', 'a.js', 'exports.n = () => User.count();'],
  ['names that are not ASCII', 'größe 名前.js', 'const 数 = () => User.count(); // 😀\nexports.größe = 数;\n'],
  ['JSX in a .js file', 'a.js', "exports.P = async () => <p title='a'>\n  don't {await User.count()}\n</p>;\n"],
  ['JSX', 'a.jsx', 'exports.P = async () => <>{await User.count()}</>;\n'],
  ['a path with spaces', 'my route (old).cjs', 'exports.n = () => User.count();\n'],
  [
    'Flow',
    'a.js',
    'type Page = {| +size: ?number |};\nopaque type Id = string;\nexports.n = async <T>(page?: Page, ...rest: Array<T>): Promise<number> => (await User.count(): number);\n',
  ],
])('a file with %s keeps every byte outside the edits', async (_, file, code) => {
  const project = await converted({ [file]: IMPORT + code });
  expect(project.read(file).replace(/\r(?=\n)/, (end, at) => (at < CLIENT.length ? '' : end))).toBe(
    CLIENT + code.replace('User.count()', COUNT),
  );
});

test("Flow's annotations stay inside a call, and in the models", async () => {
  const project = await converted({
    'models.js': `// @flow\nimport type { Shape } from './types';\n${MODELS.replace('const User', 'const User: ?Shape')}`,
    'a.js': `// @flow\n${IMPORT}exports.n = (name: mixed) => User.count({ where: { name: f<string>((name: any)) } });\n`,
  });
  expect(project.read('a.js')).toContain('(f<string>((name: any)))');
});

const ESM_MODELS = MODELS.replace(/const (\{.*\}) = require\((.*)\)/, 'import $1 from $2').replace(
  'module.exports =',
  'export',
);

test.each([
  ['mjs', 'mjs'],
  ['mts', 'mjs'],
  ['cts', 'cjs'],
])('a project of .%s files gets a client of them', async (extension, imported) => {
  const project = await converted({
    'models.js': undefined,
    [`models.${extension}`]: ESM_MODELS,
    [`a.${extension}`]: `import { User } from './models.${imported}';\nexport const n = () => User.count();\n`,
  });
  expect(project.read(`a.${extension}`)).toBe(
    `import { prisma } from './prisma/client.${imported}';\nexport const n = () => ${COUNT};\n`,
  );
  expect(project.read(`prisma/client.${extension}`)).toContain('export const prisma');
});

test('a tsconfig.json may have comments, trailing commas and a byte-order mark', async () => {
  const project = await converted({
    'tsconfig.json':
      '\uFEFF{\r\n  // paths\r\n  "compilerOptions": { /* here */ "paths": { "@db": ["./models.ts"], }, },\r\n}',
    'models.js': undefined,
    'models.ts': ESM_MODELS,
    'a.ts': `import { User } from '@db';\nexport const n = () => User.count();\n`,
  });
  expect(project.read('a.ts')).toContain(COUNT);
});

test('a root with spaces and other signs in its path', async () => {
  const folder = 'my app (ü) [1]';
  const project = new TestProject({
    [`${folder}/models.js`]: MODELS,
    [`${folder}/a b/c.js`]: ROUTE.replace('./', '../'),
    [`${folder}/package.json`]: '{}',
  }).commit();
  project.git(
    ['apply'],
    (await project.run('convert', '--dry-run', '--root', path.join(project.root, folder), 'a b')).out,
  );
  expect(project.read(`${folder}/a b/c.js`)).toContain('prisma.user.findFirst');
});

test.each([0o755, 0o600, 0o444, 0o666])('a file keeps the mode %i', async (mode) => {
  const { root } = new TestProject();
  fs.chmodSync(path.join(root, 'route.js'), mode);
  const { files } = await convert({ root });
  expect(files).toContainEqual({ path: 'route.js', action: 'modified' });
  expect(fs.statSync(path.join(root, 'route.js')).mode & 0o777).toBe(mode);
});

test('links inside the root are followed, and stay links', async () => {
  const project = new TestProject({
    'lib/count.js': `const { User } = require('../db');\nexports.n = () => User.count();\n`,
  });
  const links = { 'db.js': 'models.js', 'alias.js': 'route.js', shared: 'lib', loop: '.', broken: 'nowhere' };
  for (const [link, target] of Object.entries(links)) fs.symlinkSync(target, path.join(project.root, link));
  const { sites } = await convert({ root: project.root, paths: ['alias.js', 'shared'] });
  expect(sites).toMatchObject([
    { file: 'lib/count.js', status: 'converted' },
    { file: 'route.js', status: 'converted' },
  ]);
  for (const [link, target] of Object.entries(links))
    expect(fs.readlinkSync(path.join(project.root, link))).toBe(target);
});

test('a link out of the root is named and left alone', async () => {
  const [project, elsewhere] = [new TestProject(), new TestProject()];
  fs.symlinkSync(path.join(elsewhere.root, 'route.js'), path.join(project.root, 'far.js'));
  expect((await convert({ root: project.root })).diagnostics).toMatchObject([{ code: 'link-skipped', file: 'far.js' }]);
  expect(elsewhere.read('route.js')).toBe(ROUTE);
});

const ENCODINGS = {
  'Latin-1': (text) => Buffer.from(text, 'latin1'),
  'UTF-8 with a mark': (text) => Buffer.from(`\uFEFF${text}`),
  'UTF-16 LE': (text) => Buffer.from(`\uFEFF${text}`, 'utf16le'),
  'UTF-16 BE': (text) => Buffer.from(`\uFEFF${text}`, 'utf16le').swap16(),
  'UTF-16 without a mark': (text) => Buffer.from(text, 'utf16le'),
};

test.each(Object.keys(ENCODINGS))('a file in %s keeps its encoding', async (name) => {
  const [saved, code] = [ENCODINGS[name], '\n// café\nexports.n = () => User.count();\n'];
  const project = await converted({
    'a.js': saved(IMPORT + code),
    'models.js': saved(MODELS),
    'package.json': saved('{}'),
  });
  expect(fs.readFileSync(path.join(project.root, 'a.js'))).toEqual(saved(CLIENT + code.replace('User.count()', COUNT)));
});

test('new code that Latin-1 cannot hold is refused by name', async () => {
  const project = new TestProject({
    'models.js': MODELS.replace(
      'name: DataTypes.STRING',
      "name: { type: DataTypes.STRING } }, { defaultScope: { where: { name: '名' } }",
    ),
    'route.js': Buffer.from(`${IMPORT}// café\nexports.n = () => User.count();\n`, 'latin1'),
  });
  const before = project.contents();
  expect(await project.run('convert')).toMatchObject({ code: 1, err: expect.stringMatching(/route\.js:1: .*Latin-1/) });
  expect(project.contents()).toEqual(before);
});
