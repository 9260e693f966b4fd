import fc from 'fast-check';
import { expect, test } from 'vitest';
import { convertAndCompare } from './support/differential.js';
import { SEED } from './support/repository.js';
import { Workspace } from './support/workspace.js';

const QUERIES = 400;

/** Values near those in the fixture's rows. */
const FIELDS = {
  User: {
    age: [1, 2, 30, 5, 1.5, '2'],
    name: ['Ann', 'Bob', 'abc', 'a%'],
    email: ['1', 'bob@example.com'],
    score: [1.5, 2, 0],
    active: [true, false],
    id: [1, 2, 4],
  },
  Post: { title: ['Hello', 'Reply'], body: ['abc', 'to Ann'], published: [true, false], authorId: [1, 2, 3] },
  Comment: { text: ['nice', 'no'], UserId: [1, 2] },
  Tag: { label: ['news', 'abc'], colour: ['red', 'blue'] },
  Badge: { level: [5, 6] },
};

const ASSOCIATIONS = {
  User: { posts: 'Post', mentor: 'User', friends: 'User', Badge: 'Badge' },
  Post: { author: 'User', Comments: 'Comment', Tags: 'Tag' },
  Comment: { Post: 'Post', User: 'User' },
  Tag: { Posts: 'Post' },
  Badge: {},
};

/** A value that is written out, or one that the converter cannot see. */
const shown = (value) =>
  value.chain((each) => fc.constantFrom(JSON.stringify(each), `JSON.parse('${JSON.stringify(each)}')`));

function condition(values) {
  const one = fc.oneof({ arbitrary: fc.constantFrom(...values), weight: 5 }, fc.constant(null));
  const list = fc.array(one, { maxLength: 3 });
  const operator = (names, value) =>
    fc.tuple(fc.constantFrom(...names), value).map(([name, text]) => `[Op.${name}]: ${text}`);
  const patterns =
    typeof values[0] === 'string'
      ? [operator(['like', 'iLike', 'notLike', 'notILike'], fc.constantFrom("'%b%'", "'a%'", "'%o_'", "'abc'"))]
      : [];
  const operation = fc.oneof(
    operator(['eq', 'ne', 'not', 'gt', 'gte', 'lt', 'lte'], shown(one)),
    operator(['in', 'notIn', 'not'], shown(list)),
    operator(
      ['between', 'notBetween'],
      fc.tuple(shown(one), shown(one)).map((pair) => `[${pair}]`),
    ),
    ...patterns,
  );
  const operations = fc
    .uniqueArray(operation, { minLength: 1, maxLength: 2, selector: (text) => text.split(':')[0] })
    .map((parts) => `{ ${parts} }`);
  return fc.oneof(
    shown(one),
    shown(list),
    operations,
    operations,
    operations.map((text) => `{ [Op.or]: ${text} }`),
  );
}

function filter(model, depth) {
  const fields = fc.oneof(
    ...Object.entries(FIELDS[model]).map(([name, values]) => condition(values).map((text) => `${name}: ${text}`)),
  );
  const group = () =>
    fc
      .tuple(fc.constantFrom('and', 'or', 'not'), fc.array(filter(model, depth - 1), { minLength: 1, maxLength: 2 }))
      .map(([name, parts]) => `[Op.${name}]: [${parts}]`);
  const part = depth > 0 ? fc.oneof({ arbitrary: fields, weight: 2 }, group()) : fields;
  return fc
    .uniqueArray(part, { minLength: 1, maxLength: 2, selector: (text) => text.split(':')[0] })
    .map((parts) => `{ ${parts} }`);
}

const optional = (key, value) =>
  fc.oneof(
    fc.constant(''),
    value.map((text) => `${key}: ${text},`),
  );

function includes(model, depth) {
  if (depth === 0 || model === 'Badge') return fc.constant('');
  const include = ([name, target]) =>
    fc
      .tuple(
        optional('where', filter(target, 0)),
        optional('required', fc.boolean()),
        optional('attributes', fc.constant("['id']")),
        includes(target, depth - 1),
      )
      .map((parts) => `{ association: '${name}', ${parts.join(' ')} }`);
  const list = fc.uniqueArray(fc.oneof(...Object.entries(ASSOCIATIONS[model]).map(include)), {
    minLength: 1,
    maxLength: 2,
    selector: (text) => text.split(',')[0],
  });
  return optional(
    'include',
    list.map((items) => `[${items}]`),
  );
}

/** Ties are broken by the key, so that both sides have one right answer. */
const order = (model) =>
  fc
    .uniqueArray(
      fc.tuple(
        fc.constantFrom(...Object.keys(FIELDS[model])),
        shown(fc.constantFrom('ASC', 'desc', 'DESC NULLS LAST')),
      ),
      { maxLength: 2, selector: ([name]) => name },
    )
    .map((keys) => `[${[...keys.map(([name, direction]) => `['${name}', ${direction}]`), "'id'"]}]`);

const changes = (model) =>
  fc
    .record(
      Object.fromEntries(
        Object.entries(FIELDS[model])
          .filter(([name]) => name !== 'id' && name !== 'email')
          .map(([name, values]) => [name, shown(fc.constantFrom(...values, null))]),
      ),
      { requiredKeys: [] },
    )
    .map((values) => `{ ${Object.entries(values).map((pair) => pair.join(': '))} }`);

const query = fc.constantFrom('User', 'Post').chain((model) => {
  const where = filter(model, 2);
  const page = optional('limit', fc.integer({ min: 1, max: 3 }));
  return fc.oneof(
    fc.tuple(where, order(model)).map(([text, keys]) => `${model}.findAll({ where: ${text}, order: ${keys} })`),
    fc
      .tuple(changes(model), filter(model, 0))
      .map(([values, text]) => `${model}.update(${values}, { where: ${text} })`),
    where.map((text) => `${model}.destroy({ where: ${text} })`),
    fc
      .tuple(includes(model, 2), page)
      .map((parts) => `${model}.findAll({ ${parts.join(' ')} order: [['id', 'DESC']] })`),
    fc
      .tuple(includes(model, 2), optional('where', filter(model, 0)))
      .map((parts) => `${model}.findOne({ ${parts.join(' ')} order: ['id'] })`),
    fc
      .tuple(includes(model, 1), optional('attributes', fc.constant("['createdAt']")), page)
      .map(
        (parts) =>
          `${model}.findAndCountAll({ ${parts.join(' ')} distinct: true, order: ['id'], offset: ${parts[2] ? 1 : 0} }).then(Object.values).then((parts) => parts.flat())`,
      ),
    includes(model, 2).map((text) => `${model}.count({ ${text} distinct: true })`),
  );
});

/** The order of included rows is not defined on either side. */
const SORTED = `const sorted = (value, top) => {
  if (Array.isArray(value)) return (top ? value : value.toSorted((a, b) => a.id - b.id)).map((item) => sorted(item));
  return value && typeof value === 'object' ? Object.fromEntries(Object.entries(value).map(([key, item]) => [key, sorted(item)])) : value;
};
const show = (result) => sorted(JSON.parse(JSON.stringify(result)), true);`;

test('random filters, orders, updates and includes give the same rows, or stay', async () => {
  const cases = fc
    .sample(query, { seed: SEED, numRuns: QUERIES })
    .map((text, index) => `exports.failsOrNot${index} = () => ${text}.then(show);`);
  const text = `const { Op } = require('sequelize');\nconst { Post, User } = require('../models');\n${SORTED}\n${cases.join('\n')}\n`;
  const workspace = Workspace.withCases('postgresql/queries', [text]);
  const { sites } = await convertAndCompare(workspace);
  expect(sites).toHaveLength(QUERIES);
  expect(sites.filter(({ status }) => status === 'converted').length).toBeGreaterThan(QUERIES / 3);
});
