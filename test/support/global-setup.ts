import type { TestProject } from 'vitest/node';
import { startRig, WHY_NO_MONGODB, type Rig } from './mongodb/rig.js';
import { startPostgres } from './postgres.js';

declare module 'vitest' {
  interface ProvidedContext {
    postgres: string;
    /** MariaDB or MySQL, and only under `npm run test:dialects`. */
    mysql: string;
    mongodb: Rig | undefined;
  }
}

export default async function setup(project: TestProject): Promise<() => Promise<void>> {
  const server = await startPostgres();
  project.provide('postgres', server.url);
  if (WHY_NO_MONGODB) console.warn(`The MongoDB tests are skipped: ${WHY_NO_MONGODB}.`);
  const mongodb = WHY_NO_MONGODB ? undefined : await startRig();
  if (mongodb?.rig.isStandIn) console.warn('mongod is not on the PATH, so the MongoDB tests use a stand-in.');
  project.provide('mongodb', mongodb?.rig);
  return async () => void (await Promise.all([server.stop(), mongodb?.stop()]));
}
