import fs from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { convert } from '../index.js';
import { expectSameBehaviour, runCases } from './support/differential.js';
import { driftBeyondDefaults } from './support/drift.js';
import { SEED, writeFiles } from './support/repository.js';
import { Workspace } from './support/workspace.js';

const MODELS = 30;

/** Text that would end a string or a comment, were it written into generated code as it is. */
const HOSTILE = ['a b', 'x*/y', '${x}', 'é', '1st', 'a-b', 'a\\b'];
const text = JSON.stringify;
const maybe = (key, value) =>
  fc.oneof(
    fc.constant(''),
    value.map((each) => `${key}: ${text(each)},`),
  );

const TYPES = [
  'STRING',
  'STRING(9)',
  'TEXT',
  'INTEGER',
  'BIGINT',
  'FLOAT',
  'DOUBLE',
  'DECIMAL(5, 1)',
  'BOOLEAN',
  'DATE',
  'DATEONLY',
  'UUID',
  'JSONB',
  'BLOB',
];

const attribute = fc.oneof(
  fc
    .tuple(fc.constantFrom(...TYPES), maybe('unique', fc.constantFrom(true, 'together')))
    .map(([type, unique]) => `type: DataTypes.${type}, ${unique}`),
  fc
    .constantFrom(...HOSTILE, 'line\nbreak', '"); process.exit(3); ("')
    .map((value) => `type: DataTypes.TEXT, allowNull: false, defaultValue: ${text(value)},`),
  fc
    .uniqueArray(fc.constantFrom(...HOSTILE, 'a_b', 'constructor'), { minLength: 1 })
    .map((values) => `type: DataTypes.ENUM(...${text(values)}), defaultValue: ${text(values[0])},`),
);

const key = fc.constantFrom(
  '',
  'id: { type: DataTypes.UUID, primaryKey: true, defaultValue: DataTypes.UUIDV4 },',
  'serialNo: { type: DataTypes.BIGINT, primaryKey: true, autoIncrement: true },',
);
const options = fc.tuple(
  ...['underscored', 'freezeTableName', 'timestamps'].map((name) => maybe(name, fc.boolean())),
  maybe('updatedAt', fc.constantFrom(false, 'changedAt')),
);
const model = fc.record({
  key,
  options,
  attributes: fc.array(attribute, { minLength: 1, maxLength: 4 }),
  name: fc.constantFrom('item', 'UserGroup', 'order_line', 'a b', 'x${y}'),
});

const association = fc.record({
  kind: fc.constantFrom('belongsTo', 'hasOne', 'hasMany', 'belongsToMany'),
  ends: fc.tuple(fc.nat(MODELS - 1), fc.nat(MODELS - 1)),
  actions: fc.tuple(
    ...['onDelete', 'onUpdate'].map((name) =>
      maybe(name, fc.constantFrom('CASCADE', 'SET NULL', 'RESTRICT', 'NO ACTION')),
    ),
  ),
});

function application() {
  const models = fc.sample(model, { seed: SEED, numRuns: MODELS }).map((each, index) => {
    const attributes = each.attributes.map((body, position) => `fieldNo${position}: { ${body} },`);
    return `const M${index} = sequelize.define(${text(each.name + index)}, { ${each.key} ${attributes.join(' ')} }, { ${each.options.join(' ')} });`;
  });
  const associations = fc.sample(association, { seed: SEED, numRuns: MODELS }).map(({ kind, ends, actions }, index) => {
    // Every foreign key points at an earlier model, since sync() cannot always make a cycle.
    const [early, late] = ends.toSorted((a, b) => a - b);
    const [from, to] = kind === 'belongsTo' ? [late, early] : [early, late];
    const more =
      kind === 'belongsToMany'
        ? `through: 'Join${index}', foreignKey: 'nearId', otherKey: 'farId',`
        : `foreignKey: 'link${index}Id',`;
    return {
      from,
      name: `link${index}`,
      code: `M${from}.${kind}(M${to}, { as: 'link${index}', ${more} ${actions.join(' ')} });`,
    };
  });
  const cases = models.map((_, index) => {
    const included = associations.filter(({ from }) => from === index).map(({ name }) => name);
    return `exports.create${index} = async () => [await M${index}.create({}), await M${index}.findOne({ include: ${text(included)} })];`;
  });
  const names = models.map((_, index) => `M${index}`);
  return {
    'package.json': '{}',
    'app.js': `const { DataTypes, Sequelize } = require('sequelize');
const sequelize = new Sequelize(process.env.DATABASE_URL, { dialect: 'postgres', logging: false });
${[...models, ...associations.map(({ code }) => code)].join('\n')}
module.exports = { sequelize, ${names} };`,
    'cases/create.js': `const { ${names} } = require('../app');\n${cases.join('\n')}\n`,
  };
}

test('random models give a schema with no drift but added defaults, and the same rows', async () => {
  const workspace = new Workspace((root) => writeFiles(root, application()));
  onTestFinished(() => workspace.remove());
  const { sites } = await convert({ root: workspace.after });
  expect(sites.filter(({ status }) => status === 'left')).toEqual([]);
  const [before] = await Promise.all([runCases(workspace, workspace.before), workspace.generateClient()]);
  expect(
    await driftBeyondDefaults(before.url, fs.readFileSync(path.join(workspace.after, 'prisma/schema.prisma'), 'utf8')),
  ).toBe('');
  expectSameBehaviour(before, await runCases(workspace, workspace.after));
});
