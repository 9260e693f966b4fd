import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { MAX_DEPTH } from '../analysis/parsing.js';
import { MAX_SIZE } from '../analysis/source.js';
import { check, convert, finish, plan } from '../index.js';
import { Printer } from '../transforms/edits/printer.js';
import { Rewriter } from '../transforms/sequelize/rewriter.js';
import { IMPORT, MODELS, ROUTE, TestProject } from './support/projects.js';
import { REPOSITORY } from './support/repository.js';

const FILES = { 'lib/count.js': `${IMPORT.replace('./', '../')}exports.n = () => User.count();\n` };

afterEach(() => vi.restoreAllMocks());

/** Calls `before` ahead of everything that changes the disk, and halfway through writing a file. */
function atEachWrite(before) {
  for (const name of ['mkdirSync', 'renameSync', 'rmSync', 'rmdirSync', 'writeFileSync']) {
    const real = fs[name];
    vi.spyOn(fs, name).mockImplementation((...args) => {
      before(name);
      if (name !== 'writeFileSync' || typeof args[0] !== 'number') return real(...args);
      real(args[0], args[1].subarray(0, 9));
      before(name);
      return real(args[0], args[1].subarray(9));
    });
  }
}

describe('a run that is killed', () => {
  const copyOf = (contents) =>
    new TestProject({
      'models.js': undefined,
      ...Object.fromEntries(Object.entries(contents).map(([file, text]) => [file, Buffer.from(text, 'latin1')])),
    });

  test.each([
    ['convert', convert, () => {}],
    ['finish', finish, convert],
  ])(
    'at any moment of %s leaves every file whole, and the next run ends as one that was not',
    async (_, command, prepare) => {
      const project = new TestProject(FILES);
      await prepare({ root: project.root });
      const [before, moments] = [project.contents(), new Map()];
      atEachWrite(() => moments.set(JSON.stringify(project.contents()), project.contents()));
      await command({ root: project.root });
      vi.restoreAllMocks();
      const after = project.contents();
      expect(moments.size).toBeGreaterThan(12);
      for (const moment of moments.values()) {
        for (const file of Object.keys({ ...before, ...after }))
          expect([before[file], after[file]]).toContain(moment[file]);
        const killed = copyOf(moment);
        await command({ root: killed.root });
        expect(killed.contents()).toEqual(after);
      }
    },
  );

  function killedAfterFirstMove() {
    const project = new TestProject(FILES).commit();
    const script = `
      import fs from 'node:fs';
      const [rename, moved] = [fs.renameSync, []];
      fs.renameSync = (...args) => (moved.push(rename(...args)) > 1 ? process.kill(process.pid, 'SIGKILL') : undefined);
      await (await import('./index.ts')).convert({ root: process.argv[1] });`;
    const args = ['--import', 'tsx', '--input-type=module', '-e', script, project.root];
    expect(spawnSync(process.execPath, args, { cwd: REPOSITORY }).signal).toBe('SIGKILL');
    return project;
  }

  test('by a signal is completed, though not over an edit made since', async () => {
    const project = killedAfterFirstMove();
    const { root } = project;
    const interrupted = project.contents();
    expect((await plan({ root })).diagnostics).toMatchObject([{ code: 'interrupted-run' }]);
    project.write('route.js', `${ROUTE}// edited\n`);
    await expect(convert({ root })).rejects.toThrow(/^route\.js:1: this file has changed since a run was interrupted/);
    project.write('route.js', ROUTE);
    expect(project.contents()).toEqual(interrupted);

    const whole = new TestProject(FILES);
    await convert({ root: whole.root });
    expect((await convert({ root })).diagnostics).toMatchObject([{ message: expect.stringContaining('completed') }]);
    expect(project.contents()).toEqual(whole.contents());
  });

  test('is not mistaken for one that is at work', async () => {
    const journal = JSON.stringify({ version: 1, pid: process.ppid, entries: [], folders: [] });
    const { root } = new TestProject({ '.orm-to-prisma-staging.json': journal });
    await expect(convert({ root })).rejects.toThrow('another run');
  });

  test('cannot be made to reach out of the root by its journal', async () => {
    const elsewhere = new TestProject();
    const entries = [{ path: `../${path.basename(elsewhere.root)}/route.js`, removed: true }];
    const { root } = new TestProject({
      '.orm-to-prisma-moving.json': JSON.stringify({ version: 1, pid: 0, entries, folders: [] }),
    });
    await expect(convert({ root })).rejects.toMatchObject({ code: 'outside-root' });
    expect(elsewhere.read('route.js')).toBe(ROUTE);
  });
});

test('a disk that fills up at any write leaves the project as it was', async () => {
  const project = new TestProject(FILES);
  const before = project.contents();
  let room = 0;
  for (; ; room++) {
    let writes = 0;
    atEachWrite((name) => {
      if (/^(write|mkdir)/.test(name) && writes++ >= room)
        throw Object.assign(new Error('ENOSPC: no space left on device'), { code: 'ENOSPC' });
    });
    const { code, err } = await project.run('convert');
    vi.restoreAllMocks();
    if (code === 0) break;
    expect(err).toMatch(/could not be written \(ENOSPC.*Nothing was changed/);
    expect([project.contents(), fs.existsSync(path.join(project.root, 'prisma'))]).toEqual([before, false]);
  }
  expect(room).toBeGreaterThan(12);
});

test('a folder that may not be read is skipped with a note, and such a file stops the run', async () => {
  const project = new TestProject({ 'volume/table.dat': '' });
  const deny = (name, ending) => {
    const real = fs[name];
    vi.spyOn(fs, name).mockImplementation((file, ...rest) => {
      if (String(file).endsWith(ending)) throw Object.assign(new Error('permission denied'), { code: 'EACCES' });
      return real(file, ...rest);
    });
  };
  deny('readdirSync', 'volume');
  expect(await plan({ root: project.root })).toMatchObject({
    sites: [{ status: 'converted' }],
    diagnostics: [{ code: 'folder-skipped', file: 'volume/' }],
  });
  deny('readFileSync', 'route.js');
  expect(await project.run('convert')).toMatchObject({
    code: 1,
    err: 'error: route.js:1: this file could not be read (EACCES)\n',
  });
});

test('a file that is saved during the run is not overwritten', async () => {
  const project = new TestProject();
  const onProgress = (stage) => stage === 'Rewriting' && project.write('route.js', '// saved');
  await expect(convert({ root: project.root, onProgress })).rejects.toThrow(/route\.js:1: .*changed during the run/);
  expect(project.read('route.js')).toBe('// saved');
});

describe('a fault in a rule leaves its unit, and names it', () => {
  const route = `${IMPORT}exports.a = async () => {\n  const user = await User.findByPk(1);\n  await user.update({ name: 'x' });\n};\nexports.n = () => User.count();\n`;
  const isUpdate = (node) => node.getText().startsWith('user.update');

  test.each([
    [
      'that throws',
      Rewriter.prototype,
      'query',
      (node) => isUpdate(node) && null.odd,
      /Cannot read properties of null/,
    ],
    [
      'whose code does not parse',
      Printer.prototype,
      'print',
      ({ node }) => isUpdate(node) && '((',
      /its new code is faulty/,
    ],
  ])('%s', async (_, owner, method, faulty, detail) => {
    const real = owner[method];
    vi.spyOn(owner, method).mockImplementation(function (argument) {
      return faulty(argument) || real.call(this, argument);
    });
    const project = new TestProject({ 'route.js': route });
    expect((await convert({ root: project.root })).sites).toMatchObject([
      { line: 3, status: 'left', detail: expect.stringContaining('route.js:4 stays (internal-error') },
      { line: 4, reason: 'internal-error', detail: expect.stringMatching(detail) },
      { line: 6, status: 'converted' },
    ]);
    expect(project.read('route.js')).toMatch(/User\.findByPk\(1\);\n {2}await user\.update[^]*prisma\.user\.count/);
  });
});

describe('limits', () => {
  const nested = {
    brackets: (depth) => `${'['.repeat(depth)}1${']'.repeat(depth)}`,
    sums: (depth) => `${"'a' + ".repeat(depth)}'a'`,
    calls: (depth) => `f${'.g()'.repeat(depth / 2)}`,
    functions: (depth) => `${'() => '.repeat(depth)}1`,
    conditions: (depth) => `${'a ? 1 : '.repeat(depth)}1`,
  };

  test.each(Object.keys(nested))('%s just within the limit are analysed, and deeper ones refused', async (form) => {
    const project = (depth) => new TestProject({ 'route.js': `${ROUTE}exports.x = () => ${nested[form](depth)};\n` });
    expect((await convert({ root: project(MAX_DEPTH - 10).root })).sites).toMatchObject([{ status: 'converted' }]);
    for (const depth of [MAX_DEPTH + 10, 100_000])
      await expect(plan({ root: project(depth).root })).rejects.toMatchObject({
        code: 'too-deep',
        location: { file: 'route.js' },
      });
  });

  test('a file over the size is refused if it has to do with the models, and else skipped', async () => {
    const filler = 'f();\n'.repeat(MAX_SIZE / 5 + 1);
    await expect(plan({ root: new TestProject({ 'big.js': ROUTE + filler }).root })).rejects.toThrow(
      'big.js:1: this file is larger than 4 MiB',
    );
    expect(await plan({ root: new TestProject({ 'bundle.js': filler }).root })).toMatchObject({
      sites: [{ status: 'converted' }],
      diagnostics: [{ code: 'too-large', file: 'bundle.js' }],
    });
  });
});

test.each([
  [
    'imports',
    {
      'models.js': `require('./route');\n${MODELS}User.belongsTo(User, { as: 'boss' });\n`,
      'a.js': `export * from './b';\nexport { x } from './b';`,
      'b.js': `export * from './a';\nexport { x } from './a';\nimport './models';\nconst p = q, q = p;`,
    },
  ],
  [
    'schemas',
    {
      'models.js': `const mongoose = require('mongoose');
const note = new mongoose.Schema({ text: String });
note.add({ replies: [note], first: note });
exports.User = mongoose.model('User', new mongoose.Schema({ notes: [note], boss: { type: 'ObjectId', ref: 'User' } }));`,
      'route.js': `${IMPORT}exports.n = () => User.countDocuments();`,
    },
  ],
])('cyclic %s end', async (_, files) => {
  const { root } = new TestProject(files);
  expect((await convert({ root, reports: ['review.html'] })).sites).toMatchObject([{ model: 'User' }]);
  expect((await finish({ root, dryRun: true })).problems).toBeInstanceOf(Array);
});

test('no password reaches a generated file or a report', async () => {
  const url = "'postgres://app:hunter2/p@ss@localhost/app'";
  const project = new TestProject({
    'models.js': MODELS.replace(
      'module.exports',
      `User.prototype.home = function () {\n  return ${url};\n};\nUser.prototype.shout = function () {\n  // As on ${url}\n  return this.name + '!';\n};\nmodule.exports`,
    ),
    'route.js': `${IMPORT}

const other = ${url};
const settings = { password: process.env.SECRET || 'hunter2' };

exports.a = async () => (await User.findByPk(1)).shout();
exports.b = async () => (await User.findByPk(1)).home();
exports.c = () => User.findAll(optionsFor(${url}, 'Server=x;Password=hunter2;'));
`,
  });
  const { root } = project;
  const shown = [await project.run('plan'), await project.run('plan', '--json'), await check({ root, update: true })];
  shown.push(
    await project.run('convert', '--todos', '--report', 'review.md', '--report', 'review.html'),
    await project.run('finish'),
  );
  expect(project.read('prisma/models/User.js')).toContain('// As on');
  const { 'route.js': route, ...written } = { ...project.contents(), 'models.js': '' };
  expect(JSON.stringify([shown, written, route.match(/TODO.*/g)])).not.toMatch(/hunter|p@ss/);
});

test('a default that holds a password stops the run', async () => {
  const project = new TestProject({
    'models.js': MODELS.replace(
      'DataTypes.STRING',
      "{ type: DataTypes.STRING, defaultValue: 'redis://:hunter2@cache' }",
    ),
  });
  expect(await project.run('convert')).toMatchObject({
    code: 1,
    err: expect.stringMatching(/would hold a password.*redis:\/\/:\*\*\*@cache/),
  });
});
