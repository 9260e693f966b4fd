import fs from 'node:fs';
import path from 'node:path';
import { ts } from 'ts-morph';
import { run } from '../packages.js';
import { REPOSITORY, temporaryFolder, writeFiles } from '../repository.js';

/** Prisma 6 and the other versions of Mongoose. They are kept apart from Prisma 7. */
export const MONGODB_PACKAGES = path.join(REPOSITORY, 'test/mongodb/packages/node_modules');

/** The last official query engine that ships inside an npm package. Later ones are downloaded. */
const ENGINE_PACKAGE = '@prisma/internals@4.7.1';

/** The engine links OpenSSL 1.1, which today's systems lack. Plain TCP never calls it, so stubs that abort will do. */
function buildOpenSslStubs(folder: string): void {
  const symbols = String(run(folder, 'objdump', '-T', 'engine.so.node'))
    .split('\n')
    .flatMap((line) => (line.includes('OPENSSL_1_1_0') ? line.split(/\s+/).slice(-1) : []));
  const functions = symbols.map((name) => `void ${name}(void) { abort(); }`);
  fs.writeFileSync(path.join(folder, 'stubs.c'), ['#include <stdlib.h>', ...functions].join('\n'));
  fs.writeFileSync(path.join(folder, 'stubs.map'), 'OPENSSL_1_1_0 { global: *; };');
  for (const name of ['libssl.so.1.1', 'libcrypto.so.1.1'])
    run(folder, 'gcc', '-shared', '-fPIC', `-Wl,--version-script=stubs.map,-soname,${name}`, '-o', name, 'stubs.c');
}

/** Gives the path of the 4.7.1 engine. The libraries that it needs lie beside it. */
export function installOldEngine(): string {
  const folder = path.join(MONGODB_PACKAGES, '.engine');
  if (!fs.existsSync(folder)) {
    const work = temporaryFolder();
    const archive = String(run(work, 'npm', 'pack', '--silent', '--ignore-scripts', ENGINE_PACKAGE)).trim();
    const member = /^.*libquery_engine-debian.*$/m.exec(String(run(work, 'tar', '-tzf', archive)))![0];
    fs.writeFileSync(path.join(work, 'engine.so.node'), run(work, 'tar', '-xzOf', archive, member));
    fs.rmSync(path.join(work, archive));
    buildOpenSslStubs(work);
    fs.cpSync(work, folder, { recursive: true });
    fs.rmSync(work, { recursive: true });
  }
  return path.join(folder, 'engine.so.node');
}

/** Gives the path of preload.ts as CommonJS, which any process can load without a TypeScript loader. */
export function compilePreload(): string {
  const folder = path.join(MONGODB_PACKAGES, '.preload');
  const compilerOptions = { module: ts.ModuleKind.CommonJS, target: ts.ScriptTarget.ES2022 };
  const files = ['preload', 'protocol'].map((name) => {
    const source = fs.readFileSync(path.join(import.meta.dirname, `${name}.ts`), 'utf8');
    return [`${name}.js`, ts.transpileModule(source, { compilerOptions }).outputText] as const;
  });
  // Another run may be loading them just now.
  const isCurrent = ([name, text]: readonly [string, string]): boolean =>
    fs.existsSync(path.join(folder, name)) && fs.readFileSync(path.join(folder, name), 'utf8') === text;
  writeFiles(folder, Object.fromEntries(files.filter((file) => !isCurrent(file))));
  return path.join(folder, 'preload.js');
}

/** Prisma 6.19's own engine. It is never downloaded from here. */
export function ownEngine(): string {
  const folder = path.join(MONGODB_PACKAGES, '@prisma/engines');
  const fetched = fs.readdirSync(folder).find((name) => /query_engine.*\.node$/.test(name));
  const engine = process.env.PRISMA_QUERY_ENGINE_LIBRARY ?? (fetched && path.join(folder, fetched));
  if (engine) return engine;
  throw new Error(
    `MONGODB_URL is set, so Prisma 6.19's query engine is needed. Name it in PRISMA_QUERY_ENGINE_LIBRARY, or let Prisma download it: node ${path.join(folder, 'scripts/postinstall.js')}`,
  );
}
