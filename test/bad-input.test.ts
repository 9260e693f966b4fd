import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { convert, plan } from '../index.js';
import { MODELS, ROUTE, TestProject } from './support/projects.js';

const MONGOOSE = `const mongoose = require('mongoose');\n`;

test.each([
  [
    'a file with queries does not parse',
    { 'broken.js': `${ROUTE}\nconst = 1;\n` },
    /broken\.js:5: this file does not parse/,
  ],
  [
    'a model file does not parse',
    { 'models.js': MODELS.replace('});', ');') },
    /models\.js:4: this file does not parse/,
  ],
  ['package.json does not parse', { 'package.json': '{' }, /package\.json:1: this is not valid JSON/],
  ['there are no models', { 'models.js': '' }, /no Sequelize models were found/],
  [
    'nothing names the database',
    { 'models.js': `module.exports = (db, T) => db.define('User', { name: T.STRING });` },
    /models\.js:1: .*Name it with --provider/,
  ],
  [
    'there are two ORMs',
    { 'mongo.js': MONGOOSE },
    /models\.js:1: .*both Sequelize and Mongoose \(mongo\.js:1\).*--from/,
  ],
  ['Mongoose defines no model', { 'models.js': MONGOOSE }, /no Mongoose models were found/],
  [
    'the database is one that Prisma lacks',
    { 'models.js': MODELS.replace('postgres:', 'db2:') },
    /models\.js:3: this project uses db2/,
  ],
  [
    'the database is unknown',
    { 'models.js': MODELS.replace(/'postgres.*'/, 'process.env.URL') },
    /models\.js:3: .*--provider/,
  ],
  [
    "the schema is the user's own",
    { 'prisma/schema.prisma': 'model Mine {\n  id Int @id\n}\n' },
    /schema\.prisma:1: this file exists and was not written by/,
  ],
  [
    "the client module is the user's own",
    { 'prisma/client.js': 'exports.mine = 1;\n' },
    /client\.js:1: this file exists/,
  ],
  ['a file is in the way of a folder', { prisma: 'not a folder' }, /prisma.*Nothing was changed/],
])('nothing is written when %s', async (_, files, message) => {
  const project = new TestProject(files);
  const before = project.contents();
  expect(await project.run('convert')).toEqual({ code: 1, out: '', err: expect.stringMatching(message) });
  expect(project.contents()).toEqual(before);
});

test('a failure under --json is one document too', async () => {
  const { out } = await new TestProject({ 'route.js': `${ROUTE}}` }).run('convert', '--json');
  expect(JSON.parse(out)).toMatchObject({ version: 1, error: { code: 'parse-error', file: 'route.js', line: 4 } });
});

test('a write that fails late leaves no file changed and none half-written', async () => {
  const project = new TestProject({ 'prisma/helpers.js/blocker': '' });
  const before = project.contents();
  await expect(convert({ root: project.root })).rejects.toMatchObject({ code: 'write-failed' });
  expect(project.contents()).toEqual(before);
});

test('nothing is written through a link that leads out of the root', async () => {
  const [project, elsewhere] = [new TestProject(), new TestProject()];
  const before = elsewhere.contents();
  fs.symlinkSync(elsewhere.root, path.join(project.root, 'prisma'));
  await expect(convert({ root: project.root })).rejects.toMatchObject({ code: 'outside-root' });
  expect(elsewhere.contents()).toEqual(before);
});

test('a broken file that has nothing to do with the models is skipped', async () => {
  const { sites, diagnostics } = await convert({ root: new TestProject({ 'public/template.js': '\n<% broken' }).root });
  expect(sites).toMatchObject([{ status: 'converted' }]);
  expect(diagnostics).toMatchObject([{ code: 'parse-error', file: 'public/template.js', line: 2 }]);
});

test('--from settles a project with two ORMs', async () => {
  const { sites } = await plan({ root: new TestProject({ 'mongo.js': MONGOOSE }).root, from: 'sequelize' });
  expect(sites).toMatchObject([{ status: 'converted' }]);
});

test('the blank schema of `prisma init` is replaced', async () => {
  const blank =
    'generator client {\n  provider = "prisma-client"\n  output   = "../generated/prisma"\n}\n\ndatasource db {\n  provider = "postgresql"\n}\n';
  const project = new TestProject({ 'prisma/schema.prisma': blank });
  await convert({ root: project.root });
  expect(project.read('prisma/schema.prisma')).toContain('model User {');
});

test('an edited schema is kept: as it is while the models stay, and by a refusal once they change', async () => {
  const project = new TestProject();
  await convert({ root: project.root });
  const edited = `${project.read('prisma/schema.prisma')}\n// Ours\n`;
  project.write('prisma/schema.prisma', edited);
  expect((await convert({ root: project.root })).files).toEqual([]);
  project.write('models.js', MODELS.replace('name:', 'title:'));
  await expect(convert({ root: project.root })).rejects.toThrow(/schema\.prisma:1: this file has been edited/);
  expect(project.read('prisma/schema.prisma')).toBe(edited);
});

test("the user's code is never run", async () => {
  const effects = `
    require('fs').writeFileSync(__dirname + '/ran', '');
    [].constructor.constructor('globalThis.ran = true')();
    DataTypes.STRING.constructor('globalThis.ran = true')();
    ({}).__proto__.ran = true;
    while (true) {}
    (function loop() { loop(); loop(); })();`;
  const models = MODELS.replace("app')", "app', { dialectModulePath: __dirname + '/driver.js' })").replace(
    'module.exports',
    `${effects}\nmodule.exports`,
  );
  const project = new TestProject({ 'models.js': models, 'driver.js': 'globalThis.ran = true;' });
  const { sites } = await plan({ root: project.root });
  expect([globalThis.ran, {}.ran, project.contents().ran]).toEqual([undefined, undefined, undefined]);
  expect(sites).toMatchObject([{ status: 'converted' }]);
});
