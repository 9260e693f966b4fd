// Rows of models with hooks, setters and validators are loaded, changed and saved in random orders, on both ORMs.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { convertAndCompare } from './support/differential.js';
import { SEED } from './support/repository.js';
import { Workspace } from './support/workspace.js';

const attempted = (call) =>
  `await ${call}.catch((error) => seen.push(error.name, error.errors?.map((item) => item.message)))`;

const changing = (name, ...values) =>
  fc
    .constantFrom(...values)
    .chain((value) =>
      fc.constantFrom(
        `row.${name} = ${value}`,
        `row.set('${name}', ${value})`,
        `Object.assign(row, { ${name}: ${value} })`,
        attempted(`row.update({ ${name}: ${value} })`),
      ),
    );

const looking = (name) => fc.constant(`seen.push(row.changed(), row.previous('${name}'), row.${name})`);

/** For each of the fixture's models: how a row starts, and what may be done to it. */
const MODELS = {
  Member: {
    starts: [
      'await Member.findByPk(2)',
      "Member.build({ name: 'Cy' })",
      "await Member.create({ name: 'Cy', password: 'abc' })",
    ],
    steps: [
      changing('name', "'Bob'", "'Young'", "'Old'", "'Late'", "''", 'null'),
      changing('password', "'word'", "'#drow'", "'x'", 'null', 'undefined'),
      changing('email', "' B@X.IO'", "'ann@x.io'", "'none'", 'null'),
      changing('role', "'editor'", "'boss'"),
      changing('age', 7, "'8'", -1, 'undefined'),
      fc.constantFrom("row.setDataValue('code', 'set')", "row.changed('password', true)", "row.changed('name', false)"),
      looking('password'),
    ],
  },
  Note: {
    starts: [
      'await Note.findByPk(1)',
      "await Note.findByPk(1, { attributes: ['id', 'seen', 'updatedAt'] })",
      'new Note()',
    ],
    steps: [
      changing('heading', "'a b'", "'1'"),
      changing('title', "'first note'", "'t'", 'null'),
      changing('tags', "['a']", '[]'),
      changing('seen', 0, 5, 'null'),
      changing('createdAt', "'2020-02-02'"),
      looking('title'),
    ],
  },
};

const sequence = fc.constantFrom(...Object.values(MODELS)).chain(({ starts, steps }) => {
  const save = fc.constant(attempted('row.save()'));
  const step = fc.oneof({ arbitrary: save, weight: 2 }, ...steps);
  // On a new row, an update that changes nothing is refused before it uses up an id, which is a known difference.
  const isKept = (start, each) => start.startsWith('await') || !each.includes('row.update');
  return fc
    .tuple(fc.constantFrom(...starts), fc.array(step, { minLength: 2, maxLength: 7 }), save)
    .map(([start, middle, last]) =>
      [
        'taken()',
        'const seen = []',
        `const row = ${start}`,
        ...middle.filter((each) => isKept(start, each)),
        last,
        'return [seen, row.get(), taken()]',
      ].join(';\n'),
    );
});

test('random sequences of load, change and save run the same hooks and store the same rows', async () => {
  const cases = fc
    .sample(sequence, { seed: SEED, numRuns: 150 })
    .map((body, index) => `exports.sequence${index} = async () => {\n${body};\n};`);
  const head = "const { Member, Note } = require('../models');\nconst { taken } = require('../lib/journal');";
  const workspace = Workspace.withCases('postgresql/behaviour', [head, ...cases]);
  const { sites } = await convertAndCompare(workspace);
  expect(sites.length).toBeGreaterThan(300);
  expect(sites.filter(({ status }) => status === 'left')).toEqual([]);
});
