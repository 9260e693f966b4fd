import mongoose from 'mongoose';
import { temporaryFolder } from '../repository.js';
import { freePort, launch, programsNamed, type Server } from '../servers.js';

export const [MONGOD] = programsNamed('mongod');

/** Makes a new server a replica set of one, and fails until it has elected itself. */
async function requirePrimary(host: string): Promise<void> {
  const client = new mongoose.mongo.MongoClient(`mongodb://${host}`, {
    directConnection: true,
    serverSelectionTimeoutMS: 500,
  });
  try {
    const admin = client.db('admin');
    const { setName, isWritablePrimary } = await admin.command({ hello: 1 });
    // Without the journal's flush, a write does not wait for the disk.
    const config = { _id: 'test', members: [{ _id: 0, host }], writeConcernMajorityJournalDefault: false };
    if (!setName) await admin.command({ replSetInitiate: config });
    if (!isWritablePrimary) throw new Error('there is no primary yet');
  } finally {
    await client.close();
  }
}

/** A throwaway replica set on the loopback address. */
export async function startMongod(program: string): Promise<Server> {
  const [folder, port] = [temporaryFolder(), await freePort()];
  const flags = `--dbpath=. --port=${port} --bind_ip=127.0.0.1 --nounixsocket --replSet=test --wiredTigerCacheSizeGB=0.5 --quiet`;
  const host = `127.0.0.1:${port}`;
  const stop = await launch(program, flags.split(' '), { folder, probe: () => requirePrimary(host) });
  return { url: `mongodb://${host}`, stop };
}
