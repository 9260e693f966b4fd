import fs from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { listFiles } from '../analysis/files.js';
import { EXAMPLES } from '../demo/examples.js';
import { tour } from '../demo/tour.js';
import { check, finish, rewrite, schema } from '../index.js';
import { newDatabase } from './support/differential.js';
import { WHY_NO_MONGODB } from './support/mongodb/rig.js';
import { REPOSITORY } from './support/repository.js';
import { Workspace } from './support/workspace.js';

const shuffled = (items, seed) =>
  fc.sample(fc.shuffledSubarray(items, { minLength: items.length }), { seed, numRuns: 1 })[0];

/** What `finish` asks of the team: the tables and indexes are no longer made at start. */
const HAND_OVER = { sequelize: ['sequelize.sync()', 'sequelize.authenticate()'], mongoose: [/.*Cook\.init.*\n/, ''] };

describe.each(Object.keys(EXAMPLES))('the %s example', (orm) => {
  const { name, requests, packages } = EXAMPLES[orm];
  const source = path.join(REPOSITORY, 'examples', name);
  const files = listFiles(source).files.filter((file) => file.endsWith('.js'));
  const orders = [1, 2, 5].map((seed) => shuffled(files, seed));
  const provider = orm === 'mongoose' ? 'mongodb' : 'postgresql';
  const isSkipped = orm === 'mongoose' && WHY_NO_MONGODB;

  async function start() {
    const workspace = Workspace.copyOf(source);
    onTestFinished(() => workspace.remove());
    const root = workspace.after;
    const { models } = await schema({ root });
    await check({ root, update: true });
    const [expected] = await Promise.all([
      tour(workspace.before, await newDatabase(provider), requests),
      workspace.generateClient(packages),
    ]);
    const step = async (options) => {
      const report = await rewrite({ root, ...options });
      if (report.files.length > 0) expect(await tour(root, await newDatabase(provider), requests)).toEqual(expected);
      expect((await check({ root })).problems).toEqual([]);
      return report;
    };
    return { workspace, root, models, expected, step };
  }

  test('is taken in more than one order of its routes', () => {
    expect(
      new Set(orders.map((order) => order.filter((file) => file.startsWith('routes/')).join())).size,
    ).toBeGreaterThan(1);
  });

  test.skipIf(isSkipped).each(orders.map((order) => [order]))(
    'answers as before after each of %j, and after finish',
    async (order) => {
      const { workspace, root, expected, step } = await start();
      for (const file of order) {
        const changed = (await step({ paths: [file] })).files.map((each) => each.path);
        expect(changed.filter((each) => each !== file && !each.startsWith('prisma/'))).toEqual([]);
      }
      expect((await finish({ root })).problems).toMatchObject([{ code: 'set-up', file: 'server.js' }]);

      const server = path.join(root, 'server.js');
      fs.writeFileSync(server, fs.readFileSync(server, 'utf8').replace(...HAND_OVER[orm]));
      expect(await finish({ root })).toMatchObject({ problems: [], written: true });
      expect(fs.existsSync(path.join(root, 'models'))).toBe(false);
      expect(fs.readFileSync(path.join(root, 'package.json'), 'utf8')).not.toContain(orm);

      const database = await newDatabase(provider);
      await tour(workspace.before, database, []);
      workspace.uninstall(orm);
      await expect(workspace.node(root, ['-e', `require('${orm}')`])).rejects.toThrow('Cannot find module');
      expect(await tour(root, database, requests)).toEqual(expected);
    },
  );

  test.skipIf(isSkipped)('answers as before after each model', async () => {
    const { root, models, step } = await start();
    for (const model of shuffled(models, 1)) await step({ models: [model.name] });
    await step({});
    expect((await check({ root })).sites).toEqual([]);
  });
});
