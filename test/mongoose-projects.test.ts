import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { convert, plan, rewrite, schema } from '../index.js';
import { outcomesOf, TestProject } from './support/projects.js';
import { REPOSITORY } from './support/repository.js';

const MODELS = `const mongoose = require('mongoose');

const userSchema = new mongoose.Schema({ name: String });
// more
exports.User = mongoose.model('User', userSchema);
`;

const ROUTE = `const { User } = require('./models');

exports.list = () => User.find().exec();
`;

const project = (files = {}, version = '^8.0.0') =>
  new TestProject({
    'package.json': JSON.stringify({ dependencies: { mongoose: version } }),
    'models.js': MODELS,
    'route.js': ROUTE,
    ...files,
  });

const withMore = (code) => ({ 'models.js': MODELS.replace('// more', code) });
const inAnotherFile = (code) => ({
  'other.js': `const mongoose = require('mongoose');\nconst { User } = require('./models');\n${code}`,
});
const inTypeScript = (code) => ({
  'route.js': undefined,
  'route.ts': `import { User } from './models';\nexport const read = async () => ${code};`,
});

describe('a query stays when', () => {
  test.each([
    ['a package is a plugin', withMore("userSchema.plugin(require('some-plugin'));"), 'unreadable-model'],
    ['a package is a global plugin', withMore("mongoose.plugin(require('some-plugin'));"), 'unreadable-model'],
    ['the schema is handed to a package', withMore("require('some-plugin')(userSchema);"), 'unreadable-model'],
    [
      'a hook is added in a callback',
      withMore("process.nextTick(() => userSchema.pre('find', () => {}));"),
      'unreadable-model',
    ],
    [
      'a plugin of the project adds a hook',
      withMore("userSchema.plugin((each) => each.post(['find'], () => {}));"),
      'model-hooks',
    ],
    ['fields come from a package', withMore("userSchema.add(require('some-fields'));"), 'unreadable-model'],
    ['a path is changed directly', withMore('userSchema.paths.name.required(true);'), 'unreadable-model'],
    [
      'its schema is changed in a request',
      inAnotherFile("exports.add = (check) => User.schema.path('name').validate(check);"),
      'model-handed-over',
    ],
    ['a query helper replaces a built-in', withMore('userSchema.query.exec = () => [];'), 'model-option'],
    [
      'a pattern reaches $in through a property',
      {
        'route.js':
          ROUTE.replace('find()', 'find({ name: { $in: known.names } })') + 'const known = { names: [/^A/] };',
      },
      'unknown-operator',
    ],
    ['it is called through `call`', { 'route.js': ROUTE.replace('find()', 'find.call(User)') }, 'unresolved-receiver'],
    ['a path gets a getter', withMore("userSchema.path('name').get(() => 'x');"), 'model-getters'],
    ['the schema has a collation', withMore("userSchema.set('collation', { locale: 'en' });"), 'model-option'],
    [
      'a global setting changes results',
      inAnotherFile("mongoose.set('toJSON', { virtuals: true });"),
      'connection-options',
    ],
    [
      'a type is changed everywhere',
      inAnotherFile('mongoose.Schema.Types.ObjectId.get(String);'),
      'connection-options',
    ],
    ['queries are patched', inAnotherFile('mongoose.Query.prototype.exec = () => [];'), 'connection-options'],
    [
      'databases are switched',
      inAnotherFile('exports.of = (name) => mongoose.connection.useDb(name);'),
      'connection-options',
    ],
    [
      'each tenant has a connection',
      inAnotherFile("exports.of = (url) => mongoose.createConnection(url).model('User');"),
      'connection-options',
    ],
    [
      'a discriminator drops the hooks of its base',
      inAnotherFile("User.discriminator('Admin', new mongoose.Schema({}), { mergeHooks: false });"),
      'unreadable-model',
    ],
    [
      'a discriminator is added in a request',
      inAnotherFile('exports.add = (name) => User.discriminator(name, new mongoose.Schema({}));'),
      'model-handed-over',
    ],
    [
      'the discriminator key is a number',
      {
        ...withMore("userSchema.add({ rank: Number }).set('discriminatorKey', 'rank');"),
        ...inAnotherFile("User.discriminator('Admin', new mongoose.Schema({}));"),
      },
      'unreadable-model',
    ],
    ['a test spies on the model', inAnotherFile("jest.spyOn(User, 'find');"), 'model-handed-over'],
    ['its schema reads from a secondary', withMore("userSchema.set('read', 'secondary');"), 'connection-options'],
    [
      'a test loads it after doMock',
      { 'a.test.js': "jest.doMock('mongoose', () => ({}));\nrequire('./route');" },
      'model-handed-over',
    ],
    ['a test mocks its file', inAnotherFile("jest.mock('./models');"), 'model-handed-over'],
    ['TypeScript names a field that the schema lacks', inTypeScript('(await User.findOne())!.age'), 'row-typed'],
    ['TypeScript gives an id another type', inTypeScript('(await User.findOne())!._id as Key'), 'row-typed'],
    [
      "it is in a plugin that a test's own model has too",
      {
        ...withMore("userSchema.plugin(require('./route'));"),
        'route.js':
          'module.exports = (schema) => { schema.statics.total = function () { return this.countDocuments().exec().then((count) => `${count} ${this.modelName}`); }; };',
        'test/plugin.js':
          "const { Schema, model } = require('mongoose');\nmodel('Trial', new Schema({}).plugin(require('../route')));",
      },
      'mixed-receiver',
    ],
    ['it takes a callback', { 'route.js': ROUTE.replace('exec()', 'exec((error, users) => users)') }, 'callback-style'],
    [
      'a template uses a member of a document',
      {
        'route.js': ROUTE.replace(
          /\(\) => .*/,
          "async (req, res) => res.render('list', { users: await User.find() });",
        ),
        'views/list.pug': 'p= users[0].populated',
      },
      'row-needs-instance',
    ],
  ])('%s', async (_, files, reason) => {
    expect(outcomesOf(await plan({ root: project(files).root }))).toEqual([reason]);
  });

  test('the version of Mongoose is not one that is known', async () => {
    expect(outcomesOf(await plan({ root: project({}, '^4.13.0').root }))).toEqual(['connection-options']);
  });

  test("Mongoose 5 would give the driver's raw result", async () => {
    const files = { 'route.js': ROUTE.replace('find()', 'deleteMany()') };
    expect(outcomesOf(await plan({ root: project(files, '^5.13.0').root }))).toEqual(['unknown-option']);
  });
});

test("a script's own model of the same name is not taken for the application's", async () => {
  const script = "const { model, Schema } = require('mongoose');\nmodel('User', new Schema()).find().lean().exec();";
  const alone = { 'script.js': script };
  expect(outcomesOf(await plan({ root: project(alone).root }))).toEqual(['converted', 'unresolved-receiver']);
  const loaded = { ...alone, 'tool.js': "require('./script');" };
  expect(outcomesOf(await plan({ root: project(loaded).root }))).not.toContain('converted');
});

test.each([
  ['.map((user) => user.name)', ['converted']],
  ['.andThen((user) => ok({ user })).match(({ user }) => user.save(), () => {})', ['converted', 'converted']],
  ['.map((user) => user.modifiedPaths())', ['row-needs-instance']],
  ['.andTee((user) => user.name)', ['row-escapes']],
])("a document is followed through neverthrow's %s", async (chain, expected) => {
  const route = `const { ok, ResultAsync } = require('neverthrow');\nconst { User } = require('./models');
    exports.run = () => ResultAsync.fromPromise(User.findOne().exec(), (error) => error)${chain};`;
  expect(outcomesOf(await plan({ root: project({ 'route.js': route }).root }))).toEqual(expected);
});

test.each([
  ["require('express-session');", ['converted']],
  ['', ['unresolved-receiver', 'row-needs-instance']],
])("req.session.save() is no document's after: %s", async (head, expected) => {
  const files = inAnotherFile(`${head} exports.logIn = (req) => req.session.save();`);
  expect(outcomesOf(await plan({ root: project(files).root }))).toEqual(expected);
});

test.each([
  ['modifiedPaths()', 'row-needs-instance'],
  ['$isDefault("name")', 'row-needs-instance'],
  ['$locals', 'row-needs-instance'],
  ['$set', 'converted'],
])('a document that is stored in the input may be the one whose %s is used', async (member, expected) => {
  const route = `const { User } = require('./models');
    require('express')().get('/', async (req) => {
      req.body.list = [await User.findOne()];
      return req.body.list[0].${member};
    });`;
  expect(outcomesOf(await plan({ root: project({ 'route.js': route }).root }))).toEqual([expected]);
});

test('a spy keeps only the calls that its test may run', async () => {
  const files = {
    'route.js': `const { User } = require('./models');
      const list = () => User.find().exec();
      const other = () => User.find().exec();
      module.exports = { list, other };`,
    'a.test.js': `const { User } = require('./models');\njest.spyOn(User, 'find');\nconst { list } = require('./route');\nlist();`,
  };
  expect(outcomesOf(await plan({ root: project(files).root }))).toEqual(['model-handed-over', 'converted']);
});

test('a version of a plugin that is not known keeps its model', async () => {
  const files = {
    'package.json': JSON.stringify({ dependencies: { mongoose: '^8.0.0', 'mongoose-paginate': '6.0.0' } }),
    ...withMore("userSchema.plugin(require('mongoose-paginate'));"),
  };
  expect(outcomesOf(await plan({ root: project(files).root }))).toEqual(['unreadable-model']);
});

test("a class in a Pug template is no document's member", async () => {
  const files = {
    'route.js': ROUTE.replace(/\(\) => .*/, "async (req, res) => res.render('list', { users: await User.find() });"),
    'views/list.pug': 'button.remove-user= users[0].name',
  };
  expect(outcomesOf(await plan({ root: project(files).root }))).toEqual(['converted']);
});

test('a doMock that comes after all the imports replaces nothing', async () => {
  const files = { 'a.test.js': "import './route';\njest.doMock('mongoose', () => ({}));" };
  expect(outcomesOf(await plan({ root: project(files).root }))).toEqual(['converted']);
});

test.each([
  ['is not listed', {}, ['converted']],
  ['is listed if another file loads it', inAnotherFile("require('./shell');"), ['converted', 'unresolved-receiver']],
  ['is listed if db may be set', inAnotherFile('global.db = { users: User };'), ['converted', 'unresolved-receiver']],
])('a call in a script for the mongo shell %s', async (_, files, expected) => {
  const shell = "const users = db.getCollection('users');\nusers.updateMany({}, { $set: { name: '' } });";
  expect(outcomesOf(await plan({ root: project({ 'shell.js': shell, ...files }).root }))).toEqual(expected);
});

test('an option that Mongoose does not know changes nothing', async () => {
  expect(outcomesOf(await plan({ root: project(withMore("userSchema.set('timestamp', true);")).root }))).toEqual([
    'converted',
  ]);
});

test('every report states the two differences that are accepted', async () => {
  for (const command of [plan, schema, convert]) {
    const report = await command({ root: project().root });
    expect(report).toMatchObject({
      orm: 'mongoose',
      provider: 'mongodb',
      models: [{ name: 'User', table: 'users', file: 'models.js' }],
    });
    expect(report.diagnostics.map(({ code }) => code)).toEqual(['version-key', 'null-or-absent']);
  }
});

test.each([
  ['find({ name: { $gt: "A" } })', true],
  ['findOne({ team: "Reds" })', true],
  ['find({ name: "Ann" })', false],
  ['find({ age: 3 })', false],
  ['find({ team: "Reds" }).sort("age")', false],
])('whether %s is said to have come in the order of an index: %s', async (query, isNoted) => {
  const { diagnostics } = await plan({
    root: project({
      ...withMore('userSchema.add({ team: String, age: Number }).index({ name: 1 }).index({ team: 1, age: -1 });'),
      'route.js': ROUTE.replace('find()', query),
    }).root,
  });
  expect(diagnostics.some(({ code }) => code === 'unordered-find')).toBe(isNoted);
});

test('the summary pins Prisma 6, and asks for a replica set', async () => {
  const { code, out } = await project().run('convert');
  expect(code).toBe(0);
  expect(out).toContain('npm install --save-exact @prisma/client@6.19.3\n');
  expect(out).toContain('replica set');
});

test('what Prisma cannot express gets a diagnostic', async () => {
  const { diagnostics } = await plan({ root: path.join(REPOSITORY, 'fixtures/mongodb/definitions/input') });
  const place = diagnostics.filter(({ message }) => message.startsWith('Place'));
  const codes = [
    ...Array(3).fill('unsupported-type'),
    ...Array(4).fill('index-left-out'),
    'dynamic-ref',
    'unknown-ref',
  ];
  expect(place.map(({ code }) => code)).toEqual(codes);
  expect(place[3].message).toContain('`prisma db push` would drop it');
});

test('a model that is made on first use is found', async () => {
  const models = `const { Schema } = require('mongoose');
exports.getUser = (db) => {
  try {
    return db.model('User');
  } catch {
    return db.model('User', new Schema({ name: String }));
  }
};`;
  const route =
    "const User = require('./models').getUser(require('mongoose'));\nexports.count = () => User.countDocuments().exec();";
  expect(outcomesOf(await plan({ root: project({ 'models.js': models, 'route.js': route }).root }))).toEqual([
    'converted',
  ]);
});

test('a project converts file by file, and a changed validator asks for `schema` again', async () => {
  const app = project({ 'second.js': ROUTE });
  await schema({ root: app.root });
  await rewrite({ root: app.root, paths: ['route.js'] });
  expect([app.read('route.js').includes('prisma.user.findMany'), app.read('second.js')]).toEqual([true, ROUTE]);
  app.write('models.js', MODELS.replace('name: String', 'name: { type: String, required: true }'));
  await expect(rewrite({ root: app.root })).rejects.toMatchObject({ code: 'stale-schema' });
});

test('--provider takes no SQL database for Mongoose', async () => {
  expect(await project().run('plan', '--provider', 'sqlite')).toMatchObject({
    code: 2,
    err: expect.stringContaining('only mongodb'),
  });
});

test('a default is carried over as text, and never run', async () => {
  const app = project(
    withMore(
      "userSchema.add({ key: { type: String, default: () => process.exit(1), required: [true, '*/ `${x}` \\n'] } });",
    ),
  );
  await schema({ root: app.root });
  expect(app.read('prisma/models/User.js')).toContain('default: () => process.exit(1)');
  expect(app.read('prisma/models/User.js')).toContain("'*/ `${x}` \\n'");
});

test('a file that assigns module.exports twice exports the second model', async () => {
  const models = `const { model, Schema } = require('mongoose');
module.exports = model('Draft', new Schema({ name: String }));
module.exports = model('User', new Schema({ name: String }));`;
  const { root } = project({ 'models.js': models, 'route.js': ROUTE.replace('{ User }', 'User') });
  expect((await plan({ root })).sites).toMatchObject([{ model: 'User', status: 'converted' }]);
});
