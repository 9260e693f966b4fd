// A spy holds the calls that its test may run, however it gets to them, and no others.
import { expect, test } from 'vitest';
import { plan } from '../index.js';
import { TestProject } from './support/projects.js';

const SERVICE = `const { User } = require('./models');
const load = () => User.count();
class Users {
  total() { return load(); }
  name() { return 'users'; }
}
module.exports = { Users, load };`;

const MODEL = "const { User } = require('./models');\n";
const SPY = `${MODEL}jest.spyOn(User, 'count');\n`;
const STUB = "beforeEach(() => sinon.stub(User, 'count'));\nafterEach(() => sinon.restore());\n";
const USERS = "const { Users } = require('./service');\n";

async function statusWith(files: Record<string, string>): Promise<string> {
  const { sites } = await plan({
    root: new TestProject({ 'route.js': undefined, 'service.js': SERVICE, ...files }).root,
  });
  return sites[0]!.status;
}

test.each([
  ['a method', { 'a.test.js': `${SPY}${USERS}new Users().total();` }],
  ['a computed name', { 'a.test.js': `${SPY}require('./service')[process.env.TASK]();` }],
  ['an object that a package gets', { 'a.test.js': `${SPY}${USERS}require('rpc').serve(new Users());` }],
  ['a value from a package', { 'a.test.js': `${SPY}${USERS}require('container').get('users').total();` }],
  ['a computed file', { 'a.test.js': `${SPY}require(process.env.FILE);` }],
  ['a request', { 'a.test.js': `${SPY}require('supertest')('/');` }],
  ['a function that the test exports', { 'a.test.js': `${SPY}exports.run = () => require('./service').load();` }],
  ['a helper', { 'tests/spies.js': SPY.replace('./', '../') }],
  ['a stub that is never restored', { 'a.test.js': SPY.replace('jest.spyOn', 'sinon.stub') }],
  ['a hook outside every suite', { 'a.test.js': `${MODEL}${STUB}` }],
  [
    'a setup file',
    {
      'a.test.js': SPY,
      'jest.config.js': "module.exports = { setupFilesAfterEnv: ['./tests/setup.js'] };",
      'tests/setup.js': "afterEach(require('../service').load);",
    },
  ],
])('a spy holds a call through %s', async (_, files) => {
  expect(await statusWith(files)).toBe('left');
});

test.each([
  ['does not load it', SPY],
  ['restores it in its own suite', `${MODEL}describe('users', () => {${STUB}});`],
  ['calls another method', `${SPY}${USERS}new Users().name();`],
])('a spy does not hold a call when its test %s', async (_, text) => {
  expect(await statusWith({ 'a.test.js': text })).toBe('converted');
});

test('a function that is assigned to exports only runs when it is called', async () => {
  const service = "const { User } = require('./models');\nexports.load = () => User.count();";
  const statusAfter = (use) => statusWith({ 'service.js': service, 'a.test.js': `${SPY}require('./service')${use};` });
  expect([await statusAfter(''), await statusAfter('.load()')]).toEqual(['converted', 'left']);
});
