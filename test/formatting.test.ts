import { check, format } from 'prettier';
import { expect, test } from 'vitest';
import { convert } from '../index.js';
import { IMPORT, MODELS, TestProject } from './support/projects.js';

const OPTIONS = { parser: 'babel', printWidth: 60, semi: false, arrowParens: 'avoid' } as const;
const SETTINGS = '{ "printWidth": 60, "semi": false, "arrowParens": "avoid" }';

const ROUTE = `${IMPORT}
exports.list = async (req, res) => res.json({ users: await User.findAll({ where: { name: req.query.name } }) });
exports.rename = (id, name) => User.findByPk(id).then((user) => user.update({ name }));
exports.locked = () => Promise.all([User.count(), User.findAll({ lock: 1 })]);
`;

test.each([
  ['.prettierrc', SETTINGS],
  ['.prettierrc.yaml', '# ours\nprintWidth: 60\nsemi: false\narrowParens: "avoid"\n'],
  ['.prettierrc.toml', 'printWidth = 60\nsemi = false\narrowParens = "avoid"\n'],
  ['package.json', `{ "prettier": ${SETTINGS} }`],
  ['prettier.config.js', `globalThis.ran = true;\nmodule.exports = ${SETTINGS};`],
  ['.prettierrc.mjs', `const config = ${SETTINGS};\nexport default { ...config, plugins: ['./missing.js'] };`],
  ['.prettierrc.json', `{ "tabWidth": "wide", "overrides": [{ "files": "*.js", "options": ${SETTINGS} }, null] }`],
])('a project that passes the check of its %s still does', async (file, text) => {
  const project = new TestProject({ [file]: text, 'route.js': await format(ROUTE, OPTIONS) });
  const { root } = project;
  const { files } = await convert({ root, todos: true });
  const code = files.map(({ path }) => path).filter((path) => path.endsWith('.js'));
  expect(code).toEqual(['prisma/client.js', 'prisma/extensions.js', 'prisma/helpers.js', 'route.js']);
  for (const path of code) expect(await check(project.read(path), OPTIONS), path).toBe(true);
  expect([(await convert({ root, todos: true })).files, globalThis.ran]).toEqual([[], undefined]);
});

test('a file that did not pass keeps every byte outside the edits', async () => {
  const route = `${IMPORT}const   odd = 1;\nexports.n = () => User.count();\n`;
  const project = new TestProject({ '.prettierrc': SETTINGS, 'route.js': route });
  await convert({ root: project.root });
  expect(project.read('route.js')).toContain('\nconst   odd = 1;\nexports.n = () => prisma.user.count();\n');
});

test('adopting Prettier does not make the generated files stale', async () => {
  const project = new TestProject({
    'models.js': `${MODELS}User.prototype.shout = function () { return this.name + '!'; };\n`,
  });
  await convert({ root: project.root });
  project.write('.prettierrc', SETTINGS);
  expect((await convert({ root: project.root })).files).toEqual([]);
});
