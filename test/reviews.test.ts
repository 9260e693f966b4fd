import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { expect, onTestFinished, test } from 'vitest';
import { MODELS, ROUTE, TestProject } from './support/projects.js';
import { programsNamed } from './support/servers.js';

const ODD = '<img src=x onerror=alert(1)> `@team` [a](b)';

const FILES = {
  'models.js': `${MODELS}const Post = (module.exports.Post = sequelize.define('Post', {}));\nPost.belongsTo(User);\n`,
  'api/posts.js': `const { Post } = require('../models');

exports.count = () => Post.count(); // </script>${ODD}



exports.locked = () => Post.findAll({ lock: true });
exports.odd = () => Post.findAll({ '${ODD}': 1 });
`,
};

test('the description says what moved, what stays and what to look at', async () => {
  const project = new TestProject(FILES).commit();
  expect((await project.run('convert', '--report', 'review/pr.md', '--accept', 'unordered-limit')).code).toBe(0);
  const text = project.read('review/pr.md');
  expect(text).toMatch(/^# Move 2 files from Sequelize to Prisma\n\nConverted 2 of 4 sites \(50%\)/);
  expect(text).toContain('## What moved\n\n- `api/posts.js`: `Post.count`\n- `route.js`: `User.findByPk`\n');
  expect(text).toMatch(/\*\*row-lock\*\* \(1\)\. The call locks rows.*\n\n- `api\/posts\.js:7` `Post\.findAll`/);
  expect(text).toMatch(/## What to look at\n\n.*schema\.prisma[^]*`intKey`[^]*accepted, \*\*unordered-limit/);
  expect(text).toContain(`: \`\` it has the option ${ODD} \`\`\n`);
});

test("a report replaces an earlier one and no file of the user's, and does not count as a dirty tree", async () => {
  const project = new TestProject({ 'README.md': 'Ours' }).commit();
  await project.run('plan', '--report', 'pr.md');
  expect([project.read('pr.md'), project.read('route.js')]).toEqual([
    expect.stringContaining('Would convert 1 of 1'),
    ROUTE,
  ]);
  for (const file of ['README.md', 'route.js']) expect((await project.run('convert', '--report', file)).code).toBe(2);
  expect((await project.run('convert', '--report', 'pr.md')).code).toBe(0);
  expect([project.read('pr.md'), project.read('README.md')]).toEqual([
    expect.stringContaining('Converted 1 of 1'),
    'Ours',
  ]);
});

const [executablePath] = ['chromium', 'chromium-browser', 'google-chrome'].flatMap((name) => programsNamed(name));

test.skipIf(!executablePath)(
  'the page, in Chromium, shows progress, the schema and diffs that can be filtered',
  async () => {
    const project = new TestProject(FILES);
    await project.run('convert', '--report', 'review.html');
    const browser = await chromium.launch({
      executablePath,
      args: ['--disable-quic', '--host-resolver-rules=MAP * ~NOTFOUND'],
    });
    onTestFinished(() => browser.close());
    const page = await browser.newPage({ offline: true });
    const [requests, faults] = [[], []];
    page.on('request', (request) => requests.push(request.url()));
    for (const event of ['pageerror', 'dialog', 'console']) page.on(event, (fault) => faults.push(fault));
    const url = pathToFileURL(path.join(project.root, 'review.html')).href;
    await page.goto(url);

    const rows = await page.locator('.progress tr').allInnerTexts();
    expect(rows.map((row) => row.replace(/\s+/g, ' '))).toEqual([
      '. 1 of 1',
      'api 1 of 3',
      'Post 1 of 3',
      'User 1 of 1',
    ]);
    expect([await page.locator('svg .name').allTextContents(), await page.locator('polyline').count()]).toEqual([
      ['Post', 'User'],
      1,
    ]);
    const [before, after] = [
      page.locator('.old', { hasText: 'Post.count' }),
      page.locator('.new', { hasText: 'prisma.post.count' }),
    ];
    const [left, right] = [await before.boundingBox(), await after.boundingBox()];
    expect([left.y === right.y, left.x + left.width <= right.x, await before.innerText()]).toEqual([
      true,
      true,
      expect.stringContaining(ODD),
    ]);

    const shown = () =>
      page.locator('.piece:visible').evaluateAll((pieces) => pieces.map(({ dataset }) => dataset.tag));
    expect(await shown()).toEqual(['converted', 'row-lock', 'unknown-option', 'converted']);
    await page.getByLabel('Show').selectOption('row-lock');
    expect([await shown(), await page.locator('details:visible').count()]).toEqual([['row-lock'], 1]);
    await page.getByRole('searchbox').fill('route');
    expect(await page.locator('#advice').innerText()).toBe('Nothing matches.');
    expect([requests, faults, await page.locator('img').count()]).toEqual([[url], [], 0]);
  },
);
