import path from 'node:path';
import { installPackages } from '../packages.js';
import { newDatabaseName } from '../repository.js';
import { compilePreload, installOldEngine, MONGODB_PACKAGES, ownEngine } from './install.js';
import { MONGOD, startMongod } from './mongod.js';
import { startStandIn } from './server.js';

/** A MongoDB server, and the environment in which Prisma Client 6.19 can reach it. */
export interface Rig {
  url: string;
  env: Record<string, string>;
  isStandIn: boolean;
}

/** Why nothing can be run on MongoDB here, if that is so. */
export const WHY_NO_MONGODB =
  process.env.MONGODB_URL || (process.platform === 'linux' && process.arch === 'x64')
    ? undefined
    : "the tests' query engine runs only on Linux x64; set MONGODB_URL to use Prisma's own";

/** The server in MONGODB_URL with Prisma's own engine, or else the old engine with an installed server or the stand-in. */
export async function startRig(): Promise<{ rig: Rig; stop(): Promise<void> }> {
  installPackages(MONGODB_PACKAGES);
  const { MONGODB_URL: url } = process.env;
  if (url)
    return { rig: { url, env: { PRISMA_QUERY_ENGINE_LIBRARY: ownEngine() }, isStandIn: false }, stop: async () => {} };
  const [engine, server] = [installOldEngine(), await (MONGOD ? startMongod(MONGOD) : startStandIn())];
  const env = {
    PRISMA_QUERY_ENGINE_LIBRARY: engine,
    LD_LIBRARY_PATH: path.dirname(engine),
    NODE_OPTIONS: `--require ${JSON.stringify(compilePreload())}`,
  };
  return { rig: { url: server.url, env, isStandIn: !MONGOD }, stop: server.stop };
}

/** The environment for an application that has a new database of its own. */
export function withNewDatabase({ url, env }: Rig): Record<string, string> & { DATABASE_URL: string } {
  const name = newDatabaseName();
  return { ...env, DATABASE_URL: url.replace(/^([^/]+\/\/[^/?]+)[^?]*/, `$1/${name}`) };
}
