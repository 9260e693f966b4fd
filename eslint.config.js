import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** A folder imports only from those after it. */
const LAYERS = ['cli', 'migration', 'transforms', 'client', 'schema-converters', 'analysis'];

const layering = LAYERS.map((layer, index) => ({
  files: [`${layer}/**/*.ts`],
  rules: {
    '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    'no-restricted-imports': [
      'error',
      {
        patterns: [...LAYERS.slice(0, index), 'test', 'demo'].map((above) => ({
          regex: `^(\\.\\./)+${above}/`,
          message: `${layer}/ may import only from the folders below it.`,
        })),
      },
    ],
  },
}));

export default defineConfig(
  { ignores: ['dist', 'fixtures', '**/node_modules'] },
  js.configs.recommended,
  typescript.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: { '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }] },
  },
  { files: ['examples/**', '**/*.cjs'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  // The user's functions are copied as they are, and must compile whatever they take.
  { files: ['client/runtime/mongoose/shapes.ts'], rules: { '@typescript-eslint/no-explicit-any': 'off' } },
  layering,
);
