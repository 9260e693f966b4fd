import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { MODELS, ROUTE, TestProject } from './support/projects.js';

const LEFT = `const { User } = require('./models');\n\nexports.page = () => User.findAll({ limit: 5 });\n`;

describe('convert', () => {
  test('ends with converted of total, the reasons for the rest, and pinned next commands', async () => {
    const { code, out } = await new TestProject({ 'page.js': LEFT }).run('convert');
    expect(code).toBe(0);
    expect(out).toContain('Converted 1 of 2 sites (50%)');
    expect(out).toMatch(/unordered-limit \(1\).*\n +page\.js:3 +User\.findAll/);
    expect(out).toContain('npm install --save-exact @prisma/client@7.10.1 @prisma/adapter-pg@7.10.1');
    expect(out).toContain('npm install --save-exact --save-dev prisma@7.10.1\n  npx prisma generate');
  });

  test("uses the project's package manager", async () => {
    expect((await new TestProject({ 'yarn.lock': '' }).run('convert')).out).toContain(
      'yarn add --exact --dev prisma@7.10.1',
    );
  });

  test('--json prints one document', async () => {
    const { out, err } = await new TestProject({ 'page.js': LEFT }).run('convert', '--json');
    expect(err).toBe('');
    expect(JSON.parse(out)).toMatchObject({
      version: 1,
      orm: 'sequelize',
      provider: 'postgresql',
      models: [{ name: 'User', table: 'Users', file: 'models.js' }],
      sites: [
        { file: 'page.js', line: 3, model: 'User', method: 'findAll', status: 'left', reason: 'unordered-limit' },
        { file: 'route.js', line: 3, model: 'User', method: 'findByPk', status: 'converted', helpers: ['intKey'] },
      ],
      diagnostics: [],
    });
  });

  test('--accept converts in spite of a known difference', async () => {
    const project = new TestProject({ 'page.js': LEFT });
    await project.run('convert', '--accept', 'unordered-limit');
    expect(project.read('page.js')).toContain('prisma.user.findMany({ take: 5 })');
  });

  test.each(['.', 'packages/api'])('--dry-run writes nothing, and git applies its diff (root: %s)', async (folder) => {
    const files = {
      'models.js': MODELS,
      'my route.js': ROUTE.replaceAll('\n', '\r\n').trimEnd(),
      'package.json': '{}',
    };
    const placed = Object.fromEntries(Object.entries(files).map(([file, text]) => [path.join(folder, file), text]));
    const [dry, real] = [1, 2].map(() =>
      new TestProject({ 'models.js': undefined, 'route.js': undefined, ...placed }).commit(),
    );
    const before = dry.contents();
    const { out } = await dry.run('convert', '--dry-run', '--root', path.join(dry.root, folder));
    expect(dry.contents()).toEqual(before);
    dry.git(['apply'], out);
    await real.run('convert', '--root', path.join(real.root, folder));
    expect(dry.contents()).toEqual(real.contents());
    expect(dry.contents()).not.toEqual(before);
  });

  test('refuses a dirty git tree without --force', async () => {
    const project = new TestProject().commit();
    project.write('notes.txt', 'unsaved');
    expect(await project.run('convert')).toMatchObject({ code: 1, err: expect.stringMatching(/notes\.txt.*--force/) });
    expect(project.read('route.js')).toBe(ROUTE);
    expect((await project.run('convert', '--force')).code).toBe(0);
    expect(project.read('route.js')).toContain('prisma.user');
  });

  test('leaves what git ignores', async () => {
    const copy = ROUTE.replace('./', '../');
    const project = new TestProject({
      '.gitignore': 'build/\n',
      'build/route.js': copy,
      'lib/.gitignore': '*.js\n!kept.js',
      'lib/route.js': copy,
      'lib/kept.js': copy,
    });
    const { sites } = JSON.parse((await project.run('convert', '--json')).out);
    expect(sites.map(({ file }) => file)).toEqual(['lib/kept.js', 'route.js']);
    expect(project.read('build/route.js')).toBe(copy);
  });
});

describe('step by step', () => {
  test('plan changes nothing', async () => {
    const project = new TestProject({ 'page.js': LEFT });
    const before = project.contents();
    const { code, out } = await project.run('plan');
    expect([code, project.contents()]).toEqual([0, before]);
    expect(out).toMatch(/1 of 1 +page\.js:\d+ [^]*1\. 1 site in 1 file\n +orm-to-prisma rewrite route\.js\n/);
  });

  test('schema and then rewrite, file by file, end where convert does', async () => {
    const files = {
      'lib/names.js': `const { User } = require('../models');\n\nexports.named = (name) => User.count({ where: { name } });\n`,
    };
    const [steps, whole] = [new TestProject(files), new TestProject(files)];
    expect(await steps.run('rewrite')).toMatchObject({
      code: 1,
      err: expect.stringContaining('Run `orm-to-prisma schema` first'),
    });
    await steps.run('schema');
    await steps.run('rewrite', 'lib');
    expect(steps.read('route.js')).toBe(ROUTE);
    await steps.run('rewrite', '*.js');
    await whole.run('convert');
    expect(steps.contents()).toEqual(whole.contents());
  });

  test('a unit that reaches into a file that was not named stays', async () => {
    const project = new TestProject({
      'rename.js': `module.exports = (user) => user.update({ name: 'x' });\n`,
      'route.js': `const { User } = require('./models');\nexports.put = async () => require('./rename')(await User.findByPk(1));\n`,
    });
    const { sites } = JSON.parse((await project.run('convert', 'route.js', '--json')).out);
    expect(sites).toMatchObject([{ reason: 'other-files', detail: 'it moves with rename.js:1' }]);
  });

  test('a later run adds to the imports of an earlier one', async () => {
    const project = new TestProject();
    await project.run('convert');
    project.write(
      'route.js',
      `${project.read('route.js')}const { User } = require('./models');\nexports.n = (id) => User.count({ where: { id } });\n`,
    );
    await project.run('rewrite');
    expect(project.read('route.js').match(/^.*require.*$/gm)).toEqual([
      `const { prisma } = require('./prisma/client');`,
      `const { intKey, matchInt } = require('./prisma/helpers');`,
    ]);
  });

  test('rewrite refuses a schema that is older than the models', async () => {
    const project = new TestProject();
    await project.run('schema');
    project.write('models.js', MODELS.replace('name:', 'title:'));
    expect(await project.run('rewrite')).toMatchObject({
      code: 1,
      err: expect.stringContaining('the models have changed'),
    });
    await project.run('schema');
    expect((await project.run('rewrite')).code).toBe(0);
  });
});

describe('a wrong call', () => {
  test.each([
    [['frobnicate'], 'unknown command'],
    [['convert', '--frobnicate'], 'unknown option'],
    [['convert', '--accept', 'row-lock'], '--accept takes one of'],
    [['convert', '--provider', 'oracle'], '--provider takes postgresql, mysql'],
    [['convert', '--from', 'typeorm'], 'Allowed choices'],
    [['plan', 'missing.js'], 'missing.js matches no source file'],
    [['plan', '../elsewhere'], 'outside the root'],
    [['plan', '--root', 'no such folder'], 'is not a folder'],
  ])('%j exits with 2', async (args, message) => {
    expect(await new TestProject().run(...args)).toMatchObject({ code: 2, err: expect.stringContaining(message) });
  });

  test('--help names the commands and the exit codes', async () => {
    const { code, out } = await new TestProject().run('--help');
    expect(code).toBe(0);
    expect(out).toMatch(/convert[^]*schema[^]*rewrite[^]*plan[^]*Exit codes/);
  });
});
