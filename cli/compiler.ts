// Takes the place of `ts-morph` in the bundle. Only its compiler is used, and the rest takes a tenth of a small run to load.
import { createRequire } from 'node:module';

const beside = createRequire(createRequire(import.meta.url).resolve('ts-morph'));

export const ts: unknown = beside('@ts-morph/common/dist/typescript.js');
