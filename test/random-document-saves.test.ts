import fc from 'fast-check';
import { expect, test } from 'vitest';
import { convertAndCompare } from './support/differential.js';
import { WHY_NO_MONGODB } from './support/mongodb/rig.js';
import { SEED } from './support/repository.js';
import { Workspace } from './support/workspace.js';

const id = (number) => `'${String(number).padStart(24, '0')}'`;
const assigning = (path, ...values) =>
  fc
    .constantFrom(...values)
    .chain((value) =>
      fc.constantFrom(`$.${path} = ${value}`, `$.set('${path}', ${value})`, `Object.assign($, { ${path}: ${value} })`),
    );

/** What may be done to a document of each of the fixture's models. `$` is the document. */
const STEPS = {
  Account: [
    assigning('name', "'bo'", "''", 'undefined'),
    assigning('password', "'abcd'", "'e2fc714c'", "'x'"),
    assigning('lucky', 3, "'5'", 2, 7, "'many'", 'undefined'),
    assigning('code', "'free'", "'taken'", "'refused'"),
    assigning('roles', "['a']", "'b'", '[]'),
    fc.constantFrom(
      "$.roles.push('c')",
      "$.roles.addToSet('a')",
      '$.startReset()',
      "seen.push($.isModified('password'))",
    ),
  ],
  Cart: [
    assigning('total', 1, "'2'", 'undefined'),
    assigning('owner', id(1), id(2), 'undefined'),
    fc.constantFrom("$.items.push({ name: 'salt' })", '$.items.push({})', `$.items.pull(${id(11)})`),
    fc.constantFrom(`$.items.id(${id(12)}).count = '9'`, `$.items.id(${id(12)}).name += '!'`),
    fc.constantFrom(`$.watchers.addToSet(${id(3)})`, `$.watchers.push(${id(1)})`, `$.watchers.pull(${id(2)})`),
  ],
};

const sequence = fc.constantFrom('Account', 'Cart').chain((model) => {
  const save = fc.constant('await $.save().catch((error) => seen.push(error.message))');
  const step = fc.oneof({ arbitrary: save, weight: 3 }, ...STEPS[model]);
  const load = `await ${model}.findById(${id(1)})`;
  const start = model === 'Account' ? fc.constantFrom(load, "new Account({ name: 'new' })") : fc.constant(load);
  return fc
    .tuple(start, fc.array(step, { minLength: 2, maxLength: 8 }), save)
    .map(([first, steps, last]) =>
      [`const [seen, $] = [[], ${first}]`, ...steps, last, 'return [seen, $]'].join(';\n').replaceAll('$', 'doc'),
    );
});

test.skipIf(WHY_NO_MONGODB)('random sequences of load, change and save store the same documents', async () => {
  const cases = fc
    .sample(sequence, { seed: SEED, numRuns: 150 })
    .map((body, index) => `exports.sequence${index} = async () => {\n${body};\n};`);
  const workspace = Workspace.withCases('mongodb/behaviour', [
    "const { Account, Cart } = require('../app');",
    ...cases,
  ]);
  const { sites } = await convertAndCompare(workspace);
  expect(sites.filter(({ status }) => status === 'left')).toEqual([]);
});
