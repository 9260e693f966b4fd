import { createConnection } from 'mysql2/promise';
import { expect, inject, test } from 'vitest';
import { LEGACY_ROWS, LEGACY_TOUR, Upgraded } from '../support/older-prisma.js';
import { packagesOf } from './borrowed.js';

test("Prisma 1's tables can be read once the SQL has run", async () => {
  const upgraded = await Upgraded.from(
    'prisma1-legacy',
    { provider: 'mysql' },
    packagesOf('mariadb', '@prisma/adapter-mariadb'),
  );
  const connection = await createConnection({ uri: inject('mysql'), multipleStatements: true });
  const sql = `CREATE DATABASE \`default@default\`; USE \`default@default\`; ${upgraded.tables()}`;
  await connection.query(sql + upgraded.read('prisma/from-prisma1.sql')).finally(() => connection.end());
  const env = { DATABASE_URL: `${inject('mysql')}/default@default` };
  const scores = `return prisma.customerScores.findMany({ orderBy: { position: 'asc' } });`;
  expect(await upgraded.query('prisma/client.js', env, scores)).toMatchObject([{ value: 7 }, { value: 0.25 }]);
  expect(await upgraded.query('prisma/client.js', env, LEGACY_TOUR)).toMatchObject(LEGACY_ROWS);
});
