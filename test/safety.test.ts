// Sites that stay because of something outside the files that a fixture can run.
import { expect, test } from 'vitest';
import { plan } from '../index.js';
import { IMPORT, MODELS, outcomesOf, TestProject } from './support/projects.js';

const RUNS_ROUTE = `require('app').use(require('./route'));`;
const connection = (options) => ({ 'models.js': MODELS.replace("app')", `app', ${options})`) });
const model = (code) => ({ 'models.js': MODELS.replace('module.exports', `${code}\nmodule.exports`) });
const route = (code) => ({ 'route.js': IMPORT + code });
const render = route(`exports.show = async (req, res) => res.render('user', { user: await User.findByPk(1) });`);
const logIn = (user) => `${IMPORT}require('passport').deserializeUser(async (id, done) => done(null, ${user}));`;
const READS_USER = `require('express')().get('/', (req, res) => res.json(req.user.dataValues.name));`;

const CHOICE = `const config = require('./config')[process.env.NODE_ENV];
const sequelize = config.url ? new Sequelize(config.url, config) : new Sequelize('app', 'app', null, config);`;
const cliProject = (files) => ({ ...files, 'models.js': MODELS.replace(/const sequelize = .*/, CHOICE) });

test.each([
  [
    "a branch that sequelize-cli's config rules out",
    cliProject({ 'config.json': '{ "test": { "dialect": "postgres" } }' }),
    ['converted'],
  ],
  [
    'a config that git ignores',
    cliProject({
      '.gitignore': 'config.js',
      'config.js': `module.exports = { port: process.env.PORT, [process.env.NODE_ENV]: { dialect: 'postgres' } };`,
    }),
    ['converted'],
  ],
  [
    'a config that is missing',
    cliProject({ 'package.json': '{ "dependencies": { "pg": "8" } }' }),
    ['connection-options'],
  ],
  [
    'compiled output',
    { 'tsconfig.json': '{ "compilerOptions": { "outDir": "out" } }', 'out/route.js': `db.User.findAll();` },
    ['converted'],
  ],
  ['a schema on the connection', connection(`{ schema: 'tenant' }`), ['model-option']],
  ['options from a package', connection(`require('config').get('db')`), ['connection-options']],
  [
    'results that may be raw for every query',
    connection(`{ query: { raw: process.env.RAW } }`),
    ['connection-options'],
  ],
  ['foreign keys that are off', connection(`{ foreignKeys: false }`), ['connection-options']],
  [
    'settings for each session',
    connection(`{ dialectOptions: { options: '-c search_path=a' } }`),
    ['connection-options'],
  ],
  ['a bound finder', route(`exports.all = User.findAll.bind(User);`), ['unresolved-receiver']],
  ['a hook on every model', connection(`{ define: { hooks: { afterFind() {} } } }`), ['model-hooks']],
  ['a scope on every model', connection(`{ define: { defaultScope: { where: { id: 1 } } } }`), ['model-scope']],
  ['transactions in local storage', model(`Sequelize.useCLS(namespace);`), ['connection-options']],
  ['a changed type parser', model(`require('pg').defaults.parseInt8 = true;`), ['connection-options']],
  ['Sequelize 4', { 'package.json': '{ "dependencies": { "sequelize": "^4.44.0" } }' }, ['connection-options']],
  ['a plugin', model(`require('sequelize-slugify').slugifyModel(User);`), ['model-handed-over']],
  ['toJSON on the base class', model(`Sequelize.Model.prototype.toJSON = () => sequelize.shown;`), ['model-to-json']],
  [
    'toJSON that is added later',
    model(`exports.later = () => { User.prototype.toJSON = () => ({}); };`),
    ['unreadable-model'],
  ],
  ['an association under a condition', model(`if (process.env.X) User.hasMany(User);`), ['unreadable-model']],
  ['a spy in a test', { 'a.test.js': `${IMPORT}jest.spyOn(User, 'findByPk');${RUNS_ROUTE}` }, ['model-handed-over']],
  ['a stub in a test', { 'a.test.js': `${IMPORT}User.findByPk = jest.fn();${RUNS_ROUTE}` }, ['model-handed-over']],
  ['a mocked module', { 'a.test.js': `jest.mock('./models');\nrequire('./route').show(1);` }, ['model-handed-over']],
  ['a mocked module in a test that never runs the call', { 'a.test.js': `jest.mock('./models');` }, ['converted']],
  ['a model that a test compares', { 'a.test.js': `${IMPORT}expect(include.model).toBe(User);` }, ['converted']],
  ['a hook on new connections', model(`sequelize.afterConnect(() => {});`), ['connection-options']],
  ['a seeder', { 'seeders/1.js': `require('../models').User.count();` }, ['converted', 'migration-file']],
  ['a receiver from elsewhere', route(`exports.all = (db) => db.Thing.findAll();`), ['unresolved-receiver']],
  [
    'a row from elsewhere',
    { 'job.js': `exports.run = (row) => row.save();` },
    ['unresolved-receiver', 'row-needs-instance'],
  ],
  ['a row in a session', route(`exports.x = (req) => req.session.destroy();`), []],
  [
    "a row in the request's own locals",
    route(`const app = require('express')();
app.use(async (req, res, next) => { req.locals = { found: await User.findByPk(1) }; next(); });
app.delete('/', async (req, res) => { await req.locals.found.destroy(); res.end(); });`),
    ['converted', 'converted'],
  ],
  ['a plain template', { ...render, 'views/user.ejs': '<%= user.name %>' }, ['converted']],
  [
    'a template that needs an instance',
    { ...render, 'views/user.ejs': '<%= user.dataValues.name %>' },
    ['row-needs-instance'],
  ],
  ['a template that cannot be checked', { ...render, 'views/user.hbs': '{{user.name}}' }, ['row-escapes']],
  ["passport's user", { 'route.js': logIn('(await User.findByPk(id)) ?? undefined') + READS_USER }, ['converted']],
  [
    'a user that may be no row',
    { 'route.js': logIn('(await User.findByPk(id)) ?? {}') + READS_USER },
    ['row-needs-instance'],
  ],
])('%s', async (_, files, expected) => {
  expect(outcomesOf(await plan({ root: new TestProject(files).root }))).toEqual(expected);
});

test('an error that is sent whole is reported', async () => {
  const files = route(
    `exports.x = async (req, res) => {\n  try { await User.create(req.body); } catch (error) { res.json({ error }); }\n};`,
  );
  const { diagnostics } = await plan({ root: new TestProject(files).root });
  expect(diagnostics).toMatchObject([{ code: 'error-sent-whole', file: 'route.js', line: 3 }]);
});

test('joined rows with no order are reported', async () => {
  const files = { ...model('User.hasMany(User);'), ...route(`exports.x = () => User.findByPk(1, { include: User });`) };
  const { diagnostics } = await plan({ root: new TestProject(files).root });
  expect(diagnostics).toMatchObject([{ code: 'unordered-join', file: 'route.js', line: 2 }]);
});
