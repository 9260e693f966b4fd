import pg from 'pg';
import { describe, expect, inject, onTestFinished, test } from 'vitest';
import { convert, plan, rewrite, schema } from '../index.js';
import { driftBeyondDefaults } from './support/drift.js';
import { compareTours } from './support/implicit-tour.js';
import { createDatabase } from './support/postgres.js';
import { TestProject } from './support/projects.js';

test.each([false, true])(
  'every link survives the move, and the accessors agree (camel case: %s)',
  async (camelCase) => {
    const urls = [await createDatabase(inject('postgres')), await createDatabase(inject('postgres'))] as [
      string,
      string,
    ];
    const client = new pg.Client(urls[1]);
    await client.connect();
    onTestFinished(() => client.end());
    const text = await compareTours({ urls, run: (sql) => client.query(sql) }, { camelCase, provider: 'postgresql' });

    expect((await client.query('SELECT * FROM "Likes"')).rowCount).toBe(2);
    await client.query('DROP TABLE "post tags", "Likes", "Follows"');
    expect(await driftBeyondDefaults(urls[1], text)).toBe('');
  },
);

const models = (more = '', through = "'PostTags'") => `const { Sequelize, DataTypes } = require('sequelize');
const sequelize = new Sequelize('postgres://localhost/app');
const Post = sequelize.define('Post', { title: DataTypes.STRING });
const Tag = sequelize.define('Tag', { name: DataTypes.STRING });
Post.belongsToMany(Tag, { through: ${through} });
${more}
module.exports = { sequelize, Post, Tag };
`;
const route = (code: string) =>
  `const { sequelize, Post, Tag } = require('./models');\nexports.run = async (given) => { ${code} };\n`;
const LISTS = route('return Post.findAll({ include: Tag });');

function project(files: Record<string, string> = {}) {
  const made = new TestProject({ 'models.js': models(), 'route.js': LISTS, ...files });
  return Object.assign(made, { options: { root: made.root, implicitM2m: true } });
}

const notes = ({ diagnostics }: { diagnostics: { code: string; message: string }[] }) =>
  diagnostics
    .filter(({ code }) => code.startsWith('join-table'))
    .map(({ code, message }) => `${code}: ${message}`)
    .join('\n');

describe('a join table stays a model', () => {
  test.each([
    ['other columns (rank)', models('', "sequelize.define('PostTag', { rank: DataTypes.INTEGER })")],
    ['other columns (deletedAt)', models('', "sequelize.define('PostTag', {}, { paranoid: true })")],
    ['hooks', models('', "sequelize.define('PostTag', {}, { hooks: { afterBulkCreate() {} } })")],
    [
      'another relation',
      models("Post.hasMany(sequelize.models.PostTag, { as: 'links' });", "sequelize.define('PostTag', {})"),
    ],
    ['not deleted with', models('', "'PostTags', onDelete: 'RESTRICT'")],
  ])('by its shape: %s', async (why, text) => {
    const found = notes(await plan(project({ 'models.js': text }).options));
    expect(found).toContain('join-table-kept');
    expect(found).toContain(why);
  });

  test.each([
    'return sequelize.models.PostTags.count();',
    'return Post.findAll({ include: Tag, group: given });',
    "return Post.findAll({ include: 'Tags', lock: true });",
    'return Post.findAll(given);',
    'return Post.findAll({ include: { all: given } });',
    "return Post.findAll({ include: { model: Tag, through: { attributes: ['createdAt'] } } });",
    'return (await Post.findByPk(1, { include: Tag })).Tags[0].PostTags.createdAt;',
    'return (await Post.findByPk(1)).addTag(1);',
    'await given.addTag(1);',
    'return sequelize.query(\'SELECT 1 FROM "PostTags"\');',
  ])('while code needs it: %s', async (code) => {
    const report = await plan(project({ 'other.js': route(code) }).options);
    expect(notes(report)).toMatch(/^join-table-kept: PostTags stays a model: .*other\.js:2/);
    expect(report.sites.find(({ file }) => file === 'route.js')).not.toMatchObject({ reason: 'association' });
  });

  test('once code has been converted for it', async () => {
    const { root, options } = project();
    await convert({ root });
    expect(notes(await plan(options))).toContain('route.js may use it through Prisma already');
  });
});

test('a call that stays and cannot reach the table does not keep it', async () => {
  const report = await plan(project({ 'other.js': route('return Post.findAll({ where: given });') }).options);
  expect(notes(report)).toMatch(/^join-table-replaced: .*key PostTags, and its createdAt and updatedAt are not kept/);
});

test('schema and rewrite give what convert does, and some files cannot move without the others', async () => {
  const [whole, parts] = [project({ 'other.js': LISTS }), project({ 'other.js': LISTS })];
  await convert(whole.options);
  await schema(parts.options);
  const some = await rewrite({ root: parts.root, paths: ['route.js'] });
  expect(some.sites).toMatchObject([{ status: 'left', reason: 'other-files' }]);
  await rewrite({ root: parts.root });
  expect(parts.contents()).toEqual(whole.contents());
});

test('new code on a table that has been replaced is reported, and the schema holds', async () => {
  const made = project();
  await convert(made.options);
  made.write('other.js', route('return sequelize.models.PostTags.count();'));
  const report = await convert(made.options);
  expect(notes(report)).toMatch(/join-table-stale: .*other\.js:2/);
  expect(report.files).toEqual([]);
});

test.each([
  ['mysql', 'CREATE TABLE `_PostToTag` AS'],
  ['sqlserver', 'INTO [_PostToTag]'],
  ['sqlite', 'INSERT INTO "_PostToTag" ("A", "B")'],
])('the SQL for %s drops no table', async (provider, spelling) => {
  const made = project({ 'route.js': '' });
  await schema({ ...made.options, provider });
  const sql = made.read('prisma/implicit-m2m/_PostToTag.sql');
  expect(sql).toContain(spelling);
  expect(sql).toMatch(/^-- Written by/);
  expect(sql).not.toMatch(/DROP TABLE|DELETE FROM/);
});

test('camel case leaves the names that converted code relies on', async () => {
  const { root } = project();
  await convert({ root });
  const report = await convert({ root, camelCase: true });
  expect(report.files.map(({ path }) => path)).toEqual(['orm-to-prisma.json']);
  expect(report.diagnostics.map(({ message }) => message)).toContain(
    'Post.Tags keeps its name: converted code may rely on it',
  );
});
