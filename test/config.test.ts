import { expect, test } from 'vitest';
import { convert, plan, schema } from '../index.js';
import { MODELS, TestProject } from './support/projects.js';

const FILE = 'orm-to-prisma.json';

test('no file is written while no option is chosen', async () => {
  const { files } = await convert({ root: new TestProject().root });
  expect(files.map(({ path }) => path)).not.toContain(FILE);
});

test('chosen options are remembered, and a later flag replaces or adds to them', async () => {
  const project = new TestProject();
  const { root } = project;
  await plan({ root, provider: 'mysql' });
  await convert({ root, provider: 'sqlite', accept: ['unordered-limit'] });
  expect(JSON.parse(project.read(FILE))).toEqual({ version: 1, provider: 'sqlite', accept: ['unordered-limit'] });
  expect(await convert({ root, force: true })).toMatchObject({ provider: 'sqlite', files: [] });
  await convert({ root, force: true, provider: 'postgresql', accept: ['array-null'] });
  expect(JSON.parse(project.read(FILE))).toEqual({
    version: 1,
    provider: 'postgresql',
    accept: ['array-null', 'unordered-limit'],
  });
});

test("a plan's commands carry the options that it was given", async () => {
  const { root } = new TestProject();
  const accept = ['array-null'];
  expect(await plan({ root, provider: 'sqlite', camelCase: true, accept })).toMatchObject({
    next: ['orm-to-prisma schema --provider sqlite --camel-case'],
    batches: [{ command: 'orm-to-prisma rewrite route.js --accept array-null' }],
  });
  await schema({ root });
  expect(await plan({ root, from: 'sequelize' })).toMatchObject({
    next: [],
    batches: [{ command: 'orm-to-prisma rewrite route.js --from sequelize' }],
  });
});

test('a run after the models have changed updates the schema', async () => {
  const project = new TestProject();
  await schema({ root: project.root });
  project.write('models.js', MODELS.replace('name:', 'motto: DataTypes.TEXT, name:'));
  await schema({ root: project.root, force: true });
  expect(project.read('prisma/schema.prisma')).toContain('motto');
});

test.each([
  ['{\n  "version": 2\n}', /:2.*later orm-to-prisma/],
  ['{\n  "version": 1,\n  "camelcase": true\n}', /:3.*"camelcase" is no option/],
  ['{\n  "version": 1,\n  "accept": "all"\n}', /:3.*must be a list/],
  ['{\n  "version": 1,\n  "provider": "MySQL"\n}', /:3.*"provider" must be/],
  ['{\n  "version": 1,\n}', /:3.*not valid JSON/],
])('the config %j is refused', async (text, message) => {
  await expect(plan({ root: new TestProject({ [FILE]: text }).root })).rejects.toThrow(message);
});
