// What is written for a model's own code, and what the tests of an application that watch a model are told.
import { expect, test } from 'vitest';
import { convert, plan } from '../index.js';
import { MODELS, TestProject } from './support/projects.js';

const withCode = (code) => MODELS.replace('module.exports', `${code}\nmodule.exports`);
const HASHING = 'User.beforeCreate((user) => void (user.name = `#${user.name}`));';
const CREATING = "const { User } = require('./models');\nexports.add = (values) => User.create(values);\n";

test('a project with plain models gets no models folder, and no code for rows of models', async () => {
  const models = withCode('User.associate = () => {};');
  const project = new TestProject({ 'models.js': models, 'route.js': CREATING });
  const { files } = await convert({ root: project.root });
  expect(files.filter(({ path }) => path.includes('prisma/models'))).toEqual([]);
  expect(project.read('prisma/helpers.js')).not.toContain('ModelRow');
});

test('a run stops rather than drop a hook that converted calls rely on', async () => {
  const project = new TestProject({ 'models.js': withCode(HASHING), 'route.js': CREATING });
  await convert({ root: project.root });
  expect(project.read('prisma/models/User.js')).toContain('beforeCreate(user)');
  project.write('models.js', withCode('let count = 0;\nUser.beforeCreate((user) => void (user.name += ++count));'));
  await expect(convert({ root: project.root })).rejects.toMatchObject({ code: 'unknown-helper' });
  expect(project.read('prisma/models/User.js')).toContain('beforeCreate(user)');
});

test("a file that a model's code imports keeps its text, and the rows that reach it get their views", async () => {
  const format = 'exports.tidy = (name) => name.trim();\nexports.show = (row) => row.toJSON();\n';
  const project = new TestProject({
    'format.js': format,
    'models.js': withCode(
      "const { tidy } = require('./format');\nUser.beforeSave((user) => void (user.name = tidy(user.name)));",
    ),
    'route.js':
      "const { User } = require('./models');\nexports.one = (id) => User.findByPk(id).then(require('./format').show);\n",
  });
  await convert({ root: project.root });
  expect(project.read('format.js')).toBe(format);
  expect(project.read('route.js')).toContain('.then(asUser)');
  expect((await convert({ root: project.root, dryRun: true })).diff).toBe('');
});

test('a row of another model that is converted in a later run still fails where it lacks an accessor', async () => {
  const project = new TestProject({
    'models.js': withCode("const Post = sequelize.define('Post', {});\nUser.hasMany(Post);").replace(
      'User }',
      'User, Post }',
    ),
    'count.js': 'exports.count = (row) => row.countPosts();\n',
    'route.js': `const { User, Post } = require('./models');
const { count } = require('./count');
exports.both = async () => [count(await User.findByPk(1)), count(await Post.findByPk(1))];\n`,
  });
  await convert({ root: project.root, paths: ['count.js'] });
  expect(project.read('count.js')).toContain('rowOf(["User"], row, "row.countPosts")');
  await convert({ root: project.root, paths: ['route.js'] });
  expect(project.read('route.js')).toContain('.then(asPost)');
  expect(project.read('route.js')).not.toContain('asUser');
});

test("a validator's message stays text", async () => {
  const models = MODELS.replace(
    'DataTypes.STRING',
    "{ type: DataTypes.STRING, validate: { notEmpty: { msg: '*/ ${x} \\'\"\\n' } } }",
  );
  const project = new TestProject({ 'models.js': models, 'route.js': CREATING });
  await convert({ root: project.root });
  const { userBehaviour } = (await import(`${project.root}/prisma/models/User.js`)).default;
  expect(userBehaviour.attributes.name.validate.notEmpty.msg).toBe('*/ ${x} \'"\n');
});

const TWO_CALLS =
  "const { User } = require('./models');\nexports.one = (id) => User.findByPk(id);\nexports.count = () => User.count();\n";

test.each([
  ["jest.spyOn(User, 'findByPk');", 'route.js:2'],
  ["vi.spyOn(User, 'findAll');", 'route.js:2'],
  ["sinon.stub(User, 'count');", 'route.js:3'],
  ['User.count = jest.fn();', 'route.js:3'],
  ["jest.spyOn(User.prototype, 'save');", 'route.js:2, route.js:3'],
  ["jest.spyOn(User, 'build');", 'route.js:2, route.js:3'],
  ["jest.mock('./models');", 'route.js:2, route.js:3'],
])('%s is reported with the sites that it keeps', async (code, places) => {
  const files = {
    'route.js': TWO_CALLS,
    'route.test.js': `const { User } = require('./models');\n${code}\nconst { one, count } = require('./route');\none(count());\n`,
  };
  const { sites, diagnostics } = await plan({ root: new TestProject(files).root });
  const left = sites.filter(({ status }) => status === 'left');
  expect(left.map(({ file, line }) => `${file}:${line}`).join(', ')).toBe(places);
  expect(diagnostics).toMatchObject([{ code: 'mocked-model', file: 'route.test.js', line: 2 }]);
  expect(diagnostics[0].message.split('stay: ')[1]).toBe(places);
});
