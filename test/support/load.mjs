import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { pathToFileURL } from 'node:url';

const require = createRequire(path.resolve('package.json'));

/** NestJS injects by the types that TypeScript records for decorators. tsx records none. */
const needsMetadata =
  fs.existsSync('tsconfig.json') && fs.readFileSync('tsconfig.json', 'utf8').includes('emitDecoratorMetadata');
if (needsMetadata) {
  const ts = require('typescript');
  const compilerOptions = {
    module: 'commonjs',
    target: 'es2021',
    experimentalDecorators: true,
    emitDecoratorMetadata: true,
  };
  require.extensions['.ts'] = (module, fileName) =>
    module._compile(
      ts.transpileModule(fs.readFileSync(fileName, 'utf8'), { compilerOptions, fileName }).outputText,
      fileName,
    );
}

export async function load(file) {
  if (needsMetadata) return require(path.resolve(file));
  const module = await import(pathToFileURL(path.resolve(file)).href);
  return module.default ?? module;
}

export const loadApplication = () => load(fs.readdirSync('.').find((file) => file.startsWith('app.')));
