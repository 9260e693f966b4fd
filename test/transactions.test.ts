// What keeps a transaction on Sequelize from outside the calls in it.
import { expect, test } from 'vitest';
import { plan, rewrite, schema } from '../index.js';
import { TestProject } from './support/projects.js';

const ROUTE = `const { sequelize, User } = require('./models');
exports.run = () => sequelize.transaction((transaction) => User.count({ transaction }));`;

const statuses = ({ sites }: { sites: { status: string }[] }) => sites.map(({ status }) => status);

test('it moves with its calls', async () => {
  expect(statuses(await plan({ root: new TestProject({ 'route.js': ROUTE }).root }))).toEqual([
    'converted',
    'converted',
  ]);
});

test.each([
  ['a namespace', 'cls.js', "exports.start = (namespace) => require('sequelize').useCLS(namespace);"],
  ['a default level', 'config/database.json', '{ "isolationLevel": "SERIALIZABLE" }'],
  ['a spy', 'route.test.js', "jest.spyOn(require('./models').sequelize, 'transaction');"],
])('it stays under %s', async (_, file, text) => {
  const { root } = new TestProject({ 'route.js': ROUTE, [file]: text });
  expect(statuses(await plan({ root }))).toEqual(['left', 'left']);
});

test('it stays if one of its calls is in a file that was not named', async () => {
  const { root } = new TestProject({
    'route.js': ROUTE.replace('(transaction) => User.count({ transaction })', "(t) => require('./count')(t)"),
    'count.js': "const { User } = require('./models');\nmodule.exports = (transaction) => User.count({ transaction });",
  });
  expect((await plan({ root, paths: ['route.js'] })).sites).toMatchObject([{ reason: 'other-files' }]);
});

test('it stays if the client has been edited and would end it after five seconds', async () => {
  const project = new TestProject({ 'route.js': ROUTE });
  await schema({ root: project.root });
  project.write('prisma/client.js', project.read('prisma/client.js').replaceAll('transactionOptions', 'other'));
  expect(statuses(await rewrite({ root: project.root }))).toEqual(['left', 'left']);
});
