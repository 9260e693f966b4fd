import { once } from 'node:events';
import net from 'node:net';
import { deserialize, Double, serialize, type Document } from 'bson';
import type { Server } from '../servers.js';
import { describeError, runCommand } from './commands.js';
import { Store } from './store.js';

const [OP_REPLY, OP_QUERY, OP_MSG] = [1, 2004, 2013];
const [HAS_CHECKSUM, WANTS_NO_REPLY] = [1, 2];
const HEADER = 16;

const documentAt = (message: Buffer, start: number): Document =>
  deserialize(message.subarray(start, start + message.readInt32LE(start)));

/** An OP_MSG has one section with the command, and may have others that each hold a named list of documents. */
function commandIn(message: Buffer): Document {
  if (message.readInt32LE(12) === OP_QUERY) return documentAt(message, message.indexOf(0, HEADER + 4) + 9);
  let command: Document = {};
  const end = message.length - (message[HEADER]! & HAS_CHECKSUM ? 4 : 0);
  for (let start = HEADER + 5; start < end; start += message.readInt32LE(start) + 1) {
    if (message[start - 1] === 0) {
      command = { ...documentAt(message, start), ...command };
      continue;
    }
    const nameEnd = message.indexOf(0, start + 4);
    const list: Document[] = (command[message.toString('utf8', start + 4, nameEnd)] = []);
    for (let at = nameEnd + 1; at < start + message.readInt32LE(start); at += message.readInt32LE(at))
      list.push(documentAt(message, at));
  }
  return command;
}

function replyTo(message: Buffer, reply: Document): Buffer {
  const isLegacy = message.readInt32LE(12) === OP_QUERY;
  const [head, body] = [Buffer.alloc(HEADER + (isLegacy ? 20 : 5)), serialize(reply, { ignoreUndefined: true })];
  head.writeInt32LE(head.length + body.length, 0);
  head.writeInt32LE(message.readInt32LE(4), 8);
  head.writeInt32LE(isLegacy ? OP_REPLY : OP_MSG, 12);
  if (isLegacy) head.writeInt32LE(1, 32);
  return Buffer.concat([head, body]);
}

/**
 * A stand-in for MongoDB that speaks its wire protocol, in memory and on the loopback address. It has no collation,
 * BSON number types, text or geo search, or TTL, and its patterns are JavaScript's.
 */
export async function startStandIn(): Promise<Server> {
  const store = new Store();
  const sockets = new Set<net.Socket>();

  const answer = async (socket: net.Socket, message: Buffer): Promise<void> => {
    const reply = await runCommand(store, address, commandIn(message)).then(
      (result) => ({ ...result, ok: new Double(1) }),
      (error) => ({ ok: new Double(0), codeName: 'Error', ...describeError(error) }),
    );
    if (message.readInt32LE(12) === OP_QUERY || !(message[HEADER]! & WANTS_NO_REPLY))
      socket.write(replyTo(message, reply));
  };

  const server = net.createServer({ noDelay: true }, (socket) => {
    let pending = Buffer.alloc(0);
    sockets.add(socket);
    socket.on('close', () => sockets.delete(socket)).on('error', () => socket.destroy());
    socket.on('data', (bytes) => {
      pending = Buffer.concat([pending, bytes]);
      while (pending.length >= 4 && pending.length >= pending.readInt32LE(0)) {
        void answer(socket, pending.subarray(0, pending.readInt32LE(0)));
        pending = pending.subarray(pending.readInt32LE(0));
      }
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const address = `127.0.0.1:${(server.address() as net.AddressInfo).port}`;
  return {
    url: `mongodb://${address}`,
    stop: async () => {
      for (const socket of sockets) socket.destroy();
      await once(server.close(), 'close');
    },
  };
}
