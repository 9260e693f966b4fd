import { describe, expect, test } from 'vitest';
import { explain } from '../index.js';
import { LEGACY_ROWS, LEGACY_TOUR, Upgraded } from './support/older-prisma.js';
import { runSql } from './support/postgres.js';
import { databaseWith } from './support/schemas.js';

/** A database with Prisma 1's tables in the schema of a service, after the written script. */
async function upgradedDatabase(upgraded: Upgraded, schema: string, more = ''): Promise<string> {
  const inSchema = `SET search_path = "${schema}";`;
  const url = await databaseWith(`CREATE SCHEMA "${schema}"; ${inSchema} ${upgraded.tables()} ${more}`);
  await runSql(url, inSchema + upgraded.read('prisma/from-prisma1.sql'));
  return url;
}

describe('Prisma 1', () => {
  test('every row and link can be read once the SQL has run, and writes follow the datamodel', async () => {
    const upgraded = await Upgraded.from('prisma1');
    await upgraded.expectOutput();
    const { diagnostics, files } = upgraded.report;
    expect(diagnostics.map(({ code }) => code).sort()).toEqual([
      'cascade-dropped',
      'client-calls',
      'database-url',
      'self-relation',
      'self-relation',
    ]);
    expect(JSON.stringify([upgraded.report, files.map(({ path }) => upgraded.read(path))])).not.toContain('hunter2');

    const seen = await upgraded.query(
      'src/prisma/client.js',
      { DATABASE_URL: await upgradedDatabase(upgraded, 'press$dev') },
      `const id = { select: { id: true } };
      const users = await prisma.user.findMany({ orderBy: { id: 'asc' }, include: { profile: true, desk: true, posts: id, follows: id, followers: id, blocked: id } });
      const posts = await prisma.post.findMany({ orderBy: { id: 'asc' }, include: { series: true, shelves: true, tags: { orderBy: { label: 'asc' } } } });
      const made = await prisma.user.create({ data: { email: 'cy@example.com', profile: { create: {} }, desk: { create: {} } }, include: { profile: true } });
      const shared = await prisma.user.update({ where: { id: 'bob' }, data: { deskId: 100 } }).catch(({ code }) => code);
      await prisma.user.delete({ where: { id: 'ann' } });
      return { users, posts, made, shared, left: [await prisma.post.findMany(id), await prisma.profile.count()] };`,
    );
    expect(seen).toMatchObject({
      users: [
        {
          id: 'ann',
          createdAt: '2019-01-02T03:04:05.678Z',
          updatedAt: '2019-02-03T00:00:00.000Z',
          name: 'Ann',
          role: 'EDITOR',
          karma: 0.1,
          settings: { theme: ['dark', 1] },
          nicknames: ['z', 'a, "b"'],
          formerRoles: ['READER'],
          profile: { id: '00000000-0000-4000-8000-000000000001', bio: 'Writes' },
          desk: { id: 100 },
          posts: [{ id: 'p1' }],
          follows: [],
          followers: [{ id: 'bob' }],
          blocked: [{ id: 'bob' }],
        },
        {
          id: 'bob',
          name: null,
          role: 'READER',
          karma: 2,
          settings: null,
          nicknames: [],
          profile: null,
          desk: null,
          posts: [{ id: 'p2' }],
          follows: [{ id: 'ann' }],
          followers: [],
          blocked: [],
        },
      ],
      posts: [
        { title: 'First', series: null, shelves: [], tags: [{ label: 'news' }, { label: 'sport' }] },
        { title: 'Second', series: { id: 's1' }, shelves: [{ id: 'top' }], tags: [{ label: 'news' }] },
      ],
      made: {
        id: expect.stringMatching(/^c\w{24}$/),
        role: 'READER',
        karma: 0.5,
        deskId: 101,
        profile: { bio: 'It\'s "me"' },
      },
      shared: 'P2002',
      left: [[{ id: 'p2' }], 1],
    });
  });

  test('the older syntax has hidden columns, and a table for every relation', async () => {
    const upgraded = await Upgraded.from('prisma1-legacy', { provider: 'postgresql' });
    await upgraded.expectOutput();
    const DATABASE_URL = `${await upgradedDatabase(upgraded, 'shop$prod')}?schema=shop$prod`;
    const seen = await upgraded.query('prisma/client.js', { DATABASE_URL }, LEGACY_TOUR);
    expect(seen).toMatchObject(LEGACY_ROWS);
    expect(seen).toMatchObject({ customers: [{ scores: [7, 0.25] }, { scores: [] }] });
    const twoSellers = `INSERT INTO "_CustomerToProduct" VALUES ('l6', 'bob', 'pen');`;
    await expect(upgradedDatabase(upgraded, 'shop$prod', twoSellers)).rejects.toThrow('more than one row');
  });

  test('MySQL gets its own types and script', async () => {
    const upgraded = await Upgraded.from('prisma1-legacy', { provider: 'mysql' });
    await upgraded.expectOutput('output-mysql');
    expect(upgraded.report.diagnostics.map(({ code }) => code)).toContain('scalar-list');
  });
});

test('a preview-era schema reads its tables as they are', async () => {
  const upgraded = await Upgraded.from('prisma2-preview', { from: 'prisma2-preview' });
  await upgraded.expectOutput();
  const seen = await upgraded.query(
    'db.js',
    { ARCHIVE_URL: await databaseWith(upgraded.tables()) },
    `return prisma.review.findMany({ include: {
      movie: { include: { director: { include: { biographies: true } }, studio: { include: { addresses: true } } } },
      critic: { include: { badge: true, mentor: true, studios: true, articles: true } },
    } });`,
  );
  expect(seen).toMatchObject([
    {
      movie: {
        title: 'Tides',
        director: { lastName: 'Moss', biographies: [{ text: 'Born at sea' }] },
        studio: { addresses: [{ city: 'Oslo' }] },
      },
      critic: { id: 2, badge: { id: 4 }, mentor: { id: 1 }, studios: [{ id: 7 }], articles: [{ id: 5 }] },
    },
  ]);
});

test('a chain of two middlewares runs in its order on the exported client', async () => {
  const upgraded = await Upgraded.from('middleware');
  await upgraded.expectOutput();
  expect(upgraded.report.sites.map(({ status }) => status)).toEqual(['converted', 'converted']);
  const seen = await upgraded.query(
    'src/db.ts',
    { DATABASE_URL: await databaseWith(upgraded.tables()) },
    `const traced = async (query) => [await query, db.trace.splice(0)];
    const create = (client, email) => client.user.create({ data: { email, posts: { create: { title: 'Hello' } } } });
    return {
      create: await traced(create(prisma, 'ANN@example.com')),
      batch: await traced(prisma.$transaction([create(prisma, 'BOB@example.com')])),
      undone: await traced(prisma.$transaction(async (tx) => { await create(tx, 'CY@example.com'); throw 'undo'; }).catch(String)),
      limited: await traced(prisma.user.findMany({ select: { id: true }, orderBy: { id: 'desc' } })),
      fluent: await traced(prisma.post.findUnique({ where: { id: 1 } }).author()),
      raw: await traced(prisma.$queryRaw\`SELECT email FROM "User" WHERE id > \${0} ORDER BY id\`),
    };`,
  );
  const trace = (outer: string, inner: string): string[] => [
    `outer ${outer}`,
    `inner ${inner}`,
    'inner done',
    'outer done',
  ];
  expect(seen).toEqual({
    create: [{ id: 1, email: '<ann@example.com!>' }, trace('User.create', 'ann@example.com')],
    batch: [[{ id: 2, email: '<bob@example.com!>' }], trace('User.create', 'bob@example.com')],
    undone: ['undo', trace('User.create', 'cy@example.com')],
    limited: [[{ id: 2 }], trace('User.findMany', 'User')],
    fluent: [{ id: 1, email: '<ann@example.com!>' }, trace('Post.findUnique', 'Post')],
    raw: [[{ email: 'ann@example.com' }, { email: 'bob@example.com' }], trace('undefined.$queryRaw', 'undefined')],
  });
  await upgraded.workspace.typeCheck(upgraded.workspace.after);
});

test('the soft deletion that `explain` shows stays in its transaction', async () => {
  const upgraded = await Upgraded.from('middleware');
  const example = explain('middleware-action').example!.after.replace(
    /prisma = new PrismaClient\(.*?\)/,
    'soft = prisma',
  );
  const seen = await upgraded.query(
    'src/db.ts',
    {
      DATABASE_URL: await databaseWith(
        `${upgraded.tables()} INSERT INTO "User" VALUES (1, 'a'); INSERT INTO "Post" VALUES (1, 'Hello', false, 1);`,
      ),
    },
    `const { Prisma } = await import('@prisma/client');
    ${example}
    const one = { where: { id: 1 }, select: { deleted: true } };
    await soft.$transaction(async (tx) => { throw await tx.post.delete(one); }).catch(String);
    return [await soft.post.findUnique(one), await soft.post.delete(one), await soft.post.count()];`,
  );
  expect(seen).toEqual([{ deleted: false }, { deleted: true }, 1]);
});
