import fc from 'fast-check';
import { expect, inject, test } from 'vitest';
import { convertAndCompare } from './support/differential.js';
import { WHY_NO_MONGODB } from './support/mongodb/rig.js';
import { SEED, writeFiles } from './support/repository.js';
import { Workspace } from './support/workspace.js';

type Text = fc.Arbitrary<string>;

const id = (digits: number): string => String(digits).padStart(24, '0');

const APP = `const { model, Schema } = require('mongoose');
exports.Item = model('Item', new Schema({
  name: String, size: Number, done: Boolean, due: Date, maker: { type: Schema.Types.ObjectId, ref: 'Item' },
  marks: [Number], uses: Number, notes: [{ _id: false, page: Number }],
  box: { side: Number, turns: Number, lid: { colour: String } }, parts: [{ _id: false, count: Number, label: String }],
}));`;

const TEXTS = ['', 'a', 'ab', 'B'];
const NUMBERS = [-1, 0, 1, 1.5, 2];
const DAYS = ['1969-12-31', '2024-03-05', '2024-03-06'];

/** The values that filters and updates try in each path. The stored ones are the same, so that they often meet. */
const SCALARS: Record<string, unknown[]> = {
  name: TEXTS,
  size: [...NUMBERS, '1'],
  done: [true, false],
  due: DAYS,
  maker: [id(1), id(2), id(99)],
  'box.side': NUMBERS,
  'box.lid.colour': TEXTS,
};
const IN_LISTS: Record<string, unknown[]> = { 'parts.count': NUMBERS, 'parts.label': TEXTS };

const storedValue = (values: unknown[]): fc.Arbitrary<unknown> => fc.constantFrom(...values, null);
const someOf = (fields: Record<string, fc.Arbitrary<unknown>>): fc.Arbitrary<object> =>
  fc.record(fields, { requiredKeys: [] });

const number = fc.constantFrom(...NUMBERS);

/** Any field may be absent, and most may be null. */
const document = someOf({
  name: storedValue(TEXTS),
  size: storedValue(NUMBERS),
  done: storedValue([true, false]),
  due: storedValue(DAYS.map((day) => `@${day}`)),
  maker: storedValue(['#1', '#2', '#99']),
  // The stand-in's $addToSet would drop repeats.
  marks: inject('mongodb')?.isStandIn ? fc.uniqueArray(number, { maxLength: 3 }) : fc.array(number, { maxLength: 3 }),
  uses: storedValue(NUMBERS),
  // A $pull drops the nulls in the subdocuments that stay.
  notes: fc.array(someOf({ page: number }), { maxLength: 3 }),
  box: someOf({ side: storedValue(NUMBERS), turns: storedValue(NUMBERS), lid: someOf({ colour: storedValue(TEXTS) }) }),
  parts: fc.array(someOf({ count: storedValue(NUMBERS), label: storedValue(TEXTS) }), { maxLength: 2 }),
});

/** An object literal with one of each key. */
const objectOf = (property: Text, maxLength = 2): Text =>
  fc
    .uniqueArray(property, { minLength: 1, maxLength, selector: (text) => text.split(':')[0] })
    .map((parts) => `{ ${parts} }`);

/** A value that is written out, or one that the converter cannot see. */
const shown = (value: fc.Arbitrary<unknown>): Text =>
  value.chain((each) => fc.constantFrom(JSON.stringify(each), `JSON.parse('${JSON.stringify(each)}')`));

const keyed = (keys: string[], value: Text): Text =>
  fc.tuple(fc.constantFrom(...keys), value).map(([key, text]) => `'${key}': ${text}`);

function condition([path, values]: [string, unknown[]]): Text {
  const present = fc.constantFrom(...values);
  const one = path in IN_LISTS ? present : storedValue(values);
  const operation = fc.oneof(
    keyed(['$eq', '$ne'], shown(one)),
    keyed(['$gt', '$gte', '$lt', '$lte'], shown(present)),
    keyed(['$in', '$nin'], shown(fc.array(one, { maxLength: 2 }))),
    keyed(['$exists'], fc.boolean().map(String)),
    ...(values === TEXTS ? [keyed(['$regex'], fc.constantFrom('/^a/', '/b$/i', "'.'"))] : []),
  );
  return keyed([path], fc.oneof(shown(one), objectOf(operation), objectOf(keyed(['$not'], objectOf(operation, 1)), 1)));
}

const mark = shown(number);
const marks = shown(fc.array(number, { maxLength: 2 }));

const field = fc.oneof(
  ...Object.entries({ ...SCALARS, ...IN_LISTS }).map(condition),
  keyed(['marks'], fc.oneof(mark, objectOf(keyed(['$in', '$all'], marks)), fc.constant('{ $size: 0 }'))),
  keyed(['parts'], objectOf(keyed(['$elemMatch'], objectOf(condition(['count', NUMBERS]), 1)), 1)),
);

function filter(depth: number): Text {
  if (depth === 0) return objectOf(field, 1);
  const list = fc.array(filter(depth - 1), { minLength: 1, maxLength: 2 }).map((parts) => `[${parts}]`);
  return objectOf(fc.oneof(field, keyed(['$and', '$or', '$nor'], list)));
}

/** It ends in `_id`, since MongoDB promises no order among equals. */
const order = fc
  .uniqueArray(fc.tuple(fc.constantFrom(...Object.keys(SCALARS)), fc.constantFrom(1, -1)), {
    maxLength: 2,
    selector: ([path]) => path,
  })
  .chain((keys) =>
    shown(
      fc.constantFrom<unknown>(
        Object.fromEntries([...keys, ['_id', 1]]),
        [...keys.map(([path, direction]) => (direction < 0 ? `-${path}` : path)), '-_id'].join(' '),
      ),
    ),
  );

/** No two of its operators meet in one field, which MongoDB would refuse. */
const update = objectOf(
  fc.oneof(
    keyed(
      ['$set'],
      objectOf(
        fc.oneof(
          ...['name', 'done', 'box.lid.colour'].map((path) => keyed([path], shown(storedValue(SCALARS[path]!)))),
        ),
      ),
    ),
    keyed(['$unset'], objectOf(keyed(['due', 'maker'], fc.constant('1')))),
    keyed(['$push'], fc.constant("{ parts: { label: 'new' } }")),
    keyed(['$addToSet'], objectOf(keyed(['marks'], mark), 1)),
  ),
  3,
);
const removal = fc.oneof(
  mark.map((text) => `{ $pull: { marks: ${text} } }`),
  marks.map((text) => `{ $pullAll: { marks: ${text} } }`),
  mark.map((text) => `{ $pull: { notes: { page: ${text} } } }`),
);
const increment = objectOf(keyed(['uses', 'box.turns'], mark)).map((text) => `{ $inc: ${text} }`);
const change = fc.oneof({ arbitrary: update, weight: 2 }, removal, increment);
const NO_NULLS = ['uses', 'box.turns'].map(
  (path) => `{ $or: [{ '${path}': { $gte: -1 } }, { '${path}': { $exists: false } }] }`,
);
const count = shown(fc.nat(3));

/** Results leave out `box`: an object of nothing but nulls reads as absent, which is an accepted difference. */
const query = fc.oneof(
  {
    weight: 4,
    arbitrary: fc.tuple(filter(2), order).map(([where, sort]) => `Item.find(${where}).sort(${sort}).then(ids)`),
  },
  fc
    .tuple(order, count, count)
    .map(([sort, skip, limit]) => `Item.find().sort(${sort}).skip(${skip}).limit(${limit}).select('-box')`),
  filter(1).chain((where) => fc.constantFrom(`Item.countDocuments(${where})`, `Item.deleteMany(${where})`)),
  {
    weight: 3,
    arbitrary: fc.tuple(filter(0), change, order).chain(([where, data, sort]) =>
      fc.constantFrom(
        // An $inc fails on null. MongoDB has then changed the documents before that one, and Prisma none.
        `Item.updateMany(${data.includes('$inc') ? `{ $and: [${where}, ${NO_NULLS}] }` : where}, ${data})`,
        `Item.updateOne(${where}, ${data})`,
        `Item.findOneAndUpdate(${where}, ${data}, { new: true, sort: ${sort} }).select('-box')`,
        `Item.findOneAndUpdate(${where}, ${data}).select('-box')`,
      ),
    ),
  },
);

test.skipIf(WHY_NO_MONGODB)('random filters, orders and updates over random data do the same, or stay', async () => {
  const items = fc.sample(document, { seed: SEED, numRuns: 16 }).map((each, at) => ({ _id: `#${at + 1}`, ...each }));
  const queries = fc.sample(query, { seed: SEED, numRuns: 400 });
  const workspace = new Workspace((root) =>
    writeFiles(root, {
      'package.json': '{ "dependencies": { "mongoose": "^8.0.0" } }',
      'app.js': APP,
      'seed.json': JSON.stringify({ items }),
      'cases/random.js': [
        "const { Item } = require('../app');",
        'const ids = (items) => items.map((item) => Number(item.id));',
        ...queries.map(
          (text, index) => `exports.${text.includes('$inc') ? 'failsOrAdds' : 'query'}${index} = () => ${text};`,
        ),
      ].join('\n'),
    }),
  );
  const { sites } = await convertAndCompare(workspace);
  expect(sites.filter(({ status }) => status === 'converted').length).toBeGreaterThan(queries.length / 2);
});
