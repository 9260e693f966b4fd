import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { MODELS, ROUTE, TestProject } from './support/projects.js';

const BASELINE = 'orm-to-prisma.baseline.json';

async function withBaseline(files) {
  const project = new TestProject(files);
  expect((await project.run('check', '--update')).code).toBe(0);
  return project;
}

test('the baseline has a version, and the uses by file', async () => {
  expect(JSON.parse((await withBaseline()).read(BASELINE))).toEqual({
    version: 1,
    sites: { 'route.js': [expect.stringMatching(/^User\.findByPk \w{4}$/)] },
  });
});

test('a baseline of version 1 opens', async () => {
  const project = new TestProject({
    [BASELINE]: '\uFEFF{ "version": 1, "sites": { "route.js": ["User.findByPk 0000"] } }\r\n',
  });
  expect(await project.run('check')).toMatchObject({ code: 0, out: 'The check passed. 1 site is on Sequelize.\n' });
});

test('fails on a new use, and names that one', async () => {
  const project = await withBaseline();
  project.write('route.js', ROUTE.replace('exports.show', 'exports.first = () => User.findByPk(1);\nexports.show'));
  const before = project.contents();
  const { code, out } = await project.run('check', '--json');
  expect([code, JSON.parse(out).problems]).toMatchObject([1, [{ code: 'new-use', file: 'route.js', line: 3 }]]);
  expect(project.contents()).toEqual(before);
});

test('a use that has gone makes no room for another elsewhere', async () => {
  const project = await withBaseline();
  project.write('route.js', '');
  project.write('other.js', ROUTE.replace('(id);', '(2);'));
  expect(await project.run('check')).toMatchObject({ code: 1, out: expect.stringContaining('other.js:3  new-use') });
});

test.each([
  ['lines have moved', { 'route.js': `\n\n${ROUTE}` }],
  ['a call has been edited', { 'route.js': ROUTE.replace('(id);', '(id, { raw: true });') }],
  ['a file has been renamed', { 'route.js': '', 'users.js': ROUTE }],
  ['a new use has an ignore comment', { 'route.js': `${ROUTE}User.count(); // orm-to-prisma-ignore\n` }],
])('passes when %s', async (_, files) => {
  const project = await withBaseline();
  for (const [file, text] of Object.entries(files)) project.write(file, text);
  expect((await project.run('check')).code).toBe(0);
});

test('passes after a conversion, and says that the baseline can be lowered', async () => {
  const project = await withBaseline();
  await project.run('convert');
  expect(await project.run('check')).toMatchObject({ code: 0, out: expect.stringContaining('it allows 1 use') });
});

test.each([
  [
    'a model has changed',
    'models.js',
    (text) => text.replace('name:', 'title:'),
    /schema\.prisma:\d+ +schema-mismatch: .*User lacks title/,
  ],
  [
    'a default has changed',
    'models.js',
    () => MODELS.replace('DataTypes.STRING', "{ type: DataTypes.STRING, defaultValue: 'x' }"),
    /stale-schema/,
  ],
  [
    'a type has been edited',
    'prisma/schema.prisma',
    (text) => text.replace('String?', 'String '),
    /User\.name must be String\?/,
  ],
  [
    'a table has been edited',
    'prisma/schema.prisma',
    (text) => text.replace('"Users"', '"users"'),
    /must be mapped to Users/,
  ],
])('fails when %s', async (_, file, edit, message) => {
  const project = await withBaseline();
  await project.run('schema');
  project.write('prisma/schema.prisma', `${project.read('prisma/schema.prisma')}\nmodel Ours {\n  id Int @id\n}\n`);
  expect((await project.run('check')).code).toBe(0);
  project.write(file, edit(project.read(file)));
  expect(await project.run('check')).toMatchObject({ code: 1, out: expect.stringMatching(message) });
});

test("GitHub's annotations have paths from the top of the checkout", async () => {
  const project = new TestProject({ 'api/models.js': MODELS, 'api/package.json': '{}' }).commit();
  const root = path.join(project.root, 'api');
  await project.run('check', '--update', '--root', root);
  fs.writeFileSync(path.join(root, 'a,b%.js'), ROUTE);
  const { code, out } = await project.run('check', '--github', '--root', root);
  expect([code, out.split('\n')[0]]).toEqual([
    1,
    expect.stringMatching(
      /^::error file=api\/a%2Cb%25\.js,line=3,title=orm-to-prisma new-use::User\.findByPk is a new use/,
    ),
  ]);
});

test.each([
  [undefined, /there is no orm-to-prisma\.baseline\.json.*check --update/],
  ['{\n"version": 2 }', /baseline\.json:2: "version" must be 1/],
  ['{ "version": 1,\n<<<<<<< HEAD', /baseline\.json:2: this is not valid JSON/],
  ['{ "version": 1, "sites": {\n\n"a.js": 3 } }', /baseline\.json:3: "a\.js" must be a list/],
])('refuses the baseline %j', async (text, message) => {
  expect(await new TestProject({ [BASELINE]: text }).run('check')).toMatchObject({
    code: 1,
    err: expect.stringMatching(message),
  });
});
