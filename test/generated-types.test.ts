import { expect, onTestFinished, test } from 'vitest';
import { Project } from '../analysis/project.js';
import { Helpers } from '../client/sequelize/helpers.js';
import { Layout } from '../client/layout.js';
import { schema } from '../index.js';
import { readSequelizeModels } from '../schema-converters/sequelize/read.js';
import { writeFiles } from './support/repository.js';
import { Workspace } from './support/workspace.js';

const TYPES = [
  'INTEGER',
  'BIGINT',
  'FLOAT',
  'DECIMAL(5, 2)',
  'TEXT',
  'UUID',
  'BOOLEAN',
  'DATE',
  'DATEONLY',
  'TIME',
  'BLOB',
  "ENUM('a b')",
];

const columns = [...TYPES, 'JSONB', "ARRAY(DataTypes.ENUM('a b'))", 'ARRAY(DataTypes.BIGINT)'].flatMap(
  (type, index) => [
    `optional${index}: DataTypes.${type}`,
    `required${index}: { type: DataTypes.${type}, allowNull: false }`,
  ],
);

const strict = {
  strict: true,
  noUncheckedIndexedAccess: true,
  noUnusedLocals: true,
  noUnusedParameters: true,
  noImplicitReturns: true,
};
const compilerOptions = {
  ...strict,
  target: 'es2016',
  module: 'commonjs',
  declaration: false,
  types: ['node'],
  skipLibCheck: true,
};

test('the client and every helper for every column type compile in a strict project', async () => {
  const workspace = new Workspace((root) =>
    writeFiles(root, {
      'package.json': '{}',
      'tsconfig.json': JSON.stringify({ compilerOptions }),
      'models.ts': `import { DataTypes, Sequelize } from 'sequelize';
        export const Every = new Sequelize('postgres://localhost/app').define('Every', { ${columns} });`,
    }),
  );
  onTestFinished(() => workspace.remove());
  await schema({ root: workspace.after });
  const project = new Project(workspace.after);
  const { dataModel } = readSequelizeModels(project, {});
  const [model] = dataModel.models;
  const helpers = new Helpers(dataModel);
  const filtered = model.fields.filter(({ kind, list }) => kind !== 'json' && !list);
  const names = new Set([
    ...['new', 'newMany', 'inserted', 'changes', 'update', 'save'].map((role) => helpers.forModel(role, model)),
    ...['match', 'except', 'key', 'filter'].flatMap((role) => filtered.map((field) => helpers.forField(role, field))),
  ]);
  const layout = new Layout(project, project.sources.get('models.ts'));
  writeFiles(workspace.after, { [layout.path('helpers')]: await helpers.text([...names], layout) });
  await workspace.generateClient();
  expect(names.size).toBeGreaterThan(TYPES.length * 8);
  await expect(workspace.typeCheck(workspace.after)).resolves.toBeUndefined();
});
