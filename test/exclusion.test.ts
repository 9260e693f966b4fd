import { expect, test } from 'vitest';
import { convert, finish, plan } from '../index.js';
import { IMPORT, MODELS, TestProject } from './support/projects.js';

const exclude = ['samples'];
const notesOf = ({ diagnostics }) => diagnostics.map(({ code, file, message }) => `${code} ${file}: ${message}`);

test('excluded files are not read, in this run or the next', async () => {
  const sample = `${MODELS.replaceAll('User', 'Sample')}Sample.findAll();`;
  const project = new TestProject({ 'samples/a.js': sample, 'samples/b.js': `require('sequelize');\nconst = ;` });
  const { root } = project;
  await expect(plan({ root })).rejects.toThrow(/samples\/b.js:2.*--exclude/);

  const report = await convert({ root, exclude });
  expect(report).toMatchObject({ models: [{ name: 'User' }], sites: [{ file: 'route.js', status: 'converted' }] });
  expect(notesOf(report)).toEqual(['excluded samples/a.js: 2 files are excluded, and no call there is listed']);
  expect(project.read('samples/a.js')).toBe(sample);
  expect(await convert({ root })).toMatchObject({ files: [], sites: [] });
});

test('a file that the application imports cannot be excluded', async () => {
  const { root } = new TestProject({ 'samples/a.js': '', 'app.js': `\nrequire('./samples/a');` });
  await expect(plan({ root, exclude })).rejects.toThrow(/app.js:2: .*cannot be excluded/);
});

test('an excluded file that imports the application is named', async () => {
  const { root } = new TestProject({ 'samples/a.js': `require('../route').show(1).then((user) => user.save());` });
  expect(notesOf(await plan({ root, exclude }))).toContainEqual(expect.stringMatching(/samples\/a.js: .*route.js/));
});

test('finish keeps what an excluded file needs', async () => {
  const { root } = new TestProject({ 'samples/a.js': IMPORT.replace('./', '../') });
  await convert({ root, exclude });
  expect((await finish({ root })).problems).toMatchObject([{ code: 'still-needed', file: 'samples/a.js' }]);
});

test('a path that matches nothing is a wrong call, unless it is only stored', async () => {
  expect(await new TestProject().run('plan', '--exclude', 'samples')).toMatchObject({ code: 2 });
  const stored = new TestProject({ 'orm-to-prisma.json': JSON.stringify({ version: 1, exclude }) });
  expect(await stored.run('plan')).toMatchObject({ code: 0 });
});
