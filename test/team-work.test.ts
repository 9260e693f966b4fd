import { describe, expect, test } from 'vitest';
import { main } from '../cli/program.js';
import { convert, explain, plan, REASONS, rewrite, schema } from '../index.js';
import { parse, syntaxError } from '../analysis/parsing.js';
import { IMPORT, MODELS, ROUTE, TestProject } from './support/projects.js';

const LOCKED = 'User.findAll({ lock: true })';

const changing = (call) =>
  `exports.put = async () => { const user = await require('./load user')(); await user.${call}; };\n`;

/** One unit in three files. */
const UNIT = {
  'load user.js': `${IMPORT}module.exports = () => User.findByPk(1);\n`,
  'rename.js': changing("update({ name: 'x' })"),
  'touch.js': changing('reload()'),
};

describe('plan', () => {
  test('gives batches of a size to review, each of which moves whole in its turn', async () => {
    const simple = Array.from({ length: 14 }, (_, index) => [
      `count${index}.js`,
      `${IMPORT}exports.n = () => User.count();\n`,
    ]);
    const project = new TestProject({
      ...UNIT,
      ...Object.fromEntries(simple),
      'half.js': `${IMPORT}User.count();\n${LOCKED};\n`,
    });
    const { root } = project;
    const { batches } = await plan({ root });
    expect(batches.map(({ files }) => files.length)).toEqual([10, 9]);
    expect(batches[0].files.every((file) => file.startsWith('count'))).toBe(true);
    await schema({ root });
    for (const { files, sites } of batches) {
      const report = await rewrite({ root, paths: files });
      expect(report.sites.filter(({ status }) => status === 'converted')).toHaveLength(sites);
    }
    expect((await plan({ root })).sites).toMatchObject([{ reason: 'row-lock' }]);
  });

  test('asks for the schema first, until that is written', async () => {
    const project = new TestProject();
    expect((await project.run('plan')).out).toContain('Start with `orm-to-prisma schema`');
    await project.run('schema');
    expect((await project.run('plan')).out).toContain('the easiest first:');
  });

  test('ranks the blockers by the sites that each would free', async () => {
    const { root } = new TestProject({
      ...UNIT,
      'touch.js': changing('save({ odd: 1 })'),
      'two.js': `${IMPORT}exports.a = async () => { const [user] = await ${LOCKED}; await user.save({ other: 1 }); };\n`,
    });
    expect((await plan({ root })).blockers).toMatchObject([
      { file: 'touch.js', line: 1, reason: 'unknown-option', frees: 3, holds: 3 },
      { file: 'two.js', holds: expect.any(Number) },
      { file: 'two.js', frees: 0 },
    ]);
  });
});

describe('rewrite', () => {
  test('names the files of a unit, and the command that takes them together', async () => {
    const project = new TestProject(UNIT);
    await project.run('schema');
    const before = project.contents();
    const { out } = await project.run('rewrite', 'rename.js');
    expect(out).toContain(`Next: orm-to-prisma rewrite 'load user.js' rename.js touch.js`);
    expect(project.contents()).toEqual(before);
    const [{ files }] = (await plan({ root: project.root, paths: ['rename.js'] })).sites;
    expect((await rewrite({ root: project.root, paths: files })).sites).toMatchObject(
      Array(3).fill({ status: 'converted' }),
    );
  });

  test('does not send for other files when they would not help', async () => {
    const { root } = new TestProject({
      ...UNIT,
      'touch.js': changing('save({ odd: 1 })'),
    });
    expect((await plan({ root, paths: ['rename.js'] })).sites).toMatchObject([
      { detail: expect.stringContaining('touch.js:1 stays') },
    ]);
  });

  test('takes a name with brackets as a name', async () => {
    const project = new TestProject({ '[id].js': ROUTE, 'i.js': ROUTE });
    await project.run('convert', '[id].js');
    expect([project.read('[id].js') === ROUTE, project.read('i.js') === ROUTE]).toEqual([false, true]);
  });

  test('--model takes the sites of that model', async () => {
    const project = new TestProject({
      'models.js': `${MODELS}module.exports.Tag = sequelize.define('tags', {});\n`,
      'route.js': `const { Tag, User } = require('./models');\nexports.both = async () => [await Tag.count(), (await User.findByPk(1)).toJSON()];\n`,
    });
    const { sites } = JSON.parse((await project.run('convert', '--model', 'tags', '--json')).out);
    expect(sites).toMatchObject([{ model: 'Tag', status: 'converted' }]);
    expect(project.read('route.js')).toContain('[await prisma.tag.count(), (await User.findByPk(1)).toJSON()]');
    expect(await project.run('rewrite', '--model', 'Post')).toMatchObject({
      code: 2,
      err: expect.stringContaining('one of Tag, User'),
    });
  });
});

describe('an ignore comment', () => {
  test.each([
    ['above a statement', '// orm-to-prisma-ignore: it is being rewritten\nUser.count();\nUser.count();'],
    ['behind a call', 'User.count(); // orm-to-prisma-ignore\nUser.count();'],
    ['before a call', 'f(/* orm-to-prisma-ignore */ User.count());\nUser.count();'],
    ['above a function', '/** orm-to-prisma-ignore */\nfunction f() {\n  return User.count();\n}\nUser.count();'],
    ['above an item', 'Promise.all([\n  // orm-to-prisma-ignore\n  User.count(),\n  User.count(),\n]);'],
    ['behind an item', 'Promise.all([\n  User.count(), // orm-to-prisma-ignore\n  User.count(),\n]);'],
  ])('%s keeps that site out, and no other', async (_, code) => {
    const { sites } = await plan({ root: new TestProject({ 'route.js': IMPORT + code }).root });
    expect(sites).toMatchObject([{ reason: 'ignored' }, { status: 'converted' }]);
  });

  test('in a string is none', async () => {
    const { root } = new TestProject({ 'route.js': `${IMPORT}User.count(), '// orm-to-prisma-ignore-file';` });
    expect((await plan({ root })).sites).toMatchObject([{ status: 'converted' }]);
  });

  test('keeps a file out, and with it the rest of its units', async () => {
    const project = new TestProject({
      ...UNIT,
      'route.js': undefined,
      'touch.js': `// orm-to-prisma-ignore-file\n\n${UNIT['touch.js']}`,
    });
    const { sites, files } = await convert({ root: project.root, todos: true });
    expect(sites.map(({ reason }) => reason)).toEqual(['row-needs-instance', 'row-stays', 'ignored']);
    expect(files.map(({ path }) => path)).not.toContain('touch.js');
  });
});

describe('--todos', () => {
  const TODO = '// TODO(orm-to-prisma): User.findAll stays (row-lock). The call locks rows.';

  test.each([
    ['above its line', `function f() {\n\treturn ${LOCKED};\n}`, `function f() {\n\t${TODO}\n\treturn ${LOCKED};\n}`],
    ['one for each site', `f(${LOCKED}, ${LOCKED});`, `${TODO}\n${TODO}\nf(${LOCKED}, ${LOCKED});`],
    ['outside of a template', `f(\`\n\${${LOCKED}}\`);`, `${TODO}\nf(\`\n`],
    ['outside of JSX', `f(<p>\n  {${LOCKED}}\n</p>);`, `${TODO}\nf(<p>\n`],
    ['above a directive', `// eslint-disable-next-line\n${LOCKED};`, `${TODO}\n// eslint-disable-next-line\n`],
    ['with the line ends of the file', `f();\r\n${LOCKED};\r\n`, `f();\r\n${TODO}\r\n`],
    [
      'inside a converted call',
      `const { sequelize } = require('./models');\nexports.t = () => sequelize.transaction(async (transaction) => {\n  await User.count({ transaction });\n  await ${LOCKED};\n});`,
      new RegExp(`user\\.count\\(\\);\\n( +)// TODO.*\\n\\1await User\\.findAll`),
    ],
  ])('puts a comment %s, and never twice', async (_, code, expected) => {
    const project = new TestProject({ 'route.js': IMPORT + code });
    await project.run('convert', '--todos');
    expect(project.read('route.js')).toMatch(expected);
    expect((await convert({ root: project.root, todos: true })).files).toEqual([]);
  });

  test('a comment keeps what was added to it, and goes when its site moves', async () => {
    const project = new TestProject({ 'route.js': `${IMPORT}${TODO} Ask first.\n${LOCKED};\n` });
    await project.run('convert', '--todos');
    expect(project.read('route.js')).toBe(`${IMPORT}${TODO} Ask first.\n${LOCKED};\n`);
    project.write('route.js', project.read('route.js').replace(LOCKED, 'User.count()'));
    await project.run('rewrite');
    expect(project.read('route.js')).not.toContain('TODO');
  });

  test('a comment follows a change of reason', async () => {
    const project = new TestProject({ 'route.js': `${IMPORT}${TODO} Ask first.\nUser.findAll({ odd: 1 });\n` });
    await project.run('convert');
    expect(project.read('route.js')).toContain(`(unknown-option). ${REASONS['unknown-option'].cause} Ask first.\n`);
  });

  test("a comment in a model's function does not make the schema stale", async () => {
    const method = `User.prototype.twins = function () {\n  return User.count({ where: { name: this.name } });\n};\n`;
    const route = `${IMPORT}exports.a = async () => (await User.findByPk(1)).twins();\nexports.b = async () => (await ${LOCKED})[0].twins();\n`;
    const project = new TestProject({
      'models.js': MODELS.replace('module.exports', `${method}module.exports`),
      'route.js': route,
    });
    await project.run('convert', '--todos');
    expect(project.read('models.js')).toContain('TODO(orm-to-prisma)');
    expect((await convert({ root: project.root, todos: true })).files).toEqual([]);
  });
});

describe('explain', () => {
  const run = async (...args) => {
    const result = { out: '', err: '' };
    const code = await main(['explain', ...args], {
      out: (text) => (result.out += text),
      err: (text) => (result.err += text),
    });
    return { code, ...result };
  };

  test('shows the cause, and how to convert by hand', async () => {
    expect(await run('row-lock')).toMatchObject({
      code: 0,
      out: expect.stringMatching(/locks rows[^]*By hand[^]*lock: true[^]*FOR UPDATE/),
    });
    expect(JSON.parse((await run('row-lock', '--json')).out)).toMatchObject({
      version: 1,
      code: 'row-lock',
      acceptable: false,
    });
    expect((await run()).out.trim().split('\n')).toHaveLength(Object.keys(REASONS).length);
    expect(await run('lock')).toMatchObject({ code: 2, err: expect.stringContaining('Near it are row-lock') });
  });

  test('has examples that parse', () => {
    const examples = Object.keys(REASONS).flatMap((code) => Object.values(explain(code).example ?? {}));
    const forms = (code) => [code, `({ ${code} })`, `class A { ${code} a }`];
    expect(examples.filter((code) => forms(code).every((form) => syntaxError(parse('example.ts', form))))).toEqual([]);
  });
});
