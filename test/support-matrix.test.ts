import { expect, test } from 'vitest';
import { plan } from '../index.js';
import { MODEL_METHODS as MONGOOSE_METHODS, DOCUMENT_OPERATIONS } from '../transforms/mongoose/flow/methods.js';
import { MODEL_METHODS, ROW_METHODS } from '../transforms/sequelize/flow/methods.js';
import { OPERATORS } from '../transforms/sequelize/rules/operators.js';
import { TestProject } from './support/projects.js';

/** One call for each name, with the first arguments whose pattern it matches. */
const calls = (receiver, names, table) =>
  [...names].map((name) => `${receiver}.${name}(${table.find(([pattern]) => pattern.test(name))?.[1] ?? ''})`);

const WHERE = '{ where: { rank: 1 } }';
const ORDER = "order: ['id']";
const filter = (name, value) => `Post.findAll({ where: { title: { [Op.${name}]: ${value} } } })`;
const operand = (name) =>
  /^(in|notIn|between|notBetween)$/.test(name)
    ? "['a', 'b']"
    : /^(is|not)$/.test(name)
      ? 'null'
      : /like/i.test(name)
        ? "'%a%'"
        : "'a'";

const SEQUELIZE = {
  models: `const { Sequelize, DataTypes } = require('sequelize');
const sequelize = new Sequelize(process.env.URL);
const User = sequelize.define('User', { name: DataTypes.STRING });
const Tag = sequelize.define('Tag', { name: DataTypes.STRING }, { tableName: 'tags' });
const Post = sequelize.define('Post', { title: { type: DataTypes.STRING, unique: true }, rank: DataTypes.INTEGER }, { paranoid: true });
Post.belongsTo(User);
User.hasMany(Post);
Post.belongsToMany(Tag, { through: 'PostTags' });
module.exports = { sequelize, Post, Tag, User };`,
  head: "const { Op, QueryTypes, fn, col, literal } = require('sequelize'); const { sequelize, Post, Tag, User } = require('./models');",
  row: 'await Post.findByPk(1)',
  sections: {
    Models: calls(
      'Post',
      Object.keys(MODEL_METHODS).filter((name) => name !== 'findById'),
      [
        [/ByPk/, '1'],
        [/^(findOr|findCreate)/, "{ where: { title: 'a' } }"],
        [/^(find|count|destroy|restore)/, WHERE],
        [/^(create|upsert)/, "{ title: 'a' }"],
        [/bulkCreate/, "[{ title: 'a' }]"],
        [/update/, `{ title: 'a' }, ${WHERE}`],
        [/crement/, `'rank', ${WHERE}`],
        [/aggregate/, "'rank', 'avg'"],
        [/min|max|sum/, "'rank'"],
      ],
    ),
    Rows: calls(
      'post',
      [
        ...[...ROW_METHODS].filter((name) => !name.startsWith('$')),
        ...'getUser setUser createUser getTags countTags hasTag addTag removeTag setTags'.split(' '),
      ],
      [
        [/update/, "{ title: 'a' }"],
        [/create/, "{ name: 'a' }"],
        [/crement/, "'rank'"],
        [/setTags/, '[1]'],
        [/^(set|has|add|remove)/, '1'],
      ],
    ),
    Operators: [...Object.keys(OPERATORS), 'regexp'].map((name) => filter(name, operand(name))),
    Options: [
      ...[
        "attributes: ['title']",
        'include: [User, Tag]',
        "include: { model: User, where: { name: 'a' } }",
        `${ORDER}, limit: 5, offset: 5`,
        'where: { [Op.or]: [{ rank: 1 }, { rank: 2 }] }',
        'raw: true',
        'paranoid: false',
        "attributes: ['rank', [fn('count', col('id')), 'n']], group: 'rank', raw: true",
        "order: literal('random()')",
        'lock: true',
      ].map((options) => `Post.findAll({ ${options} })`),
      'sequelize.transaction((transaction) => Post.count({ transaction }))',
      "sequelize.query('SELECT count(*) AS n FROM tags', { type: QueryTypes.SELECT })",
    ],
  },
};

const UPDATE = "{ title: 'a' }";

const MONGOOSE = {
  models: `const { Schema, model } = require('mongoose');
exports.User = model('User', new Schema({ name: String }));
const post = new Schema({ title: String, rank: Number, tags: [String], user: { type: Schema.Types.ObjectId, ref: 'User' } });
post.plugin(require('mongoose-paginate-v2'));
exports.Post = model('Post', post);`,
  head: "const { Post } = require('./models');",
  row: 'await Post.findById(id)',
  sections: {
    Models: calls(
      'Post',
      Object.keys(MONGOOSE_METHODS).filter((name) => !/^(count|update|remove)$|Remove$/.test(name)),
      [
        [/ByIdAndUpdate/, `id, ${UPDATE}`],
        [/ById/, 'id'],
        [/[uU]pdate|[rR]eplace/, `{ rank: 1 }, ${UPDATE}`],
        [/^(create|insertOne)/, UPDATE],
        [/insertMany/, `[${UPDATE}]`],
        [/paginate/, "{ rank: 1 }, { page: 2, sort: 'title' }"],
        [/distinct/, "'title'"],
        [/aggregate/, "[{ $count: 'n' }]"],
        [/bulk/, '[]'],
        [/populate/, "[], 'user'"],
        [/^(find|exists|count|delete|where)/, '{ rank: 1 }'],
      ],
    ),
    Documents: calls(
      'post',
      [...DOCUMENT_OPERATIONS].filter((name) => !/^(remove|update|execPopulate)$/.test(name)),
      [
        [/update|replace/, UPDATE],
        [/populate/, "'user'"],
      ],
    ),
    Filters: [
      ...['$eq', '$ne', '$gt', '$gte', '$lt', '$lte'].map((name) => `rank: { ${name}: 1 }`),
      ...['$in', '$nin'].map((name) => `rank: { ${name}: [1] }`),
      "tags: { $all: ['a'] }",
      'tags: { $size: 2 }',
      'title: { $exists: true }',
      "title: { $regex: '^a' }",
      '$or: [{ rank: 1 }, { rank: 2 }]',
      "$text: { $search: 'a' }",
    ].map((each) => `Post.find({ ${each} })`),
    Updates: [
      "$set: { title: 'a' }",
      '$unset: { title: 1 }',
      '$inc: { rank: 1 }',
      '$max: { rank: 1 }',
      ...['$push', '$addToSet', '$pull'].map((name) => `${name}: { tags: 'a' }`),
    ].map((each) => `Post.updateOne({ _id: id }, { ${each} })`),
    Chains: [
      "select('title')",
      "sort('-rank').skip(5).limit(5)",
      "populate('user')",
      'lean()',
      "where('rank').gt(1)",
      "collation({ locale: 'en' })",
      'cursor()',
    ].map((link) => `Post.find().${link}`),
  },
};

/** Plans each sample on a line of its own. */
async function tables({ models, head, row, sections }, columns) {
  const samples = Object.values(sections).flat();
  const lines = samples.map(
    (call) => `exports.f = async (id) => { ${call.startsWith('post.') ? `const post = ${row}; ` : ''}await ${call}; };`,
  );
  const { root } = new TestProject({
    'package.json': '{ "dependencies": { "mongoose-paginate-v2": "1.9.1" } }',
    'models.js': models,
    'route.js': [head, ...lines].join('\n'),
  });
  const reports = [];
  for (const provider of Object.values(columns)) reports.push(await plan({ root, provider }));
  const verdict = ({ sites }, call) => {
    const own = sites.filter(({ line }) => line === samples.indexOf(call) + 2);
    expect(own, call).not.toEqual([]);
    const left = own.filter(({ status }) => status === 'left');
    return left.length > 0
      ? `\`${(left.find(({ detail }) => !detail.includes(' stays (')) ?? left[0]).reason}\``
      : 'yes';
  };
  const line = (cells) => `| ${cells.join(' | ')} |`;
  const titles = ['Call', ...Object.keys(columns)];
  return Object.entries(sections)
    .map(([title, own]) =>
      [
        `### ${title}\n`,
        line(titles),
        line(titles.map(() => '---')),
        ...own.map((call) => line([`\`${call}\``, ...reports.map((report) => verdict(report, call))])),
      ].join('\n'),
    )
    .join('\n\n');
}

test('docs/support.md says what the rules do today', async () => {
  const page = `# Support matrix

Whether each call converts on a model with no code of its own, or else the [reason](reasons.md) that it stays. A call
can also stay for what its model does, or for where its rows go. \`Post\` has a \`title\`, a \`rank\`, a user and tags; in
Sequelize it is soft-deleted.

This page is made by planning these calls: \`npm test -- support-matrix --update\`.

## Sequelize 6

${await tables(SEQUELIZE, { PostgreSQL: 'postgresql', 'MySQL, MariaDB': 'mysql', SQLite: 'sqlite' })}

## Mongoose 8

${await tables(MONGOOSE, { MongoDB: undefined })}
`;
  await expect(page).toMatchFileSnapshot('../docs/support.md');
});
