import { describe, expect, test } from 'vitest';
import { convert, plan, rewrite, type Options } from '../index.js';
import { projectOf, TestProject } from './support/projects.js';

const DATASOURCE = 'datasource db {\n  provider = "postgresql"\n  url      = env("DATABASE_URL")\n}\n';
const SCHEMA = `${DATASOURCE}\nmodel User {\n  id Int @id\n}\n`;
const CLIENT = "const { PrismaClient } = require('@prisma/client');\nconst prisma = new PrismaClient();\n";
const PASS = 'prisma.$use((params, next) => next(params));\n';

const withClient = (code: string, files = {}): TestProject =>
  projectOf({ 'prisma/schema.prisma': SCHEMA, 'db.js': CLIENT + code, ...files });
const using = (body: string): string => `prisma.$use(async (params, next) => { ${body} });\n`;

describe('middleware that stays', () => {
  test.each([
    [using("if (params.action === 'delete') params.action = 'update'; return next(params);"), ['middleware-action']],
    [using("return next({ ...params, action: 'findFirst' });"), ['middleware-action']],
    [PASS + using("params['model'] = 'User'; return next(params);"), ['middleware-chain', 'middleware-action']],
    [using('audit(params); return next(params);'), ['middleware-params']],
    [using('if (params.runInTransaction) log(); return next(params);'), ['middleware-params']],
    [using('if (params.args) params.args.take = 1; return next(params);'), ['middleware-params']],
    [using("if (params.action === 'queryRaw') throw new Error(); return next(params);"), ['middleware-params']],
    [using('next(params);'), ['middleware-params']],
    [
      using('try { return await next(params); } catch { return next(params); }') + PASS,
      ['middleware-params', 'middleware-params'],
    ],
    [
      using('const row = await next(params); log(params.args); return row;') +
        using('hash(params.args.data); return next(params);'),
      ['middleware-params', 'middleware-params'],
    ],
    ["prisma.$use(require('./timing'));", ['middleware-function']],
    [`if (process.env.DEBUG) ${PASS}`, ['middleware-client']],
    [`module.exports = prisma;\n${PASS}`, ['middleware-client']],
    [`function seed() { return prisma.user.count(); }\nseed();\n${PASS}`, ['middleware-client']],
    [`${PASS}exports.watch = (client) => client.$on('query', log);`, ['middleware-chain']],
    [`${PASS}exports.add = (client) => client.$use(log);`, ['middleware-chain', 'middleware-client']],
    [`${PASS}// orm-to-prisma-ignore\n${PASS}`, ['middleware-chain', 'ignored']],
  ])('%s', async (code, reasons) => {
    const { sites, files } = await rewrite({ root: withClient(code).root });
    expect([sites.map((site) => site.status === 'left' && site.reason), files]).toEqual([reasons, []]);
  });

  test('where another file takes the client from the global', async () => {
    const code = `${CLIENT.replace('new', 'global.db || new')}global.db = prisma;\n${PASS}`;
    const { root } = withClient('', { 'db.js': code, 'job.js': 'global.db.user.count();' });
    expect((await plan({ root })).sites).toMatchObject([
      { reason: 'middleware-client', detail: expect.stringContaining('job.js:1') },
    ]);
  });

  test('gets a to-do comment, which goes once it moves', async () => {
    const project = withClient(using('audit(params); return next(params);'));
    await rewrite({ root: project.root, todos: true });
    expect(project.read('db.js')).toContain('// TODO(orm-to-prisma): $use stays (middleware-params)');
    project.write('db.js', project.read('db.js').replace('audit(params)', 'audit(params.args)'));
    await rewrite({ root: project.root });
    expect(project.read('db.js')).not.toMatch(/TODO|\$use/);
  });
});

test('a named middleware moves with its comments, and listeners stay on the plain client', async () => {
  const before = `import { Prisma, PrismaClient } from "@prisma/client"

const prisma = new PrismaClient()

/**
 * Logs each call.
 */
const logging: Prisma.Middleware = async (params, next) => {
	const query = \`\${params.action}
on \${params.model}\`
	if (!params.args) params.args = {}
	console.log({ model: params.model, query })
	return next(params)
}

prisma.$use(logging) // first
prisma.$on("warn", console.warn)

export default prisma
`;
  const after = `import { PrismaClient } from "@prisma/client"

const basePrisma = new PrismaClient()

const prisma = basePrisma.$extends({
	query: {
		/**
		 * Logs each call.
		 */
		// first
		async $allOperations({ model, operation, args, query: queryGiven }) {
			const query = \`\${operation}
on \${model}\`
			if (!args) args = {}
			console.log({ model, query })
			return queryGiven(args)
		},
	},
})
basePrisma.$on("warn", console.warn)

export default prisma
`;
  const project = projectOf({ 'prisma/schema.prisma': SCHEMA, 'db.ts': before.replaceAll('\n', '\r\n') });
  await rewrite({ root: project.root });
  expect(project.read('db.ts')).toBe(after.replaceAll('\n', '\r\n'));
});

describe('the command line', () => {
  test('gives a diff that git takes, and reports for reviewers', async () => {
    const project = withClient(PASS).commit();
    project.git(['apply'], (await project.run('convert', '--dry-run', '--report', 'pr.md', '--report', 'pr.html')).out);
    expect(project.read('pr.md')).toContain('Would convert 1 of 1 site');
    expect(project.read('pr.html')).toContain('an earlier Prisma to Prisma 7');
    expect((await project.run('convert')).out).toContain('Nothing to change.');
  });

  test('rewrites only the files that are named, and only in a clean tree', async () => {
    const project = withClient(PASS, { 'other.js': CLIENT + PASS }).commit();
    expect((await rewrite({ root: project.root, paths: ['other.js'] })).files).toEqual([
      { path: 'other.js', action: 'modified' },
    ]);
    await expect(rewrite({ root: project.root })).rejects.toMatchObject({ code: 'dirty-tree' });
    expect((await rewrite({ root: project.root, force: true })).sites).toMatchObject([
      { file: 'db.js', status: 'converted' },
    ]);
  });

  test.each([['check'], ['finish'], ['convert --camel-case'], ['rewrite --from prisma1']])(
    '%s is a wrong call',
    async (line) => {
      expect((await withClient(PASS).run(...line.split(' '))).code).toBe(2);
    },
  );

  test('leaves the adapter to the user where the URL names a schema', async () => {
    const project = withClient('', { '.env': 'DATABASE_URL=postgresql://app:hunter2@localhost/app?schema=shop' });
    const { out } = await project.run('convert');
    expect([project.read('db.js'), out.includes('db.js:2  driver-adapter'), out.includes('hunter2')]).toEqual([
      CLIENT,
      true,
      false,
    ]);
  });
});

describe('bad input', () => {
  const prisma1 = (text: string): [Record<string, string>, Options] => [
    { 'prisma.yml': 'datamodel: model.graphql', 'model.graphql': `type A {\n  id: ID! @id\n  ${text}\n}` },
    { provider: 'postgresql' },
  ];
  const preview = (text: string): [Record<string, string>, Options] => [
    { 'schema.prisma': `${DATASOURCE}${text}` },
    { from: 'prisma2-preview' },
  ];
  const cases: [string, [Record<string, string>, Options]][] = [
    ['model.graphql:3: this is not a Prisma 1 datamodel', prisma1('name String')],
    ['model.graphql:3: b has the type B, which is not declared', prisma1('b: B')],
    ['model.graphql:3: the default of n is no Int', prisma1('n: Int @default(value: "1) @id")')],
    ['model.graphql:3: the name in @db has a quote', prisma1('n: Int @db(name: "a\\"; --")')],
    ['model.graphql:3: @pgColumn describes a database', prisma1('n: Int @pgColumn(name: "m")')],
    ['model.graphql:3: A.x and A.y cannot be told', prisma1('x: A y: A z: A')],
    ['model.graphql:3: A.x is in a 1-1 relation', prisma1('x: A @relation(name: "R") y: A @relation(name: "R")')],
    ['prisma.yml:1: the docker-compose files do not tell', [prisma1('')[0], {}]],
    [
      'prisma.yml:2: the datamodel ../x.graphql is no file',
      [{ 'prisma.yml': 'secret: s\ndatamodel: ../x.graphql' }, {}],
    ],
    ['schema.prisma:6: A.a is part of a key that leads back to itself', preview('model A {\n  a A @id\n}')],
    [
      'schema.prisma:7: A.a points at a key of 1 columns, and names 2',
      preview('model A {\n  id Int @id\n  a A @map(["x", "y"])\n}'),
    ],
    ['schema.prisma:8: Prisma 7 refuses this schema', preview('model A {\n  id Int @id\n  a A?\n  b Text\n}')],
    ['pass --from prisma2-preview', [preview('model A {\n  id Int @id\n  a A?\n}')[0], {}]],
    [
      'schema.prisma:3: this URL has a password',
      [{ 'schema.prisma': SCHEMA.replace(/env.*/, '"postgresql://app:hunter2@localhost/app"') }, {}],
    ],
  ];

  test.each(cases)('%s', async (message, [files, options]) => {
    const project = projectOf(files);
    const before = project.contents();
    await expect(convert({ ...options, root: project.root })).rejects.toThrow(message);
    expect(project.contents()).toEqual(before);
  });
});
