// However a row reaches code that needs an instance, the query that loads it must stay.
import { expect, test } from 'vitest';
import { convert, plan } from '../index.js';
import { MODELS, outcomesOf, TestProject } from './support/projects.js';

const models = MODELS.replace('name: DataTypes.STRING', 'name: DataTypes.STRING, meta: DataTypes.JSONB').replace(
  'module.exports = {',
  `const Post = sequelize.define('Post', {});\nUser.hasMany(Post);\nmodule.exports = { Post,`,
);

async function statuses(code) {
  const file = `const { User, Post, sequelize } = require('./models');
const { Op } = require('sequelize');
const [_, EE] = [require('lodash'), require('events')];
exports.run = async (req, res, x) => { ${code} };`;
  const { sites } = await plan({
    root: new TestProject({ 'models.js': models, 'route.js': undefined, 'a.js': file }).root,
  });
  return [...new Set(sites.map(({ status }) => status))];
}

const ROW = 'const u = await User.findByPk(1);';

test('a row that is only read and sent is converted', async () => {
  expect(await statuses(`${ROW} const o = { u }; res.json([o.u.name, o]);`)).toEqual(['converted']);
});

test.each([
  "const o = {}; o[x] = u; o.k.increment('a');",
  'function g() { arguments[0].validate(); } g(u);',
  'function g() { this.validate(); } g.call(u);',
  'class A { constructor(v) { this.v = v; } go() { this.v.validate(); } } new A(u).go();',
  'class A { go() { this.v.validate(); } } class B extends A { constructor(v) { super(); this.v = v; } } new B(u).go();',
  'function A(v) { this.v = v; } A.prototype.go = function () { this.v.validate(); }; new A(u).go();',
  'function* g() { yield u; } for (const v of g()) v.validate();',
  'try { throw u; } catch (e) { e.validate(); }',
  'const { dataValues } = u; res.json(dataValues);',
  'const { id, ...rest } = u; res.json(rest);',
  'global.cur = u; cur.validate();',
  "const e = new EE(); e.on('x', (v) => v.validate()); e.emit('x', u);",
  'u[x]();',
  'if (u.reload) res.json(1);',
  'res.json(u.constructor.name);',
  'const g = _.debounce((v) => v.validate()); g(u);',
  'setTimeout((v) => v.validate(), 1, u);',
  'let a; [a] = [u]; a.validate();',
  'const o = { get v() { return u; } }; o.v.validate();',
  'res.json(Object.assign({}, u));',
  'const w = (fn) => (...a) => fn(...a); w((v) => v.validate())(u);',
  'const j = u.toJSON(); j.o = u; j.o.validate();',
  'const p = new Proxy(u, {}); p.validate();',
  "res.json(u.hasOwnProperty('name'));",
  'const o = Object.create({ u }); o.u.validate();',
  "u.meta.a = 1; u.set('meta.a', 1); await u.save();",
  'const s = u.save; s.call(u);',
  'async function g(cb) { cb(null, u); } g((e, v) => v.validate());',
  "require('util').promisify((v, cb) => v.validate())(u);",
  'x.list.push(u); x.list[0].validate();',
  'const t = (s, v) => v.validate(); t`${u}`;',
  "exports.u = u; require('./a').u.validate();",
  'req.body.u = u; req.body.u._options;',
  'x.cache.u = u; x.cache.u.changed();',
  '(await Promise.resolve(u).then(null, () => 1))._options;',
  'await new Promise((resolve, reject) => reject(u)).catch((e) => e._options);',
  'const d = JSON.parse(x); d.list.push(u); d.list[0]._options;',
  'new Map().set(u, 1).forEach((v, k) => k._options);',
  'for (const [k] of new Map([[u, 1]]).entries()) k._options;',
  'for (const [k] of new Set([u]).entries()) k._options;',
  'new Map([[1, u]]).values().next().value._options;',
  '[...new Set().union(new Set([u]))][0]._options;',
  '[1].forEach(function () { this._options; }, u);',
  'new Array(1, u)[1]._options;',
  'const [[, v]] = new Map([[1, u]]); v._options;',
  '(await Promise.resolve(u).then(req.query.a && (() => 1)))._options;',
  'const a = []; a.sort().push(u); a[0]._options;',
  'const o = { __proto__: { u } }; o.u._options;',
  'let a; ({ a = u } = {}); a._options;',
  'JSON.stringify({ u }, function (k) { return this[k]._options; });',
  'class A { constructor() { return u; } } new A()._options;',
  '({ u }).valueOf().u._options;',
])('one row: %s', async (code) => {
  expect(await statuses(`${ROW} ${code}`)).toEqual(['left']);
});

test.each([
  'const m = us.reduce((a, u) => ({ ...a, [u.id]: u }), {}); m[1].validate();',
  'const [a, ...r] = us; r.at(-1).validate();',
  'for (const [i, u] of us.entries()) u.validate();',
  'const m = new Map(us.map((u) => [u.id, u])); for (const [k, u] of m) u.validate();',
  'const m = new Map(); us.forEach((u) => m.set(u.id, u)); for (const [k, u] of m) u.validate();',
  'const m = new Map(us.map((u) => [u.id, u])); [...m.values()][0].validate();',
  'Object.values(Object.groupBy(us, (u) => u.id))[0][0].validate();',
  'Array.prototype.forEach.call(us, (v) => v.validate());',
  'Array.from(new Set(us))[0].validate();',
  'for await (const u of us) u.validate();',
])('a list: %s', async (code) => {
  expect(await statuses(`const us = await User.findAll(); ${code}`)).toEqual(['left']);
});

test.each([
  'u.Posts.map((p) => p.validate());',
  "u.get('Posts')[0].validate();",
  'u.dataValues.Posts[0].validate();',
  'Object.values(u.dataValues).forEach((v) => v[0].validate());',
])('included rows: %s', async (code) => {
  expect(await statuses(`const u = await User.findByPk(1, { include: Post }); ${code}`)).toEqual(['left']);
});

test.each([
  'const { rows } = await User.findAndCountAll(); rows[0].validate();',
  'const [[u]] = await Promise.all([User.findAll()]); u.validate();',
  'const r = await Promise.allSettled([User.findByPk(1)]); r[0].value.validate();',
  '(await User.findByPk(2).catch(() => null)).validate();',
  'const w = {}; w[Op.gt] = 1; await User.findAll({ where: { id: w } });',
  "const ids = [sequelize.literal('1')]; await User.findAll({ where: { id: ids } });",
  'await User.findAll({ where: { id: x ? { [Op.gt]: 1 } : 1 } });',
  'await User.findAll({ where: { id: _.pickBy({ [Op.gt]: x }) } });',
  "await User.update({ name: _.identity(sequelize.fn('now')) }, { where: {} });",
  "const u = await User.findByPk(1); u.name = sequelize.literal('1'); await u.save();",
])('a result in a wrapper, or SQL in a value: %s', async (code) => {
  expect(await statuses(code)).toEqual(['left']);
});

test.each([
  'await User.findOrCreate({ where: { name: x } }).spread((u) => res.json(u));',
  'await User.findAll().then((us) => us).map((u) => u.id);',
  'await User.count().catch(TypeError, () => 0);',
  'const load = () => User.count(); load().tap(console.log);',
  'let p; p = x ? User.count() : null; p.done();',
  'const o = {}; o.ready = User.count(); o.ready.timeout(9);',
  'const log = (p) => p.tap(console.log); log(User.count());',
])("a promise that is used as Bluebird's: %s", async (code) => {
  expect(await statuses(code)).toEqual(['left']);
});

test.each([
  'res.json((await User.findAll()).map((u) => u.id));',
  'await Promise.all([1].map((id) => User.findByPk(id)).filter(Boolean));',
  'new Map([[1, await User.findByPk(1)]]).forEach((u, id) => res.write(`${id} ${u.name}`));',
])('what only looks like those is converted: %s', async (code) => {
  expect(await statuses(code)).toEqual(['converted']);
});

test('a helper that is given everything stops the sites whose rows and models pass through it, and no others', async () => {
  const lines = (count, line) => Array.from({ length: count }, (_, index) => line(index)).join('\n');
  const file = `const { User, Post } = require('./models');
const same = (value) => value;
${lines(600, (index) => `exports.a${index} = () => same({ next: same([${index}]) }).next;`)}
exports.rows = async () => {\n${lines(40, () => 'same(await User.findByPk(1)).validate();')}\n};
exports.model = () => same(Post).findAll();
exports.apart = () => Post.count();`;
  const { sites } = await plan({ root: new TestProject({ 'models.js': models, 'route.js': file }).root });
  expect(sites.filter(({ status }) => status === 'converted')).toMatchObject([{ method: 'count' }]);
  expect(sites.filter(({ status }) => status === 'left')).toHaveLength(41);
  expect(sites.map(({ reason }) => reason)).toContain('row-escapes');
});

test('a row that Socket.IO sends is only serialised', async () => {
  const io = "const io = new (require('socket.io').Server)();";
  expect(await statuses(`${ROW} ${io} io.to('room').emit('user', { u });`)).toEqual(['converted']);
  expect(await statuses(`${ROW} ${io} io.serverSideEmit('user', u);`)).toEqual(['left']);
  expect(await statuses(`${ROW} new EE().emit('user', u);`)).toEqual(['left']);
});

test('a comment that assigns to module.exports does not hide what an ES module exports', async () => {
  const { root } = new TestProject({
    'models.js': `import { Sequelize } from 'sequelize';
export const User = new Sequelize('postgres://localhost/app').define('User', {});
// module.exports = User;`,
    'route.js': `import { User } from './models.js';\nexport const total = async () => await User.count();`,
  });
  expect((await plan({ root })).sites).toMatchObject([{ model: 'User', status: 'converted' }]);
});

test('a row that is stored on the result of a converted call is followed with it', async () => {
  const route = (send) => `const { User, Post } = require('./models');
exports.run = async (req, res) => {
  const users = await User.findAll({ raw: true });
  await Promise.all(users.map(async (user) => { user.posts = await Post.findAll(); }));
  ${send};
};`;
  const afterUsers = async (send) => {
    const { root } = new TestProject({ 'models.js': models, 'route.js': route(send) });
    await convert({ root, models: ['User'] });
    return outcomesOf(await plan({ root }));
  };
  expect(await afterUsers("require('lodash').cloneDeep(users)")).toEqual(['row-escapes']);
  expect(await afterUsers('res.json(users)')).toEqual(['converted']);
});

test('a row that is written as a value stays, also once the call that writes it has moved', async () => {
  const route = `const { User, Post } = require('./models');
exports.run = async () => { await User.create({ meta: await Post.findByPk(1) }); };`;
  const { root } = new TestProject({ 'models.js': models, 'route.js': route });
  expect(outcomesOf(await convert({ root }))).toEqual(['converted', 'row-escapes']);
  expect(outcomesOf(await plan({ root }))).toEqual(['row-escapes']);
});

test('a row that an engine renders from a file is checked against the templates', async () => {
  const outcomes = async (template) => {
    const route = `const { User } = require('./models');
exports.mail = async () => require('ejs').renderFile('mail.ejs', { user: await User.findByPk(1) });`;
    return outcomesOf(await plan({ root: new TestProject({ 'route.js': route, 'mail.ejs': template }).root }));
  };
  expect(await outcomes('<%= user.name %>')).toEqual(['converted']);
  expect(await outcomes('<%= user.dataValues.name %>')).toEqual(['row-needs-instance']);
});
