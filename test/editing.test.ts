import fc from 'fast-check';
import { expect, test } from 'vitest';
import { convert } from '../index.js';
import { TestProject } from './support/projects.js';

async function converted(text, file = 'route.js') {
  const project = new TestProject({ 'route.js': undefined, [file]: text });
  await convert({ root: project.root });
  return project.read(file);
}

const CLIENT = `const { prisma } = require('./prisma/client');\n`;
const ESM_CLIENT = `import { prisma } from './prisma/client';\n`;
const COUNT = `\nexports.n = () => User.count();\n`;

test.each([
  [
    'one of several names',
    `const { sequelize, User } = require('./models');\n`,
    `const { sequelize } = require('./models');\n${CLIENT}`,
  ],
  [
    'a name on its own line',
    `const {\n  User,\n  sequelize, // kept\n} = require('./models');\n`,
    `const {\n  sequelize, // kept\n} = require('./models');\n${CLIENT}`,
  ],
  ['a chain of variables', `const db = require('./models');\nconst User = db.User;\n`, CLIENT],
  ['a nested pattern', `const { sequelize: { models: { User } } } = require('./models');\n`, CLIENT],
  [
    'not an import that was unused before',
    `const fs = require('fs');\nconst { User } = require('./models');\n`,
    `const fs = require('fs');\n${CLIENT}`,
  ],
  ['a named import', `import db, { User } from './models';\n`, `import db from './models';\n${ESM_CLIENT}`],
  [
    'a default import',
    `import db, { sequelize } from './models';\nconst { User } = db;\n`,
    `import { sequelize } from './models';\n${ESM_CLIENT}`,
  ],
])('removes %s', async (_, before, after) => {
  expect(await converted(before + COUNT)).toBe(`${after}\nexports.n = () => prisma.user.count();\n`);
});

test('takes another name where `prisma` is in use', async () => {
  const text = await converted(`const { User } = require('./models');\n\nexports.n = (prisma) => User.count();\n`);
  expect(text).toBe(
    `const { prisma: prismaClient } = require('./prisma/client');\n\nexports.n = (prisma) => prismaClient.user.count();\n`,
  );
});

test('imports below a #! line when the file has no imports at the top', async () => {
  const text = await converted(
    `#!/usr/bin/env node\nexports.n = () => {\n  const { User } = require('./models');\n  return User.count();\n};\n`,
  );
  expect(text).toBe(`#!/usr/bin/env node\n${CLIENT}\nexports.n = () => {\n  return prisma.user.count();\n};\n`);
});

test('keeps every comment inside a call', async () => {
  const call = `User.findAll(/* a */ {\n  // b\n  attributes: ['id' /* c */], // d\n  where: { name /* e */ },\n  /* f */\n} /* g */)`;
  const text = await converted(
    `const { User } = require('./models');\nexports.x = (name) => ${call};\nexports.y = () => User.count(// h\n);\n`,
  );
  expect(
    text
      .match(/(?<=\/[/*] )[a-h]\b/g)
      ?.sort()
      .join(''),
  ).toBe('abcdefgh');
});

test('keeps the value of a template that spans lines', async () => {
  const template = '`one\r\n    two\n`';
  expect(
    await converted(
      `const { User } = require('./models');\r\nexports.x = async () => {\r\n  await User.create({ name: ${template} });\r\n};\r\n`,
    ),
  ).toContain(template);
});

test('new code takes the form of its file, and the rest of the file keeps every byte', async () => {
  const original = `const { User } = require('./models');

// ü 😀  odd   spacing
exports.find = async (name) => {
  const user = await User.findOne({
    where: { name },
    order: [['id', 'DESC']],
  });
  return   user;
};
`;
  const form = fc.record({
    lineEnd: fc.constantFrom('\n', '\r\n'),
    indent: fc.constantFrom('  ', '    ', '\t'),
    quote: fc.constantFrom("'", '"'),
    semicolon: fc.constantFrom(';', ''),
    bom: fc.constantFrom('', '\uFEFF'),
  });
  const saved = (text, { lineEnd, indent, quote, semicolon, bom }) =>
    bom +
    text
      .replace(/^( {2})+/gm, (spaces) => indent.repeat(spaces.length / 2))
      .replaceAll("'", quote)
      .replaceAll(';', semicolon)
      .replaceAll('\n', lineEnd);
  const expected = await converted(original);
  expect(expected).toContain(
    `    where: { name: matchOptionalText(name) },\n    orderBy: { id: 'desc' },\n  });\n  return   user;`,
  );
  await fc.assert(
    fc.asyncProperty(
      form,
      async (each) => void expect(await converted(saved(original, each))).toBe(saved(expected, each)),
    ),
    { seed: 1, numRuns: 20 },
  );
});
