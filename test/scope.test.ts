import { expect, test } from 'vitest';
import { plan } from '../index.js';
import { TestProject } from './support/projects.js';

const BROKEN = '\nconst = ;';

test.each([
  ['a component', { 'ui/Page.jsx': BROKEN }],
  ['what a component imports', { 'ui/page.js': `require('react'); require('./store');`, 'ui/store.js': BROKEN }],
  [
    'a component that only gives a type',
    { 'a.ts': `import './models';\nimport type { P } from './Page';`, 'Page.tsx': BROKEN },
  ],
  ['another package', { 'web/package.json': '{}', 'web/main.js': BROKEN }],
])('%s is not even parsed', async (_, files) => {
  expect(await plan({ root: new TestProject(files).root })).toMatchObject({
    sites: [{ status: 'converted' }],
    diagnostics: [],
  });
});

test.each([
  ['imports the models', `require('./models').User.count();`],
  ['uses a request', 'exports.put = (req) => req.user.save();'],
  ['names a model', 'exports.list = () => User.findAll();'],
])('a component that %s is analysed', async (_, code) => {
  const { sites } = await plan({ root: new TestProject({ 'Page.jsx': `require('react');\n${code}` }).root });
  expect(sites).toContainEqual(expect.objectContaining({ file: 'Page.jsx', line: 2 }));
});
