// The ways of defining Sequelize models, and the databases that they are for.
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { plan, schema } from '../index.js';
import { driftBeyondDefaults } from './support/drift.js';
import { IMPORT, MODELS, outcomesOf, projectOf, TestProject } from './support/projects.js';
import { PACKAGES, REPOSITORY } from './support/repository.js';
import { databaseWith, writeSchema } from './support/schemas.js';
import { Workspace } from './support/workspace.js';

describe.each(['decorators', 'keys', 'generated'])('the schema of fixtures/schemas/%s', (name) => {
  test('is as expected, and drifts from the tables of sync() only by added defaults', async () => {
    const folder = path.join(REPOSITORY, 'fixtures/schemas', name);
    const workspace = Workspace.copyOf(path.join(folder, 'input'));
    onTestFinished(() => workspace.remove());
    const { diagnostics } = await schema({ root: workspace.after });
    const text = fs.readFileSync(path.join(workspace.after, 'prisma/schema.prisma'), 'utf8');
    await expect(text).toMatchFileSnapshot(path.join(folder, 'schema.prisma'));
    expect(diagnostics.filter(({ code }) => /unreadable|not-reached/.test(code))).toEqual([]);

    const isTyped = fs.existsSync(path.join(workspace.before, 'tsconfig.json'));
    if (isTyped) await workspace.node(workspace.before, [path.join(PACKAGES, 'typescript/bin/tsc')]);
    const DATABASE_URL = await databaseWith('CREATE SCHEMA audit');
    await workspace.node(workspace.before, [isTyped ? 'dist/sync.js' : 'sync.js'], { DATABASE_URL });
    expect(await driftBeyondDefaults(DATABASE_URL, text)).toBe('');
  });
});

test.each([
  ['nothing calls it', '', 'converted'],
  ['a package is given the models', "require('wire-up')({ User, Post });", 'unreadable-model'],
  ['a package is given the connection', "require('wire-up')(sequelize);", 'unreadable-model'],
  [
    'a session store is given the connection',
    "const Store = require('connect-session-sequelize')(require('express-session').Store);\nnew Store({ db: sequelize });",
    'converted',
  ],
  ['code that was not evaluated calls it', "process.on('message', () => Post.associate());", 'unreadable-model'],
])('an associate function, where %s', async (_, more, outcome) => {
  const models = `${MODELS}const Post = sequelize.define('Post', {});\nPost.associate = () => Post.belongsTo(User);\n${more}`;
  expect(outcomesOf(await plan({ root: new TestProject({ 'models.js': models }).root }))).toEqual([outcome]);
});

test.each([
  ['query: { raw: process.env.RAW }', ['connection-options', 'converted']],
  ['query: { raw: false }', ['converted', 'converted']],
  ['query: { nest: true }', ['connection-options', 'connection-options']],
  ['schema: process.env.SCHEMA', ['connection-options', 'connection-options']],
])('a connection with %s', async (option, outcomes) => {
  const project = new TestProject({
    'models.js': MODELS.replace("/app')", `/app', { ${option} })`),
    'route.js': `${IMPORT}exports.all = () => User.findAll();\nexports.raw = () => User.findAll({ raw: true });`,
  });
  expect(outcomesOf(await plan({ root: project.root }))).toEqual(outcomes);
});

test.each([
  ['^2.3.0', false, true],
  ['^3.26.1', false, false],
  ['^3.26.1', true, true],
])('with mysql2 %s and allowPublicKeyRetrieval %s, the client has that setting: %s', async (version, given, isSet) => {
  const project = new TestProject({
    'package.json': JSON.stringify({ dependencies: { mysql2: version } }),
    'models.js': MODELS.replace(
      /'postgres.*'/,
      `'mysql://db/app', { dialectOptions: { allowPublicKeyRetrieval: ${given} } }`,
    ),
  });
  await schema({ root: project.root });
  expect(project.read('prisma/client.js').includes('allowPublicKeyRetrieval')).toBe(isSet);
});

test.each([
  [{ target: 'es2022' }, 'name: string', 'class-field'],
  [{ target: 'es2022' }, 'declare name: string', 'converted'],
  [{ target: 'es2021' }, 'name: string', 'converted'],
  [{ target: 'esnext', useDefineForClassFields: false }, 'name: string', 'converted'],
])('under %o, a read of the field `%s` is %s', async (compilerOptions, field, outcome) => {
  const project = projectOf({
    'tsconfig.json': JSON.stringify({ compilerOptions }),
    'app.ts': `import { DataTypes, Model, Sequelize } from 'sequelize';
      class User extends Model { ${field}; }
      User.init({ name: DataTypes.STRING }, { sequelize: new Sequelize('postgres://localhost/app') });
      export const names = async () => (await User.findAll()).map((user) => user.name);`,
  });
  expect(outcomesOf(await plan({ root: project.root }))).toEqual([outcome]);
});

const withDialect = (dialect, code) => ({
  'models.js': `const { Sequelize, DataTypes: T } = require('sequelize');
const sequelize = new Sequelize({ dialect: '${dialect}', define: { timestamps: false } });
${code}`,
});

test.each(['mysql', 'mariadb'])('%s gets its own types and indexes', async (dialect) => {
  const { block, notes, report } = await writeSchema(
    withDialect(
      dialect,
      `const Note = sequelize.define('Note', {
        id: { type: T.BIGINT.UNSIGNED, primaryKey: true, autoIncrement: true },
        slug: { type: T.STRING(40), unique: true }, body: T.TEXT('long'), uuid: T.UUID, done: T.BOOLEAN, rank: T.TINYINT.UNSIGNED,
        price: T.DECIMAL, at: T.DATE, exact: T.DATE(3), file: T.BLOB, kind: T.ENUM('a', 'b c'), spot: T.GEOMETRY('POINT'),
      }, { indexes: [{ name: 'words', type: 'FULLTEXT', fields: ['body'] }, { name: 'start', fields: [{ name: 'body', length: 20 }] }, { name: 'whole', fields: ['file'] }] });
      Note.belongsTo(Note, { as: 'parent' });`,
    ),
  );
  expect(report.provider).toBe('mysql');
  expect(block('Note')).toEqual([
    'id BigInt @id @default(autoincrement()) @db.UnsignedBigInt',
    'slug String? @unique(map: "slug") @db.VarChar(40)',
    'body String? @db.LongText',
    'uuid String? @db.Char(36)',
    'done Boolean?',
    'rank Int? @db.UnsignedTinyInt',
    'price Decimal? @db.Decimal(10, 0)',
    'at DateTime? @db.DateTime(0)',
    'exact DateTime?',
    'file Bytes? @db.Blob',
    'kind NoteKind?',
    'spot Unsupported("point")?',
    'parentId BigInt? @db.UnsignedBigInt',
    'parent Note? @relation("Note_parent", fields: [parentId], references: [id], map: "Notes_ibfk_1")',
    'notes Note[] @relation("Note_parent")',
    '@@index([body(length: 20)], map: "start")',
    '@@fulltext([body], map: "words")',
    '@@map("Notes")',
  ]);
  expect(notes('index-left-out')).toEqual([expect.stringContaining('whole, because it lacks a prefix length')]);
  expect(notes('unsupported-type')).toHaveLength(1);
});

test('SQL Server gets its own types, and no cycle of cascades', async () => {
  const { block, notes } = await writeSchema(
    withDialect(
      'mssql',
      `const [A, B] = ['A', 'B'].map((name) => sequelize.define(name, { text: T.TEXT, name: T.STRING, at: T.DATE, kind: T.ENUM('a'), data: T.JSON }, { schema: name === 'B' ? 'sales' : undefined }));
      B.belongsTo(A, { as: 'first', onDelete: 'CASCADE' });
      B.belongsTo(A, { as: 'second', onDelete: 'CASCADE' });`,
    ),
  );
  expect(block('A').slice(1, 6)).toEqual([
    'text String? @db.NVarChar(Max)',
    'name String? @db.NVarChar(255)',
    'at DateTime? @db.DateTimeOffset',
    'kind String? @db.VarChar(255)',
    'data Unsupported("json")?',
  ]);
  expect([block('A').at(-1), block('B').at(-1)]).toEqual(['@@schema("dbo")', '@@schema("sales")']);
  expect(block('B').flatMap((line) => /onDelete: (\w+)/.exec(line)?.[1] ?? [])).toEqual(['Cascade', 'NoAction']);
  expect([notes('action-changed').length, notes('check-left-out').length]).toEqual([1, 2]);
});

test('what Prisma cannot express is reported, and noted in the schema', async () => {
  const { text, notes } = await writeSchema(
    withDialect(
      'postgres',
      `const Tag = sequelize.define('Tag', { name: T.STRING, ownerId: T.INTEGER, ownerType: T.STRING, AND: T.TEXT, 'a b': T.TEXT, a_b: T.TEXT }, { indexes: [
        { name: 'some', fields: ['name'], where: { ownerId: 1 } },
        { name: 'lower', fields: [Sequelize.fn('lower', Sequelize.col('name'))] },
      ] });
      sequelize.define('Post', {}).hasMany(Tag, { foreignKey: 'ownerId', constraints: false, scope: { ownerType: 'post' } });`,
    ),
  );
  expect(notes('index-left-out').join()).toMatch(/some, because it is partial.*lower, because it is on an expression/);
  expect(notes('relation-left-out')).toEqual(['Post.Tags (hasMany Tag) is no relation: it is polymorphic']);
  expect(text).toContain('// Tags (hasMany Tag) is no relation');
  expect(text.match(/@map\("(AND|a b)"\)/g)).toHaveLength(2);
});

test("Sequelize 7's decorators are read", async () => {
  const { block, report } = await writeSchema({
    'package.json': '{ "dependencies": { "@sequelize/core": "7.0.0-alpha.46" } }',
    'models.ts': `import { DataTypes, Model, Sequelize } from '@sequelize/core';
      import { Attribute, AutoIncrement, BelongsToMany, ColumnName, HasMany, Index, NotNull, PrimaryKey, Table } from '@sequelize/core/decorators-legacy';
      import { PostgresDialect } from '@sequelize/postgres';
      @Table.Abstract({ timestamps: false })
      class Base extends Model { @Attribute(DataTypes.INTEGER) @PrimaryKey @AutoIncrement declare key: number; }
      class Author extends Base {
        @Attribute(DataTypes.TEXT) @NotNull @ColumnName('full_name') @Index declare name: string;
        @HasMany(() => Book, { foreignKey: { name: 'writerId', onDelete: 'CASCADE' }, inverse: { as: 'writer' } }) declare books?: Book[];
        @BelongsToMany(() => Book, { through: 'Likes', inverse: { as: 'fans' } }) declare liked?: Book[];
      }
      class Book extends Base { @Attribute(DataTypes.INTEGER) @NotNull declare writerId: number; }
      export const sequelize = new Sequelize({ dialect: PostgresDialect, models: [Author, Book] });`,
  });
  expect(report.models.map(({ table }) => table)).toEqual(['Authors', 'Books', 'Likes']);
  expect(block('Author')).toEqual(
    expect.arrayContaining(['key Int @id @default(autoincrement())', 'name String @map("full_name")', 'books Book[]']),
  );
  expect(block('Book')).toContain('writer Author @relation(fields: [writerId], references: [key], onDelete: Cascade)');
  expect(block('Like')).toContain('@@id([authorKey, bookKey])');
});

test('NestJS modules are read, with their configuration', async () => {
  const { report, block } = await writeSchema({
    'app.module.ts': `import { Module } from '@nestjs/common';
      import { ConfigModule, ConfigService, registerAs } from '@nestjs/config';
      import { SequelizeModule } from '@nestjs/sequelize';
      import { Column, Model, Table } from 'sequelize-typescript';
      @Table class Cat extends Model { @Column pawCount: number; }
      @Module({ imports: [SequelizeModule.forFeature([Cat])] }) class CatsModule {}
      const database = registerAs('db', () => ({ dialect: 'sqlite', define: { underscored: true } }));
      @Module({ imports: [
        SequelizeModule.forRootAsync({ inject: [ConfigService], useFactory: (config: ConfigService) => ({ ...config.get('db'), autoLoadModels: true }) }),
        ConfigModule.forRoot({ load: [database] }),
        CatsModule,
      ] }) export class AppModule {}`,
  });
  expect(report).toMatchObject({ provider: 'sqlite', models: [{ name: 'Cat', table: 'cats' }] });
  expect(block('Cat')).toContain('pawCount Int? @map("paw_count")');
});

test('models are followed through aliases and into the packages of a monorepo', async () => {
  const { block } = await writeSchema({
    'packages/shared/package.json': '{ "name": "@shop/shared", "main": "dist/index.js" }',
    'packages/shared/src/index.ts':
      "import { DataTypes } from 'sequelize';\nexport const owned = { ownerName: DataTypes.TEXT };",
    'packages/api/package.json': '{ "name": "@shop/api" }',
    'packages/api/tsconfig.json': '{ "compilerOptions": { "paths": { "~/*": ["./src/*"] } } }',
    'packages/api/src/db.ts':
      "import { Sequelize } from 'sequelize';\nexport default new Sequelize('postgres://localhost/shop');",
    'packages/api/src/models/order.ts':
      "import { owned } from '@shop/shared';\nimport db from '~/db';\nexport const Order = db.define('Order', { ...owned });",
  });
  expect(block('Order')).toContain('ownerName String?');
});

test('a package that only exports its initModels is read', async () => {
  const folder = path.join(REPOSITORY, 'fixtures/schemas/generated/input/models');
  const files = fs.readdirSync(folder).map((name) => [name, fs.readFileSync(path.join(folder, name), 'utf8')]);
  const { report } = await writeSchema(Object.fromEntries(files), { provider: 'postgres' });
  expect(report.models.map(({ table }) => table)).toEqual(['customers', 'invoices']);
});

test.each([`{}, { tableName: '"user"' }`, `{ name: { type: T.STRING, field: 'first"name' } }`])(
  'a name with a quotation mark keeps its model: %s',
  async (definition) => {
    const { root } = new TestProject({
      ...withDialect('postgres', `exports.User = sequelize.define('User', ${definition});`),
      'route.js': `const { User } = require('./models');\nexports.total = () => User.count();`,
    });
    expect((await plan({ root })).sites).toMatchObject([
      { reason: 'model-option', detail: expect.stringContaining('quotation mark') as string },
    ]);
  },
);

test('a raw query whose rows are used as any stays until they are given a type', async () => {
  const outcomes = async (type) => {
    const route = `const { sequelize } = require('./models');
export async function first() {
  const [{ name }] = await sequelize.query${type}('SELECT name FROM "Users"', { type: 'SELECT' });
  return name;
}`;
    return outcomesOf(await plan({ root: new TestProject({ 'route.js': undefined, 'route.ts': route }).root }));
  };
  expect(await outcomes('')).toEqual(['raw-sql']);
  expect(await outcomes('<{ name: string }>')).toEqual(['converted']);
});
