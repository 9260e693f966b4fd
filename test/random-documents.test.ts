import fs from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { convertAndCompare } from './support/differential.js';
import { WHY_NO_MONGODB } from './support/mongodb/rig.js';
import { REPOSITORY, writeFiles } from './support/repository.js';
import { Workspace } from './support/workspace.js';

const SEED = Number(process.env.SEED ?? 1);
const sample = (arbitrary, numRuns) => fc.sample(arbitrary, { seed: SEED, numRuns });
const id = (number) => String(number).padStart(24, '0');
const converted = ({ sites }) => sites.filter(({ status }) => status === 'converted').length;

/** An object literal with one of each key. */
const objectOf = (property, maxLength = 2) =>
  fc
    .uniqueArray(property, { minLength: 1, maxLength, selector: (text) => text.split(':')[0] })
    .map((parts) => `{ ${parts} }`);

/** A value that is written out, or one that the converter cannot see. */
const shown = (value) =>
  value.chain((each) => fc.constantFrom(JSON.stringify(each), `JSON.parse('${JSON.stringify(each)}')`));

/** Values near those in the fixture's documents. */
const PATHS = {
  User: {
    age: [30, 1.9, 5, '30'],
    name: ['Ann', 'Bob', 'C'],
    manager: [id(1), id(99)],
    born: ['1970-01-01', '2000-01-01'],
    'address.city': ['Oslo', 'abc'],
    'address.geo.lat': [1.5, 3],
    'profile.stars': [2, 0],
  },
  Post: {
    views: [1, 2, 0],
    _id: [id(1), id(3)],
    'stats.shares': [1, 2],
    'comments.likes': [0, 1, 2],
    'comments.text': ['abc', '1'],
  },
};

function filter(model, depth) {
  const condition = ([name, values]) => {
    const one = fc.oneof({ arbitrary: fc.constantFrom(...values), weight: 5 }, fc.constant(null));
    const operation = fc.oneof(
      fc.tuple(fc.constantFrom('$eq', '$ne'), shown(one)),
      fc.tuple(fc.constantFrom('$gt', '$gte', '$lt', '$lte'), shown(fc.constantFrom(...values))),
      fc.tuple(
        fc.constantFrom('$in', '$nin'),
        shown(fc.array(name.startsWith('comments') ? fc.constantFrom(...values) : one, { maxLength: 2 })),
      ),
      fc.tuple(fc.constant('$exists'), fc.boolean()),
    );
    return fc.oneof(shown(one), objectOf(operation.map((pair) => pair.join(': ')))).map((text) => `'${name}': ${text}`);
  };
  const fields = fc.oneof(...Object.entries(PATHS[model]).map(condition));
  if (depth === 0) return objectOf(fields);
  const group = fc.tuple(
    fc.constantFrom('$and', '$or', '$nor'),
    fc.array(filter(model, depth - 1), { minLength: 1, maxLength: 2 }),
  );
  return objectOf(
    fc.oneof(
      fields,
      group.map(([name, parts]) => `${name}: [${parts}]`),
    ),
  );
}

const change = objectOf(
  fc.oneof(
    shown(fc.constantFrom('New', 5, null)).map((text) => `$set: { title: ${text} }`),
    shown(fc.constantFrom(1, -2, '3', 0.5)).chain((text) =>
      fc.constantFrom(`$inc: { views: ${text} }`, `$inc: { 'stats.shares': ${text} }`),
    ),
    shown(fc.constantFrom(1, '2', 7)).map((text) => `$pull: { scores: ${text} }`),
    shown(fc.constantFrom(id(1), id(2))).map((text) => `$addToSet: { tags: ${text} }`),
    fc.constantFrom("$push: { comments: { text: 'new' } }", '$unset: { author: 1 }'),
  ),
  3,
);

const query = fc.oneof(
  {
    weight: 3,
    arbitrary: fc
      .constantFrom('User', 'Post')
      .chain((model) => filter(model, 2).map((text) => `${model}.find(${text}).sort('_id').then(ids)`)),
  },
  filter('User', 1).map((text) => `User.deleteMany(${text})`),
  fc
    .tuple(filter('Post', 0), change)
    .chain((parts) =>
      fc.constantFrom(
        `Post.updateMany(${parts})`,
        `Post.updateOne(${parts})`,
        `Post.findOneAndUpdate(${parts}, { new: true })`,
        `Post.findOneAndUpdate(${parts})`,
      ),
    ),
);

test.skipIf(WHY_NO_MONGODB)('random filters and updates give the same documents, or stay', async () => {
  const cases = sample(query, 400).map((text, index) => `exports.query${index} = () => ${text};`);
  const head = "const { Post, User } = require('../models');\nconst { ids } = require('../support');";
  const workspace = new Workspace((root) => {
    const filter = (file) => !file.endsWith('cases');
    fs.cpSync(path.join(REPOSITORY, 'fixtures/mongodb/queries/input'), root, { recursive: true, filter });
    writeFiles(root, { 'cases/random.js': [head, ...cases].join('\n') });
  });
  expect(converted(await convertAndCompare(workspace))).toBeGreaterThan(cases.length / 2);
});

/** Each kind of field, as its definition and the values that are tried in it. */
const SCALARS = [
  ['String', ['a', '', 7]],
  ["{ type: String, enum: ['a'], default: 'a' }", ['a', 'b']],
  ['{ type: Number, required: true }', [1.9, '2', 2 ** 40]],
  ['Boolean', [true, 'no']],
  ['Date', ['2020-01-02', 5]],
  ['Schema.Types.ObjectId', [id(1)]],
  ['{}', [{ a: [1, null] }, 'a', {}]],
].map(([text, values]) => ({ text, value: fc.constantFrom(...values) }));

/** Fields with random definitions, and an arbitrary for their values. */
function fields(depth) {
  const inner = depth > 0 ? fields(depth - 1) : undefined;
  const list = ({ text, value }) => ({ text: `[${text}]`, value: fc.array(value, { maxLength: 2 }) });
  const subdocument = (options) => (each) => ({ ...each, text: `new Schema(${each.text}, ${options})` });
  const field = fc.oneof(
    { arbitrary: fc.constantFrom(...SCALARS), weight: 3 },
    fc.constantFrom(SCALARS[0], SCALARS[4], SCALARS[5]).map(list),
    ...(inner ? [inner, inner.map(list), inner.map(subdocument('{}')), inner.map(subdocument('{ _id: false }'))] : []),
  );
  return fc
    .dictionary(fc.constantFrom('a', 'b', '_c', 'd-e', 'NOT', 'v'), field, { minKeys: 1, maxKeys: 4 })
    .map((chosen) => ({
      text: `{ ${Object.entries(chosen).map(([name, { text }]) => `'${name}': ${text}`)} }`,
      value: fc.record(Object.fromEntries(Object.entries(chosen).map(([name, { value }]) => [name, value])), {
        requiredKeys: [],
      }),
    }));
}

/** An application with 30 random models. `caseOf` gives the cases for one model and the text of one document. */
function withRandomSchemas(caseOf) {
  const schemas = sample(fields(2), 30);
  const models = schemas.map(({ text }, index) => `exports.M${index} = model('M${index}', new Schema(${text}));`);
  const cases = schemas.flatMap(({ value }, index) =>
    sample(value, 4).flatMap((values, number) =>
      caseOf(`models.M${index}`, JSON.stringify(values), `${index}_${number}`),
    ),
  );
  const workspace = new Workspace((root) =>
    writeFiles(root, {
      'package.json': '{ "dependencies": { "mongoose": "^8.0.0" } }',
      'app.js': ["const { model, Schema } = require('mongoose');", ...models].join('\n'),
      'cases/random.js': ["const models = require('../app');", ...cases].join('\n'),
    }),
  );
  return { workspace, cases };
}

test.skipIf(WHY_NO_MONGODB)('random schemas store and read the same documents', async () => {
  const { workspace, cases } = withRandomSchemas((model, text, name) => [
    `exports.failsOrCreates${name} = () => ${model}.create(${text}).then(() => ${model}.find(), (error) => Object.keys(error.errors).sort());`,
    // An upsert is not validated, so it stores what a save would refuse.
    `exports.upserts${name} = () => ${model}.updateOne({}, ${text}, { upsert: true }).then(() => ${model}.find());`,
  ]);
  expect(converted(await convertAndCompare(workspace))).toBeGreaterThan(cases.length * 1.5);
});

test.skipIf(WHY_NO_MONGODB)('random documents that Mongoose writes are read whole by Prisma', async () => {
  // No rule takes `checkKeys`, so the save stays on Mongoose.
  const { workspace } = withRandomSchemas(
    (model, text, name) =>
      `exports.reads${name} = () => new ${model}(${text}).save({ validateBeforeSave: false, checkKeys: true }).then(() => ${model}.find());`,
  );
  const { sites } = await convertAndCompare(workspace);
  expect(new Set(sites.map(({ method, status }) => `${method} ${status}`))).toEqual(
    new Set(['save left', 'find converted']),
  );
});
