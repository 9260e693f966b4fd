// The ways that projects wire their models up. Each has a user with posts, and one query that must be converted.
import { expect, test } from 'vitest';
import { convert } from '../index.js';
import { TestProject } from './support/projects.js';

const CONNECT = `new Sequelize('postgres://localhost/app')`;
const CJS = `const { Sequelize, DataTypes, Model } = require('sequelize');`;
const QUERY = `User.findAll({ include: Post })`;
const factory = (name) => `(sequelize, types) => sequelize.define('${name}', { text: types.TEXT })`;
const factories = (prefix, names = ['User', 'Post']) => ({
  'models/user.js': `${prefix} ${factory(names[0])};`,
  'models/post.js': `${prefix} ${factory(names[1])};`,
});
const route = (from) => ({ 'route.js': `const { User, Post } = ${from};\nexports.all = () => ${QUERY};` });

test.each([
  [
    'an ES module that scans its folder',
    {
      ...factories('export default'),
      'package.json': '{ "type": "module" }',
      'models/index.js': `
        import { readdirSync } from 'node:fs';
        import path from 'node:path';
        import { fileURLToPath, pathToFileURL } from 'node:url';
        import Sequelize from 'sequelize';
        const here = path.dirname(fileURLToPath(import.meta.url));
        const [db, sequelize] = [{}, ${CONNECT}];
        for (const file of readdirSync(here).filter((name) => !/^index/.test(name))) {
          const { default: define } = await import(pathToFileURL(path.join(here, file)).href);
          const model = define(sequelize, Sequelize);
          db[model.name] = model;
        }
        db.User.hasMany(db.Post);
        export default db;`,
      'route.js': `import db from './models/index.js';\nconst { User, Post } = db;\nexport const all = () => ${QUERY};`,
    },
  ],
  [
    'models that import an `export let` from the index which loads them',
    {
      'models/index.js': `
        import { Sequelize } from 'sequelize';
        export let sequelize;
        if (process.env.DATABASE_URL) sequelize = new Sequelize(process.env.DATABASE_URL, { dialect: 'postgres' });
        else sequelize = ${CONNECT};
        export const { User } = require('./user');
        export const { Post } = require('./post');
        User.hasMany(Post);`,
      'models/user.js': `import { sequelize } from '.';\nexport const User = sequelize.define('User', {});`,
      'models/post.js': `import { sequelize } from '.';\nexport const Post = sequelize.define('Post', {});`,
      'route.js': `import { User, Post } from './models';\nexport const all = () => ${QUERY};`,
    },
  ],
  [
    "a class that NestJS's PartialType is given",
    {
      'models.js': `
        import { PartialType } from '@nestjs/swagger';
        import { Sequelize } from 'sequelize';
        const sequelize = ${CONNECT};
        export const User = sequelize.define('User', {});
        export const Post = sequelize.define('Post', {});
        User.hasMany(Post);
        export class UserChanges extends PartialType(User) {}`,
      'route.js': `import { User, Post } from './models';\nexport const all = () => ${QUERY};`,
    },
  ],
  [
    "Sequelize 5's import",
    {
      ...factories('module.exports ='),
      'package.json': '{ "dependencies": { "sequelize": "^5.22.0" } }',
      'models/index.js': `${CJS}
        const [db, sequelize] = [{}, ${CONNECT}];
        for (const name of ['user', 'post']) {
          const model = sequelize['import'](require('path').join(__dirname, name));
          db[model.name] = model;
        }
        db.User.hasMany(db.Post);
        module.exports = db;`,
      ...route(`require('./models')`),
    },
  ],
  [
    'an undeclared global that an async function fills',
    {
      ...factories('module.exports ='),
      'db.js': `${CJS}
        module.exports = db = {};
        (async () => {
          const sequelize = ${CONNECT};
          db.User = require('./models/user')(sequelize, DataTypes);
          db.Post = require('./models/post')(sequelize, DataTypes);
          db.User.hasMany(db.Post);
        })();`,
      ...route(`require('./db')`),
    },
  ],
  [
    'a registry that is filled again under capitalised keys',
    {
      ...factories('module.exports =', ['user', 'post']),
      ...route(`require('./db')`),
      'db.js': `${CJS}
        const sequelize = ${CONNECT};
        require('fs').readdirSync(__dirname + '/models').forEach((file) => require('./models/' + file)(sequelize, DataTypes));
        const capitalised = Object.entries(sequelize.models).map(([key, model]) => [key[0].toUpperCase() + key.slice(1), model]);
        sequelize.models = Object.fromEntries(capitalised);
        sequelize.models.User.hasMany(sequelize.models.Post);
        module.exports = { ...sequelize.models, sequelize };`,
    },
  ],
  [
    'classes that a Database object initialises',
    {
      ...route(`require('./classes')`),
      'classes.js': `${CJS}
        class Base extends Model {
          static init(sequelize) { return super.init({ text: DataTypes.TEXT }, { sequelize }); }
        }
        class User extends Base { static associate(models) { this.hasMany(models.Post); } }
        class Post extends Base {}
        module.exports = { User, Post };`,
      'database.js': `${CJS}
        const models = Object.values(require('./classes'));
        class Database {
          constructor() { this.start(); }
          start() {
            this.connection = ${CONNECT};
            models.map((model) => model.init(this.connection)).map((model) => model.associate && model.associate(this.connection.models));
          }
        }
        module.exports = new Database();`,
    },
  ],
  [
    'a function that returns the models',
    {
      ...factories('module.exports ='),
      ...route(`require('./db')`),
      'db.js': `${CJS}
        function initModels(sequelize) {
          var User = require('./models/user')(sequelize, DataTypes);
          var Post = require('./models/post')(sequelize, DataTypes);
          User.hasMany(Post);
          return { User, Post };
        }
        module.exports = initModels(${CONNECT});`,
    },
  ],
  [
    'an object that is filled in after connecting',
    {
      ...factories('module.exports ='),
      ...route(`require('./db')`),
      'db.js': `${CJS}
        const db = (module.exports = {});
        async function start() {
          const sequelize = ${CONNECT};
          try { await sequelize.authenticate(); } catch (error) { process.exit(1); }
          ['User', 'Post'].forEach((name) => (db[name] = require(\`./models/\${name.toLowerCase()}\`)(sequelize, DataTypes)));
          db.User.hasMany(db.Post);
        }
        start();`,
    },
  ],
  [
    'models on the request',
    {
      ...factories('module.exports ='),
      'route.js': `exports.all = (req) => req.models.User.findAll({ include: req.models.Post });`,
      'app.js': `${CJS}
        const sequelize = ${CONNECT};
        const models = { User: require('./models/user')(sequelize, DataTypes), Post: require('./models/post')(sequelize, DataTypes) };
        models.User.hasMany(models.Post);
        require('express')().use((req, res, next) => { req.models = models; next(); }).get('/', require('./route').all);`,
    },
  ],
])('%s', async (_, files) => {
  const project = new TestProject({ 'models.js': undefined, ...files });
  const { models, sites } = await convert({ root: project.root });
  expect(models.map(({ name }) => name)).toEqual(['Post', 'User']);
  expect(sites).toMatchObject([{ model: 'User', status: 'converted' }]);
  expect(project.read('route.js')).toMatch(/prisma\.user\.findMany\(\{\s*include: \{ posts: true \}/i);
});
