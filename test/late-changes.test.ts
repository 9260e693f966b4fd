// A definition that is changed under a condition, or behind the ORM's back, keeps the calls that the change may act on.
import { expect, test } from 'vitest';
import { plan } from '../index.js';
import { outcomesOf, TestProject } from './support/projects.js';

const CALLS = `
exports.add = () => User.create({ name: 'a' });
exports.one = async () => await User.findOne();
`;

async function outcomes(dependencies, text) {
  const files = { 'package.json': JSON.stringify({ dependencies }), 'route.js': undefined, 'models.js': text + CALLS };
  return outcomesOf(await plan({ root: new TestProject(files).root }));
}

const both = (outcome) => [outcome, outcome];
const HOOK = "function () { this.name = 'x'; }";

test.each([
  ["if (on) schema.path('name').validate(() => false);", ['model-validators', 'converted']],
  [`if (on) schema.pre('save', ${HOOK});`, ['model-hooks', 'converted']],
  ["on && schema.pre('findOne', function () { this.where({ name: 'x' }); });", ['converted', 'model-hooks']],
  [`schema.plugin((each) => { if (on) return; each.pre('save', ${HOOK}); });`, ['model-hooks', 'converted']],
  [`if (on) mongoose.plugin((each) => each.pre('save', ${HOOK}));`, ['model-hooks', 'converted']],
  ["if (on) schema.set('toJSON', { virtuals: true });", both('model-to-json')],
  ["if (on) schema.set('minimize', false);", both('model-option')],
  ["if (on) schema.set('autoIndex', false);", both('converted')],
  ['if (on) schema.add({ age: Number });', both('unreadable-model')],
  ['schema.add({ ...(on && { age: { type: Number, default: 1 } }) });', both('column-type')],
  [
    'const at = { type: Date, default: new Date(0) }; at.default = new Date(5); schema.add({ at });',
    ['computed-default', 'converted'],
  ],
  [
    "const kinds = ['a']; if (on) kinds.unshift('b'); schema.add({ kind: { type: String, enum: kinds } });",
    ['model-validators', 'converted'],
  ],
  ["const age = { type: Number }; require('lodash').set(age, 'min', 1); schema.add({ age });", both('column-type')],
  ["const path = schema.path('name'); path.validators = [];", both('unreadable-model')],
  [
    "const names = {}; require('lodash').each(['en'], (key) => { names[key] = String; }); schema.add(names);",
    both('unreadable-model'),
  ],
  ['delete schema.paths.name;', both('unreadable-model')],
  ["schema.on('init', (model) => require('extend-model')(model));", both('unreadable-model')],
  ['schema.methods.get = () => 1;', both('model-option')],
  ["exports.watch = () => User.on('save', console.log);", both('model-handed-over')],
  ["exports.watch = () => User.on('index', console.log);", both('converted')],
  ['mongoose.options.runValidators = true;', both('connection-options')],
  ['mongoose.Aggregate.prototype.exec = () => [];', both('connection-options')],
  [
    "require('@nestjs/mongoose').MongooseModule.forRoot('', { connectionFactory: (each) => each.plugin(require('audit')) });",
    both('unreadable-model'),
  ],
  [`mongoose.plugin((each) => each.pre('save', ${HOOK}), { tags: ['audited'] });`, both('unreadable-model')],
  ['mongoose.Model.findOne = () => null;', both('connection-options')],
])('Mongoose: %s', async (change, expected) => {
  const text = `const mongoose = require('mongoose');
const on = process.env.ON;
const schema = new mongoose.Schema({ name: String });
${change}
const User = mongoose.model('User', schema);`;
  expect(await outcomes({ mongoose: '8' }, text)).toEqual(expected);
});

test.each([
  [`schema.pre('save', ${HOOK});`, ['model-hooks', 'converted']],
  [`inner.pre('save', ${HOOK});`, ['model-hooks', 'converted']],
  ['schema.methods.toJSON = () => 1;', both('unreadable-model')],
  ["schema.virtual('title').get(() => 1);", both('unreadable-model')],
  ['schema.add({ age: Number });', both('unreadable-model')],
  ["schema.set('timestamps', true);", both('unreadable-model')],
  ['schema.index({ name: 1 });', both('converted')],
])('Mongoose, after the model is made: %s', async (change, expected) => {
  const text = `const mongoose = require('mongoose');
const inner = new mongoose.Schema({ name: String });
const schema = new mongoose.Schema({ name: String, pets: [inner] });
const User = mongoose.model('User', schema);
${change}`;
  expect(await outcomes({ mongoose: '8' }, text)).toEqual(expected);
});

test('a schema that is made under a condition is sure to get the hooks beside it', async () => {
  const text = `const mongoose = require('mongoose');
if (process.env.ON) {
  const schema = new mongoose.Schema({ name: String });
  schema.pre('save', ${HOOK});
  mongoose.model('User', schema);
}
const User = mongoose.model('User');`;
  expect(await outcomes({ mongoose: '8' }, text)).toEqual(both('converted'));
});

test('Mongoose 9 gives no `next` to a hook before a query', async () => {
  const text = `const mongoose = require('mongoose');
const schema = new mongoose.Schema({ name: String });
schema.pre('findOne', function (next) { this.where({ name: 'x' }); next(); });
const User = mongoose.model('User', schema);`;
  expect(await outcomes({ mongoose: '9' }, text)).toEqual(['converted', 'model-hooks']);
});

const sequelizeOutcomes = (definition) =>
  outcomes(
    { sequelize: '6' },
    `const { DataTypes, Model, Sequelize } = require('sequelize');
const sequelize = new Sequelize('postgres://localhost/app');
const on = process.env.ON;
const text = DataTypes.STRING;
${definition}`,
  );

test.each([
  ["if (on) User.removeAttribute('note');", both('unreadable-model')],
  ['delete User.rawAttributes.note;', both('unreadable-model')],
  ["User.tableName = 'people';", both('unreadable-model')],
  ['exports.later = () => { User.build = () => null; };', both('unreadable-model')],
  ['User.prototype.get = () => 1;', both('model-hooks')],
  ['Model.findOne = () => null;', ['converted', 'model-hooks']],
  ['Model.prototype.save = () => null;', ['model-hooks', 'converted']],
  ['Model.prototype.greet = () => null;', both('converted')],
  ['exports.later = () => { Model.findAll = () => []; };', both('connection-options')],
  ['exports.later = () => { Model.prototype.save = () => null; };', both('connection-options')],
  ['sequelize.options.omitNull = true;', both('connection-options')],
  ['sequelize.options.logging = false;', both('converted')],
  ["sequelize.config.database = 'other';", both('connection-options')],
  ["User.hasMany(User).scope = { name: 'a' };", both('unreadable-model')],
  ['User.beforeAssociate(() => {});', both('unreadable-model')],
  ["sequelize.query('SET search_path TO other');", ['raw-sql', ...both('connection-options')]],
  ["sequelize.query('SET session_replication_role = replica');", ['raw-sql', 'connection-options', 'converted']],
  ["sequelize.query('SET NAMES utf8');", ['raw-sql', ...both('converted')]],
  [
    "exports.run = async () => { await sequelize.query('BEGIN'); await exports.add(); await sequelize.query('COMMIT'); };",
    ['raw-sql', 'raw-sql', 'connection-options', 'converted'],
  ],
  [
    'class Admin extends User {}\nexports.admins = () => [Admin.count(), Admin.count()];',
    [...both('unresolved-receiver'), ...both('converted')],
  ],
  [
    `require('moment-timezone').tz.setDefault('Asia/Tokyo');
     exports.since = (day) => User.count({ where: { createdAt: day } });
     exports.now = () => User.count({ where: { createdAt: new Date() } });`,
    ['connection-options', 'converted', ...both('converted')],
  ],
  ["require('sequelize-audit')(sequelize);", both('connection-options')],
  [
    "const { Trail } = require('@acme/sequelize-trail'); new Trail({ db: sequelize }).start();",
    both('connection-options'),
  ],
  ["const trees = require('sequelize-trees'); trees.extend(Model);", both('connection-options')],
  ["require('sequelize-trees')();", both('connection-options')],
  ["require('sequelize-filters').parse('a=1');", both('converted')],
  ["new (require('connect-session-sequelize')(Object))({ db: sequelize });", both('converted')],
  ['sequelize.query = () => [];', both('connection-options')],
  ['Sequelize.prototype.query = () => [];', both('connection-options')],
])('Sequelize: %s', async (change, expected) => {
  expect(
    await sequelizeOutcomes(`const User = sequelize.define('User', { name: text, note: text });\n${change}`),
  ).toEqual(expected);
});

test.each([
  [
    "const User = sequelize.define('User', { name: { type: text, validate: { ...(on && { len: [3, 5] }) } } });",
    ['model-validators', 'converted'],
  ],
  [
    "const scope = { where: { id: 1 } }; scope.where.name = 'b'; const User = sequelize.define('User', { name: text }, { defaultScope: scope });",
    ['converted', 'model-scope'],
  ],
])('Sequelize: %s', async (definition, expected) => {
  expect(await sequelizeOutcomes(definition)).toEqual(expected);
});
