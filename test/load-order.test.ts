// Imports that stay for what loading them does.
import { expect, onTestFinished, test } from 'vitest';
import { convert, plan } from '../index.js';
import { MODELS, projectOf, TestProject } from './support/projects.js';
import { databaseWith } from './support/schemas.js';
import { Workspace } from './support/workspace.js';

const manifest = (content) => ({ 'package.json': JSON.stringify(content) });
const COUNTS = `const Note = require('./note');\nexports.count = () => Note.count();\n`;
const SYNCS = `exports.ready = () => require('./database').sync();\n`;
const NOTES = {
  'database.js': `const { Sequelize } = require('sequelize');
module.exports = new Sequelize(process.env.DATABASE_URL, { dialect: 'postgres', logging: false });`,
  'note.js': `const { DataTypes } = require('sequelize');
module.exports = require('./database').define('Note', { text: DataTypes.STRING });`,
  'prepare.js': SYNCS,
};
const JEST = { jest: { setupFilesAfterEnv: ['<rootDir>/prepare.js'] } };

test('an import that loads the environment for an entry point stays', async () => {
  const project = new TestProject({ 'models.js': `require('dotenv').config();\n${MODELS}` });
  await project.run('convert');
  expect(project.read('route.js')).toMatch(/^require\('\.\/models'\);\nconst \{ prisma \}/);
});

test.each([
  ['a setup file in package.json', 'note.test.js', manifest(JEST), true],
  ['a setup file in a config', 'note.test.js', { '.mocharc.yml': 'require: ./prepare\n' }, true],
  ['a setup file in a script', 'note.test.js', manifest({ scripts: { test: 'mocha --file prepare.js' } }), true],
  ['a required file', 'main.js', manifest({ scripts: { start: 'node -r ./prepare main.js' } }), true],
  [
    'another test in the process',
    'note.test.js',
    { ...manifest({ devDependencies: { mocha: '11' } }), 'a.test.js': SYNCS },
    true,
  ],
  [
    'a test in another process',
    'note.test.js',
    { ...manifest({ devDependencies: { jest: '29' } }), 'a.test.js': SYNCS },
    false,
  ],
  [
    'a file left out of coverage',
    'note.test.js',
    manifest({ jest: { coveragePathIgnorePatterns: ['prepare.js'] } }),
    false,
  ],
  ['a setup file, which only tests load', 'main.js', manifest(JEST), false],
  [
    'another program',
    'note.test.js',
    manifest({ main: './prepare.js', scripts: { start: 'node ./prepare.js' } }),
    false,
  ],
])('where sync() is in %s, %s goes on loading its model, or not', async (_, file, files, stays) => {
  const project = projectOf({ ...NOTES, ...files, [file]: COUNTS });
  await convert({ root: project.root });
  expect(project.read(file)).toContain('prisma.note.count()');
  expect(project.read(file).includes(`require('./note');`)).toBe(stays);
});

test("a setup file's sync() still makes the table that a converted test reads", async () => {
  const project = projectOf({ ...NOTES, ...manifest(JEST), 'note.test.js': COUNTS });
  const workspace = Workspace.copyOf(project.root);
  onTestFinished(() => workspace.remove());
  await convert({ root: workspace.after });
  await workspace.generateClient();
  const runner = `const [{ ready }, { count }] = [require('./prepare'), require('./note.test')];
    ready().then(count).then((total) => process.stdout.write(String(total), () => process.exit()));`;
  for (const root of [workspace.before, workspace.after])
    expect(await workspace.node(root, ['-e', runner], { DATABASE_URL: await databaseWith('SELECT 1') })).toBe('0');
});

test('a test that would make its table without the column of an association is reported', async () => {
  const project = projectOf({
    ...NOTES,
    ...manifest(JEST),
    'author.js': `module.exports = require('./database').define('Author', {});\nmodule.exports.hasMany(require('./note'));`,
    'alone.test.js': COUNTS,
    'whole.test.js': `require('./author');\n${COUNTS}`,
  });
  const { diagnostics } = await plan({ root: project.root });
  expect(diagnostics.filter(({ code }) => code === 'partial-sync')).toMatchObject([
    { file: 'alone.test.js', message: expect.stringMatching(/AuthorId.*author\.js/) },
  ]);
});
