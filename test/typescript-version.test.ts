import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { convert } from '../index.js';
import { OLDEST_PACKAGES } from './support/oldest-typescript.js';
import { projectOf } from './support/projects.js';

const MODELS = {
  sequelize: `import { DataTypes, Sequelize } from 'sequelize';
    export const Jar = new Sequelize('postgres://localhost/app').define('Jar', { label: DataTypes.STRING });`,
  mongoose: `import { model, Schema } from 'mongoose';
    export const Jar = model('Jar', new Schema({ label: String }));`,
};

const tested = JSON.parse(fs.readFileSync(path.join(OLDEST_PACKAGES, 'typescript/package.json'), 'utf8')).version;

test.for([
  ['^4.9.5', undefined, true],
  ['~5.4.0', undefined, true],
  ['^5.1.0', '5.4.5', true],
  ['^5.1.0', undefined, false],
  ['^5.1.0', '5.9.3', false],
  ['5.5.2', undefined, false],
] as const)('TypeScript %s, installed as %s, is too old: %s', async ([typescript, version, isTooOld]) => {
  for (const models of Object.values(MODELS)) {
    const { root } = projectOf({
      'package.json': JSON.stringify({ devDependencies: { typescript } }),
      ...(version && { 'node_modules/typescript/package.json': JSON.stringify({ version }) }),
      'models.ts': models,
    });
    const { diagnostics, next } = await convert({ root, dryRun: true });
    expect(diagnostics.some(({ code }) => code === 'typescript-version')).toBe(isTooOld);
    expect(next.includes(`npm install --save-exact --save-dev typescript@${tested}`)).toBe(isTooOld);
  }
});
