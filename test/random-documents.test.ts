import fc from 'fast-check';
import { expect, test } from 'vitest';
import { convertAndCompare } from './support/differential.js';
import { WHY_NO_MONGODB } from './support/mongodb/rig.js';
import { SEED, writeFiles } from './support/repository.js';
import { Workspace } from './support/workspace.js';

const sample = (arbitrary, numRuns) => fc.sample(arbitrary, { seed: SEED, numRuns });
const id = (number) => String(number).padStart(24, '0');
const converted = ({ sites }) => sites.filter(({ status }) => status === 'converted').length;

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
