import { describe, expect, test } from 'vitest';
import { plan, schema } from '../index.js';
import { driftBeyondDefaults, migrationSql, pull } from './support/drift.js';
import { runSql } from './support/postgres.js';
import { databaseWith, writeSchema } from './support/schemas.js';

const MODELS = `const { Sequelize, DataTypes: T } = require('sequelize');
const sequelize = new Sequelize('postgres://localhost/app', { define: { underscored: true } });
const User = sequelize.define('User', {
  fullName: T.STRING, email: { type: T.STRING, unique: true }, role: { type: T.ENUM('guest', 'host'), defaultValue: 'guest' },
});
const Post = sequelize.define('Post', { title: T.TEXT, views: T.INTEGER }, { timestamps: false });
const Draft = sequelize.define('Draft', { words: T.INTEGER, gone: T.TEXT }, { timestamps: false });
Post.belongsTo(User, { as: 'author' });
module.exports = { User, Post, Draft };`;

/** What years of migrations have made of those models. */
const TABLES = `CREATE TABLE "SequelizeMeta" (name varchar(255) PRIMARY KEY);
CREATE TYPE roles AS ENUM ('guest', 'host', 'on leave');
CREATE TABLE teams (id serial PRIMARY KEY, role roles);
CREATE TABLE users (
  id serial PRIMARY KEY, full_name varchar(60) NOT NULL, email varchar(255), role roles DEFAULT 'guest', legacy_code text UNIQUE,
  team_id int REFERENCES teams, created_at timestamptz NOT NULL, updated_at timestamptz NOT NULL
);
CREATE INDEX users_by_name ON users (full_name DESC, legacy_code);
CREATE TABLE posts (
  id serial PRIMARY KEY, title text CONSTRAINT one_title UNIQUE, views int DEFAULT 0 CHECK (views >= 0),
  author_id int NOT NULL CONSTRAINT written_by REFERENCES users ON DELETE CASCADE, editor_id int REFERENCES users
);
CREATE TABLE drafts (id serial PRIMARY KEY, words text);`;

describe('--introspected on PostgreSQL', () => {
  const ROUTE =
    "const { User, Draft } = require('./models');\nexports.counts = async () => [await User.count(), await Draft.count()];";
  const overlaid = async () => {
    const url = await databaseWith(TABLES);
    const files = { 'models.js': MODELS, 'route.js': ROUTE, 'pulled.prisma': await pull(url) };
    return { url, ...(await writeSchema(files, { introspected: 'pulled.prisma' })) };
  };

  test("takes the database's structure under the models' names", async () => {
    const { url, text, block } = await overlaid();
    expect(await driftBeyondDefaults(url, text)).toBe('DROP TABLE "SequelizeMeta";');
    expect(block('User')).toEqual(
      expect.arrayContaining([
        'fullName String @map("full_name") @db.VarChar(60)',
        'role UserRole? @default(guest)',
        'updatedAt DateTime @updatedAt @map("updated_at") @db.Timestamptz(6)',
        'legacy_code String? @unique @ignore',
        '@@index([fullName(sort: Desc), legacy_code], map: "users_by_name")',
      ]),
    );
    expect(block('Post').find((line) => line.startsWith('author '))).toContain(
      'onDelete: Cascade, onUpdate: NoAction, map: "written_by"',
    );
  });

  test('lists each disagreement, and keeps the calls on a model that does not fit its table', async () => {
    const { notes, project } = await overlaid();
    expect(notes('disagreement').sort()).toMatchInlineSnapshot(`
      [
        "Draft.words is String in the database, and Int in the model",
        "Draft: the table has no column gone",
        "Post.authorId may be null in the model, and not in the database",
        "Post.views has the default 0 in the database, and none in the model",
        "Post: no association stands for the foreign key to users",
        "Post: the foreign key authorId to User has onDelete: Cascade and onUpdate: NoAction in the database",
        "Post: the model lacks the column editor_id",
        "Post: title is unique only in the database",
        "User.fullName is String (VarChar(60)) in the database, and String (VarChar(255)) in the model",
        "User.fullName may be null in the model, and not in the database",
        "User.role takes guest, host, on leave in the database",
        "User: email is not unique in the database",
        "User: no association stands for the foreign key to teams",
        "User: the model lacks the column legacy_code",
        "User: the model lacks the column team_id",
        "no model stands for the table teams",
      ]
    `);
    const { sites } = await plan({ root: project.root });
    expect(sites.map((site) => site.reason ?? site.status)).toEqual(['converted', 'model-option']);
  });
});

test('--introspected on MongoDB adds the relations, and keeps what only the database has', async () => {
  const { block, notes } = await writeSchema(
    {
      'package.json': '{ "dependencies": { "mongoose": "^8.0.0" } }',
      'models.js': `const { Schema, model } = require('mongoose');
        model('User', new Schema({ age: Number, zip: Number, home: { city: String } }));
        model('Post', new Schema({ author: { type: Schema.Types.ObjectId, ref: 'User' } }));`,
      'pulled.prisma': `datasource db {
          provider = "mongodb"
        }
        type UsersHome {
          city  String
          floor Int?
        }
        type LogsClient {
          ip String
        }
        model users {
          id   String @id @default(auto()) @map("_id") @db.ObjectId
          v    Int @map("__v")
          age  Int
          /// Multiple data types found: String: 50%, Int: 50% out of 2 sampled entries
          zip  Json
          home UsersHome

          @@index([home.city(sort: Desc)], map: "by_city")
        }
        model posts {
          id     String @id @default(auto()) @map("_id") @db.ObjectId
          author String @db.ObjectId
        }
        model logs {
          id     String @id @default(auto()) @map("_id") @db.ObjectId
          client LogsClient
        }`,
    },
    { introspected: 'pulled.prisma' },
  );
  expect(block('Post').join()).toContain('author User? @relation(fields: [authorId], references: [id]');
  expect(block('User')).toEqual(
    expect.arrayContaining(['age Float?', 'zip Json?', '@@index([home.city(sort: Desc)], map: "by_city")']),
  );
  expect([block('UserHome'), block('LogsClient'), block('logs').length]).toEqual([
    ['city String?', 'floor Int?'],
    ['ip String'],
    2,
  ]);
  expect(notes('disagreement')).toHaveLength(4);
});

test.each([
  ['is missing', {}, /pulled\.prisma:1.*does not exist/],
  [
    'is no schema',
    { 'pulled.prisma': 'datasource db {\n provider = "postgresql"\n}\nSELECT 1' },
    /pulled\.prisma:4.*a block should start here/,
  ],
  [
    'is for another database',
    { 'pulled.prisma': 'datasource db {\n provider = "mysql"\n}\nmodel a {\n id Int @id\n}' },
    /pulled from mysql/,
  ],
])('an introspected file that %s is refused', async (_, files, message) => {
  await expect(
    writeSchema({ 'models.js': MODELS, ...files }, { introspected: 'pulled.prisma', provider: 'postgresql' }),
  ).rejects.toThrow(message);
});

test('the hand-over records the database as it is, and then only adds defaults', async () => {
  const { text, report, project } = await writeSchema({ 'models.js': MODELS });
  expect(report.handOver.join('\n')).toMatch(
    /--from-empty --to-config-datasource[^]*resolve --applied 0_init[^]*migrate deploy/,
  );
  expect(report.handOver.join('\n')).not.toMatch(/migrate (dev|reset)|db push/);

  const synced = (await migrationSql(await databaseWith(), text)).replaceAll(' DEFAULT CURRENT_TIMESTAMP', '');
  const url = await databaseWith(`${synced} INSERT INTO users (created_at, updated_at) VALUES (now(), now())`);
  const [baseline, defaults] = [
    await migrationSql(url, text, 'empty', 'schemaDatasource'),
    await migrationSql(url, text),
  ];
  expect(defaults.replace(/^--.*/gm, '').trim()).toMatch(
    /^ALTER TABLE \S+ ALTER COLUMN "created_at" SET DEFAULT CURRENT_TIMESTAMP;$/,
  );
  await runSql(url, defaults);
  for (const each of [url, await databaseWith(baseline + defaults)])
    expect(await migrationSql(each, text)).toContain('empty migration');
  expect((await schema({ root: project.root, dryRun: true })).diff).toBe('');
});
