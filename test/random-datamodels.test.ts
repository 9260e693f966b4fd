import fs from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { convert } from '../index.js';
import { queryClient } from './support/older-prisma.js';
import { SEED, writeFiles } from './support/repository.js';
import { databaseWith } from './support/schemas.js';
import { Workspace } from './support/workspace.js';

const TYPES = ['Zebra', 'ZOO', 'Ant'];

const side = fc.record({ type: fc.constantFrom(...TYPES), isList: fc.boolean(), cascades: fc.boolean() });
const relation = fc.record({
  near: side,
  far: side,
  isOneSided: fc.boolean(),
  inTable: fc.boolean(),
  nearSortsFirst: fc.boolean(),
});

// Each relation links row 1 of its near type to row 2 of its far type, stored as Prisma 1 would.
test('the link of a random Prisma 1 relation leads the same way afterwards', async () => {
  const fields = new Map(TYPES.map((type) => [type, ['id: ID! @id']]));
  const sql = TYPES.map(
    (type) => `CREATE TABLE "${type}" (id varchar(25) PRIMARY KEY); INSERT INTO "${type}" VALUES ('1'), ('2');`,
  );
  const expected: Record<string, string[]> = {};
  const samples = fc.sample(relation, { seed: SEED, numRuns: 60 });
  for (const [index, { near, far, isOneSided, inTable, nearSortsFirst }] of samples.entries()) {
    const [nearName, farName] = nearSortsFirst ? [`a${index}`, `b${index}`] : [`b${index}`, `a${index}`];
    const isInline = !inTable && !near.isList;
    const declare = (own: typeof near, other: typeof near, name: string, link: string): number =>
      fields
        .get(own.type)!
        .push(
          `${name}: ${own.isList ? `[${other.type}!]!` : other.type} @relation(name: "R${index}"${link}${own.cascades ? ', onDelete: CASCADE' : ''})`,
        );
    declare(near, far, nearName, `, link: ${isInline ? 'INLINE' : 'TABLE'}`);
    expected[`${near.type}.${nearName}`] = ['1>2'];
    if (!isOneSided) {
      declare(far, near, farName, '');
      expected[`${far.type}.${farName}`] = ['2>1'];
    }
    const isNearA = near.type === far.type ? isOneSided || nearSortsFirst : near.type < far.type;
    sql.push(
      isInline
        ? `ALTER TABLE "${near.type}" ADD ${nearName} varchar(25) REFERENCES "${far.type}"; UPDATE "${near.type}" SET ${nearName} = '2' WHERE id = '1';`
        : `CREATE TABLE "_R${index}" ("A" varchar(25), "B" varchar(25)); INSERT INTO "_R${index}" VALUES (${isNearA ? "'1', '2'" : "'2', '1'"});`,
    );
  }
  const datamodel = [...fields].map(([type, lines]) => `type ${type} {\n${lines.join('\n')}\n}`).join('\n');
  const workspace = new Workspace((root) =>
    writeFiles(root, { 'package.json': '{}', 'app.js': '', 'datamodel.prisma': datamodel }),
  );
  onTestFinished(() => workspace.remove());
  await convert({ root: workspace.after, from: 'prisma1', provider: 'postgresql' });
  const url = await databaseWith(
    sql.join('\n') + fs.readFileSync(path.join(workspace.after, 'prisma/from-prisma1.sql'), 'utf8'),
  );
  const links = await queryClient(
    workspace,
    'prisma/client.js',
    { DATABASE_URL: `${url}?schema=public` },
    `const links = {};
    for (const key of ${JSON.stringify(Object.keys(expected))}) {
      const [type, field] = key.split('.');
      const rows = await prisma[type].findMany({ include: { [field]: true } });
      links[key] = rows.flatMap((row) => [row[field] ?? []].flat().map(({ id }) => row.id + '>' + id));
    }
    return links;`,
  );
  expect(links).toEqual(expected);
});
