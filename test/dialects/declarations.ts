import { expect, onTestFinished } from 'vitest';
import { convert } from '../../index.js';
import { writeFiles } from '../support/repository.js';
import { Workspace } from '../support/workspace.js';

const MODELS = (dialect: string): string => `import { DataTypes, Sequelize } from 'sequelize';

export const sequelize = new Sequelize({ dialect: '${dialect}', storage: 'app.db' });
export const Jar = sequelize.define('Jar', { sealed: DataTypes.BOOLEAN, serial: DataTypes.BIGINT });
export const clear = async (id: string) => void (await Jar.destroy({ where: { id } }));
`;

/** NestJS's starter sets `declaration`, under which the type of everything that is exported must have a name. */
export async function expectDeclarable(dialect: string, packages: Record<string, string>): Promise<void> {
  const compilerOptions = { strict: true, declaration: true, skipLibCheck: true, module: 'nodenext', types: ['node'] };
  const files = {
    'package.json': '{}',
    'tsconfig.json': JSON.stringify({ compilerOptions }),
    'app.ts': MODELS(dialect),
  };
  const workspace = new Workspace((root) => writeFiles(root, files), packages);
  onTestFinished(() => workspace.remove());
  const { sites } = await convert({ root: workspace.after });
  expect(sites).toMatchObject([{ status: 'converted' }]);
  await workspace.generateClient();
  await workspace.typeCheck(workspace.after);
}
