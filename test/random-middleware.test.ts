// Random chains of middleware run on the last Prisma that has `$use`, and once converted on Prisma 7.
import path from 'node:path';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { rewrite } from '../index.js';
import { installPackages } from './support/packages.js';
import { link, REPOSITORY, SEED, writeFiles } from './support/repository.js';
import { databaseWith } from './support/schemas.js';
import { Workspace } from './support/workspace.js';

const OLD_PACKAGES = path.join(REPOSITORY, 'test/middleware/packages/node_modules');

const TABLES = `CREATE TABLE "User" (id serial PRIMARY KEY, email text NOT NULL UNIQUE);
CREATE TABLE "Post" (id serial PRIMARY KEY, hidden boolean NOT NULL, "authorId" int REFERENCES "User");
CREATE TABLE "Entry" (id serial PRIMARY KEY, text text NOT NULL);`;

/** The preview features let the old client run without an engine to download. */
const schema = (isOld) => `generator client {
  provider = "prisma-client-js"
  ${isOld ? 'previewFeatures = ["driverAdapters", "queryCompiler"]' : ''}
}
datasource db {
  provider = "postgresql"
  ${isOld ? 'url = env("DATABASE_URL")' : ''}
}
model User {
  id    Int    @id @default(autoincrement())
  email String @unique
  posts Post[]
}
model Post {
  id       Int     @id @default(autoincrement())
  hidden   Boolean @default(false)
  author   User?   @relation(fields: [authorId], references: [id])
  authorId Int?
}
model Entry {
  id   Int    @id @default(autoincrement())
  text String
}`;

/** What middleware commonly does. */
const BODIES = [
  'seen.push(`in ${params.model}.${params.action}`); const result = await next(params); seen.push("out"); return result;',
  'const { model, action } = params; return next(params).then((result) => (seen.push([model, action, JSON.stringify(result)]), result));',
  'if (params.model === "User" && params.action === "create") params.args.data.email = params.args.data.email.toLowerCase(); return next(params);',
  'if (params.action === "upsert") params.args.update.email += "!"; return next(params);',
  'if (params.model === "Post" && /^(findMany|count)$/.test(params.action)) { if (!params.args) params.args = {}; params.args.where = { ...params.args.where, hidden: false }; } return next(params);',
  'return params.action === "findMany" ? next({ ...params, args: { take: 1, ...params.args } }) : next(params);',
  'seen.push(JSON.stringify([params.args?.where, params.args?.select, params.args?.include])); return next(params);',
  'const result = await next(params); if (params.model === "User" && result?.email) delete result.email; return result;',
  'const result = await next(params); return Array.isArray(result) ? result.toReversed() : result;',
  'if (params.action === "findFirst") return { cached: true }; return next(params);',
  'if (params.action === "deleteMany") throw new Error("refused"); return next(params);',
  'try { return await next(params); } catch (error) { seen.push(error.code); if (error.code === "P2025") return null; throw error; }',
  'const result = await next(params); if (params.action === "update") await prisma.entry.create({ data: { text: params.model } }); return result;',
  'if (params.action === "findUnique" && params.args.where.id > 8) await prisma.entry.count(); return next(params);',
];

const CALLS = [
  "prisma.user.create({ data: { email: 'CY@x', posts: { create: {} } }, include: { posts: true } })",
  "prisma.user.create({ data: { email: 'ann@x' } })",
  'prisma.post.createMany({ data: [{}, { hidden: true }] })',
  'prisma.user.findUnique({ where: { id: 1 }, select: { email: true } })',
  'prisma.user.findUniqueOrThrow({ where: { id: 9 } })',
  "prisma.user.findFirst({ orderBy: { id: 'desc' } })",
  'prisma.post.findMany()',
  'prisma.post.count()',
  'prisma.post.count({ where: { authorId: 1 } })',
  'prisma.post.aggregate({ _max: { id: true } })',
  "prisma.post.groupBy({ by: ['hidden'], _count: true, orderBy: { hidden: 'asc' } })",
  'prisma.post.findUnique({ where: { id: 1 } }).author()',
  "prisma.user.findUnique({ where: { id: 1 } }).posts({ orderBy: { id: 'asc' } })",
  "prisma.user.update({ where: { id: 2 }, data: { email: 'new@x' } })",
  "prisma.user.upsert({ where: { id: 2 }, create: { email: 'b' }, update: { email: 'c' } })",
  'prisma.post.delete({ where: { id: 9 } })',
  'prisma.post.deleteMany()',
  'prisma.$transaction([prisma.post.updateMany({ data: { hidden: true } })])',
  "prisma.$transaction([prisma.post.create({ data: {} }), prisma.user.create({ data: { email: 'bob@x' } })])",
  "prisma.$transaction(async (tx) => { await tx.user.update({ where: { id: 1 }, data: { email: 'gone' } }); throw new Error('undone'); })",
];

const client = (bodies) => `const { PrismaPg } = require('@prisma/adapter-pg');
const { PrismaClient } = require('@prisma/client');
const seen = [];
const prisma = new PrismaClient({ adapter: new PrismaPg({ connectionString: process.env.DATABASE_URL }) });
${bodies.map((body) => `prisma.$use(async (params, next) => { ${body} });`).join('\n')}
module.exports = { prisma, seen };
`;

const TOUR = `const database = new (require('pg').Client)(process.env.DATABASE_URL);
const RESET = \`TRUNCATE "User", "Post", "Entry" RESTART IDENTITY;
  INSERT INTO "User" (email) VALUES ('ann@x'), ('bob@x');
  INSERT INTO "Post" (hidden, "authorId") VALUES (false, 1), (true, 1), (false, 2);\`;
const STORED = ['User', 'Post', 'Entry'].map((table) => \`SELECT t::text FROM "\${table}" t\`).join(' UNION ALL ');
(async () => {
  await database.connect();
  const outcomes = {};
  for (const file of process.argv.slice(2)) {
    const { prisma, seen } = require('./' + file);
    for (const call of [${CALLS.map((call) => `() => ${call}`)}]) {
      await database.query(RESET);
      const result = await call().catch((error) => ({ failed: error.code ?? error.message }));
      const stored = (await database.query(STORED + ' ORDER BY 1')).rows.map(({ t }) => t);
      outcomes[file + ' ' + call] = { result, seen: seen.splice(0), stored };
    }
    await prisma.$disconnect();
  }
  console.log(JSON.stringify(outcomes));
  await database.end();
})();`;

test('converted middleware sees and does the same, in the same order, or stays', async () => {
  installPackages(OLD_PACKAGES);
  const random = fc.array(fc.constantFrom(...BODIES), { minLength: 2, maxLength: 3 });
  const chains = [...BODIES.map((body) => [body]), ...fc.sample(random, { seed: SEED, numRuns: 16 })];
  const clients = Object.fromEntries(chains.map((bodies, index) => [`client${index}.js`, client(bodies)]));
  const workspace = new Workspace((root) => {
    const isOld = path.basename(root) === 'before';
    writeFiles(root, { ...clients, 'package.json': '{}', 'tour.js': TOUR, 'prisma/schema.prisma': schema(isOld) });
  });
  onTestFinished(() => workspace.remove());
  const { before, after } = workspace;
  link(path.join(OLD_PACKAGES, '@prisma/adapter-pg'), path.join(before, 'node_modules/@prisma/adapter-pg'));

  const { files } = await rewrite({ root: after });
  const converted = files.map((file) => file.path);
  expect(converted.length).toBeGreaterThan(chains.length / 2);
  await Promise.all([workspace.generateClient(OLD_PACKAGES, before), workspace.generateClient()]);
  const tour = async (root) =>
    JSON.parse(await workspace.node(root, ['tour.js', ...converted], { DATABASE_URL: await databaseWith(TABLES) }));
  const [was, is] = await Promise.all([tour(before), tour(after)]);
  expect(Object.keys(was)).toHaveLength(converted.length * CALLS.length);
  expect(was['client0.js () => prisma.post.count()']).toMatchObject({ result: 3, seen: ['in Post.count', 'out'] });
  for (const title of Object.keys(was))
    expect.soft(is[title], `${title}\n${clients[title.split(' ')[0]].match(/prisma\.\$use.*/g)}`).toEqual(was[title]);
});
