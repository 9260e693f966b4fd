// What `finish` does with files that are only partly the old ORM's.
import fs from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { convert, finish } from '../index.js';
import { migrationSql } from './support/drift.js';
import { projectOf } from './support/projects.js';
import { PACKAGES, writeFiles } from './support/repository.js';
import { databaseWith } from './support/schemas.js';
import { Workspace } from './support/workspace.js';

const compilerOptions = {
  ...{ target: 'es2021', module: 'commonjs', rootDir: 'src', outDir: 'dist', types: ['node'], skipLibCheck: true },
  ...{
    experimentalDecorators: true,
    emitDecoratorMetadata: true,
    noUnusedLocals: true,
    strictPropertyInitialization: false,
  },
};

const KEPT = `/** How a cat takes to visitors. */
export enum Mood {
  Calm = 'calm',
  Wild = 'wild',
}
`;

const NEST = {
  'package.json': '{ "dependencies": { "@nestjs/common": "10", "@nestjs/sequelize": "10", "sequelize": "6" } }',
  'tsconfig.json': JSON.stringify({ compilerOptions }),
  'src/cat.ts': `import { Column, DataType, Model, Table } from 'sequelize-typescript';

${KEPT}
@Table({ timestamps: false })
export class Cat extends Model {
  @Column(DataType.STRING) mood: Mood;
}
`,
  'src/cats.ts': `import { Injectable } from '@nestjs/common';
import { InjectModel } from '@nestjs/sequelize';
import { Cat, Mood } from './cat';

@Injectable()
export class Cats {
  constructor(@InjectModel(Cat) private readonly cats: typeof Cat) {}

  async adopt() {
    await this.cats.create({ mood: Mood.Calm });
    return this.cats.findAll();
  }
}
`,
  'src/settings.ts': `export const url = () => process.env.DATABASE_URL;\n`,
  'src/app.module.ts': `import { Module } from '@nestjs/common';
import { SequelizeModule } from '@nestjs/sequelize';
import { Cat } from './cat';
import { Cats } from './cats';
import { url } from './settings';

@Module({
  imports: [
    SequelizeModule.forRoot({ dialect: 'postgres', uri: url(), logging: false, autoLoadModels: true, synchronize: false }),
    SequelizeModule.forFeature([Cat]),
  ],
  providers: [Cats],
  exports: [SequelizeModule],
})
export class AppModule {}
`,
  'src/main.ts': `import { NestFactory } from '@nestjs/core';
import { AppModule } from './app.module';
import { Cats } from './cats';

void NestFactory.createApplicationContext(AppModule, { logger: ['error'] }).then(async (app) => {
  console.log(JSON.stringify(await app.get(Cats).adopt()));
  await app.close();
});
`,
};

test('a NestJS application loses its wiring, keeps its enum, and runs without the old ORM', async () => {
  const workspace = new Workspace((root) => writeFiles(root, NEST));
  onTestFinished(() => workspace.remove());
  const read = (file) => fs.readFileSync(path.join(workspace.after, file), 'utf8');
  await convert({ root: workspace.after });
  expect((await finish({ root: workspace.after })).problems).toEqual([]);
  expect(read('src/cat.ts')).toBe(KEPT);
  expect(read('src/app.module.ts')).toMatch(
    /imports: \[\s+PrismaModule,\s+\],\s+providers: \[Cats\],\s+exports: \[\],/,
  );
  expect(read('src/app.module.ts')).not.toContain('settings');

  const tables = await migrationSql(await databaseWith(), read('prisma/schema.prisma'));
  const run = async (root) => {
    await workspace.node(root, [path.join(PACKAGES, 'typescript/bin/tsc')]);
    return workspace.node(root, ['dist/main.js'], { DATABASE_URL: await databaseWith(tables) });
  };
  const [before] = await Promise.all([run(workspace.before), workspace.generateClient()]);
  workspace.uninstall('sequelize', 'sequelize-typescript');
  expect([before, await run(workspace.after)]).toEqual(Array(2).fill('[{"id":1,"mood":"calm"}]\n'));
});

async function finished(files) {
  const project = projectOf(files);
  await convert({ root: project.root });
  return { project, problems: (await finish({ root: project.root })).problems };
}

test.each([
  ['its tables are made at start', ', synchronize: false', '', 'set-up'],
  ['its wiring sets another module up', 'logging: false', 'logging: false, name: Env.forRoot()', 'other-work'],
])('a NestJS application is not finished while %s', async (_, old, replaced, code) => {
  const { problems } = await finished({
    ...NEST,
    'src/app.module.ts': NEST['src/app.module.ts'].replace(old, replaced),
  });
  expect(problems).toContainEqual(expect.objectContaining({ code, file: 'src/app.module.ts' }));
});

test('a decorated class goes, though another file makes its schema', async () => {
  const { project, problems } = await finished({
    'package.json': '{ "dependencies": { "mongoose": "8" } }',
    'cat.ts': "import { Prop, Schema } from '@nestjs/mongoose';\n@Schema() export class Cat { @Prop() name: string; }",
    'cats.module.ts': `import { Module } from '@nestjs/common';
import { MongooseModule, SchemaFactory } from '@nestjs/mongoose';
import { Cat } from './cat';
@Module({ imports: [MongooseModule.forFeature([{ name: 'Cat', schema: SchemaFactory.createForClass(Cat) }])] })
export class CatsModule {}`,
  });
  expect([problems, project.contents()['cat.ts']]).toEqual([[], undefined]);
  expect(project.read('cats.module.ts')).toContain('@Module({ imports: [] })');
});

const withExports = (exported, used) => ({
  'package.json': '{ "dependencies": { "mongoose": "8" } }',
  'names.ts': 'export const LONGEST = 9;\n',
  'user.ts': `import mongoose, { Document } from 'mongoose';
import { LONGEST } from './names';

${exported}
export default mongoose.model('User', new mongoose.Schema({ name: String }));
`,
  'app.ts': `${used}\n`,
});

test('what stays of a model file is what others use, and what that needs', async () => {
  const kept = "const HIDDEN = ['name'];\nexport const limits = { hidden: HIDDEN, most: LONGEST }; // for forms\n";
  const { project, problems } = await finished(
    withExports(
      `${kept}export const unused = 1;\nexport interface Saved extends Document {}`,
      "import User, { limits, Saved } from './user';\nexport const most = (User: number) => limits.most + User;",
    ),
  );
  expect([problems, project.read('user.ts')]).toEqual([[], `import { LONGEST } from './names';\n\n${kept}`]);
  expect(project.read('app.ts')).toMatch(/^import \{ limits \} from '\.\/user';\n/);
});

test.each([
  ["a type that extends the ORM's", 'export interface X extends Document {}', "import { X } from './user';\nlet x: X;"],
  [
    'a constant that is filled in later',
    "export const X = [];\nX.push('a');",
    "import { X } from './user';\nX.length;",
  ],
  ['a constant that a call gives', 'export const X = Math.random();', "import { X } from './user';\nf(X);"],
  [
    'a constant that is taken from the whole module',
    'export const X = 1;',
    "import * as all from './user';\nf(all.X);",
  ],
  ['a constant that is required', 'export const X = 1;', "const { X } = require('./user');\nf(X);"],
])('%s still needs its file', async (_, exported, used) => {
  expect((await finished(withExports(exported, used))).problems).toMatchObject([
    { code: 'still-needed', file: 'app.ts' },
  ]);
});
