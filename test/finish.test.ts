import { describe, expect, onTestFinished, test } from 'vitest';
import { check, convert, finish } from '../index.js';
import { MONGODB_PACKAGES } from './support/mongodb/install.js';
import { WHY_NO_MONGODB } from './support/mongodb/rig.js';
import { MODELS, ROUTE, TestProject } from './support/projects.js';
import { writeFiles } from './support/repository.js';
import { Workspace } from './support/workspace.js';

const MANIFEST = `{
\t"dependencies": {
\t\t"express": "4",
\t\t"sequelize": "6"
\t},
\t"devDependencies": {
\t\t"sequelize-cli": "6"
\t}
}
`;

const MONGOOSE_MODELS = `const mongoose = require('mongoose');\n\nexports.User = mongoose.model('User', new mongoose.Schema({ name: String }));\n`;
const MONGOOSE = {
  'package.json': '{ "dependencies": { "mongoose": "8" } }',
  'models.js': MONGOOSE_MODELS,
  'route.js': ROUTE.replace('Pk', 'Id'),
};

async function converted(files) {
  const project = new TestProject({ 'package.json': MANIFEST, ...files });
  await convert({ root: project.root });
  return project;
}

test('removes the models, their index, the packages and its own files', async () => {
  const project = await converted({
    'db/index.js': `module.exports = require('../models');\n`,
    'boot.js': `require('./db');\nconst { sequelize } = require('./db'), os = require('os');\n\nprocess.on('exit', () => {\n  sequelize.close();\n});\n`,
  });
  await check({ root: project.root, update: true });
  const { code, out } = await project.run('finish');
  expect([code, out]).toEqual([
    0,
    expect.stringMatching(/Removed db\/index\.js\n[^]*Removed models\.js[^]*npm install/),
  ]);
  expect(Object.keys(project.contents()).filter((file) => !file.startsWith('prisma'))).toEqual([
    'boot.js',
    'package.json',
    'route.js',
  ]);
  expect(project.read('package.json')).toBe(
    '{\n\t"dependencies": {\n\t\t"express": "4"\n\t},\n\t"devDependencies": {}\n}\n',
  );
  expect(project.read('boot.js')).toBe(
    `const os = require('os');\nconst { prisma } = require('./prisma/client');\n\nprocess.on('exit', () => {\n  prisma.$disconnect();\n});\n`,
  );
  expect(await project.run('finish')).toMatchObject({ code: 0, out: 'Nothing to change.\n' });
  expect((await project.run('check')).code).toBe(0);
});

test('a call that only looks like a site holds it up until it is ignored', async () => {
  const call = 'exports.all = (cache) => cache.findAll({ where: {} });';
  const project = await converted({ 'cache.js': call });
  expect((await finish({ root: project.root })).problems).toMatchObject([{ code: 'site', file: 'cache.js' }]);
  project.write('cache.js', `${call} // orm-to-prisma-ignore`);
  expect((await finish({ root: project.root })).problems).toEqual([]);
});

test('its dry run is a diff that git takes, and it refuses a dirty tree', async () => {
  const [patched, finished] = [(await converted()).commit(), await converted()];
  patched.git(['apply'], (await patched.run('finish', '--dry-run')).out);
  await finish({ root: finished.root });
  expect(patched.contents()).toEqual(finished.contents());

  const dirty = (await converted()).commit();
  dirty.write('notes.txt', '');
  await expect(finish({ root: dirty.root })).rejects.toMatchObject({ code: 'dirty-tree' });
});

test("takes out Mongoose's connection, settings and names", async () => {
  const project = await converted({
    ...MONGOOSE,
    'db.js': `const mongoose = require('mongoose');
const { ObjectId } = mongoose.Types;

mongoose.set('strictQuery', false);

exports.start = async () => {
  await mongoose.connect(process.env.URL, { useNewUrlParser: true });
};
exports.isId = (text) => ObjectId.isValid(text);
exports.isBad = (error) => error instanceof mongoose.Error;
`,
  });
  expect((await finish({ root: project.root })).problems).toEqual([]);
  expect(project.read('db.js')).toBe(`const { prisma } = require('./prisma/client');
const { ObjectId } = require('./prisma/values');
const { MongooseError } = require('./prisma/errors');

exports.start = async () => {
  await prisma.$connect();
};
exports.isId = (text) => ObjectId.isValid(text);
exports.isBad = (error) => error instanceof MongooseError;
`);
});

describe('changes nothing, and says what still needs the old ORM', () => {
  const using = (code) => ({ 'app.js': `const db = require('./models');\n${code}\n` });
  const usingMongoose = (code) => ({ ...MONGOOSE, 'app.js': `const mongoose = require('mongoose');\n${code}\n` });

  test.each([
    ['a site that stays', using('db.User.findAll({ lock: true });'), /app\.js:2 +site: User\.findAll stays \(row-lock/],
    ['sync()', using('db.sequelize.sync();'), /app\.js:2 +set-up: .*Prisma Migrate[^]*prisma migrate diff/],
    ['sync() among the models', { 'models.js': `${MODELS}sequelize.sync();\n` }, /models\.js:7 +set-up/],
    [
      'a session store',
      using(`const Store = require('connect-session-sequelize')(class {});\nnew Store({ db: db.sequelize });`),
      /app\.js:2 .*needs the package connect-session-sequelize\n.*app\.js:3 .*`db: db\.sequelize` needs models\.js/,
    ],
    [
      'migrations',
      { 'migrations/1.js': 'exports.up = (queryInterface) => {};' },
      /migrations\/1\.js:1 +migrations: 1 migration/,
    ],
    [
      'a script',
      { 'package.json': '{\n"scripts": { "seed": "sequelize db:seed:all" } }' },
      /package\.json:2 .*"seed" runs sequelize/,
    ],
    [
      'a constant beside the models',
      { 'models.js': `${MODELS}module.exports.MOST = 3;\n`, ...using('db.MOST;') },
      /app\.js:2 .*needs models\.js/,
    ],
    [
      'other work beside the models',
      { 'models.js': `require('dotenv').config();\n${MODELS}` },
      /models\.js:1 +other-work/,
    ],
    [
      'an environment that only the models load',
      { 'env.js': `require('dotenv').config();`, 'models.js': `const env = require('./env');\n${MODELS}` },
      /route\.js:1 +other-work/,
    ],
    [
      'a handler beside the models',
      { 'models.js': `${MODELS}module.exports.handler = () => User.count();\n` },
      /models\.js:\d +other-work: .*also exports/,
    ],
    [
      'a handler that stays',
      { 'models.js': `${MODELS}module.exports.GET = () => User.findAll({ lock: true });\n` },
      /models\.js:7 +other-work/,
    ],
    [
      'an ignored file',
      { 'a.js': `// orm-to-prisma-ignore-file\nrequire('./models');` },
      /a\.js:2 .*an ignore comment keeps it out/,
    ],
    ['a mock', { 'a.test.js': `jest.mock('./models');` }, /a\.test\.js:1 .*loads something that would go/],
    [
      'a declaration file',
      { 'types.d.ts': `\nimport { Model } from 'sequelize';` },
      /types\.d\.ts:2 .*imports sequelize/,
    ],
    [
      'an error class with no successor',
      using('exports.is = (e) => e instanceof require("sequelize").TimeoutError;'),
      /TimeoutError` needs the package/,
    ],
    [
      'the result of connecting',
      usingMongoose('mongoose.connect(url).then((c) => c.connection.host);'),
      /app\.js:2 .*its result is used/,
    ],
    [
      'a listener on the connection',
      usingMongoose(`mongoose.connection.on('error', log);`),
      /app\.js:2 .*needs the package mongoose/,
    ],
    [
      'changed messages',
      usingMongoose(`mongoose.Error.messages.general.required = 'no';`),
      /app\.js:2 .*needs the package mongoose/,
    ],
  ])('%s', async (_, files, message) => {
    const project = await converted(files);
    const before = project.contents();
    expect(await project.run('finish')).toMatchObject({ code: 1, out: expect.stringMatching(message) });
    expect(project.contents()).toEqual(before);
  });
});

const TYPESCRIPT = {
  sequelize: {
    'src/models.ts': `import { DataTypes, Sequelize } from 'sequelize';

export const sequelize = new Sequelize('postgres://localhost/app');
export const User = sequelize.define('User', { name: { type: DataTypes.STRING, unique: true, validate: { len: [1, 9] } } });
`,
    'src/app.ts': `import { ValidationError } from 'sequelize';
import { sequelize, User } from './models';

export const add = (name: string) => User.create({ name }).then((user) => user.reload());
export const faults = (error: ValidationError) => error.errors.map(({ message }) => message);
export const start = async () => {
  await sequelize.authenticate();
};
`,
  },
  mongoose: {
    'src/models.ts': `import mongoose from 'mongoose';

export const User = mongoose.model('User', new mongoose.Schema({ name: { type: String, maxLength: 9 } }));
`,
    'src/app.ts': `import mongoose, { Types } from 'mongoose';
import { User } from './models';

export const add = (name: string) => User.create({ name });
export const count = () => User.aggregate([{ $count: 'all' }]);
export const find = (id: Types.ObjectId) => User.findById(id);
export const faults = (error: mongoose.Error.ValidationError) => Object.values(error.errors).map(({ kind }) => kind);
`,
  },
};

test.each(['sequelize', ...(WHY_NO_MONGODB ? [] : ['mongoose'])])(
  'a strict project compiles without %s',
  async (orm) => {
    const compilerOptions = {
      strict: true,
      noUnusedLocals: true,
      target: 'es2020',
      module: 'commonjs',
      types: ['node'],
      skipLibCheck: true,
    };
    const manifests = {
      'package.json': `{ "dependencies": { "${orm}": "*" } }`,
      'tsconfig.json': JSON.stringify({ compilerOptions }),
    };
    const workspace = new Workspace((root) => writeFiles(root, { ...manifests, ...TYPESCRIPT[orm] }));
    onTestFinished(() => workspace.remove());
    const root = workspace.after;
    await convert({ root });
    const { problems, files } = await finish({ root });
    expect(problems).toEqual([]);
    expect(files).toContainEqual({ path: 'src/prisma/values.ts', action: 'created' });
    await workspace.generateClient(orm === 'mongoose' ? MONGODB_PACKAGES : undefined);
    workspace.uninstall(orm);
    await workspace.typeCheck(root);
  },
);
