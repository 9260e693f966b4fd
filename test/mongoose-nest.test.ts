// The parts of NestJS that the fixture cannot run.
import { expect, test } from 'vitest';
import { convert } from '../index.js';
import { outcomesOf, projectOf, TestProject } from './support/projects.js';

const SCHEMA = `import { MongooseModule, Prop, Schema, SchemaFactory } from '@nestjs/mongoose';
import { Document, Types } from 'mongoose';
@Schema() export class Player extends Document { @Prop() name: string; @Prop({ type: Types.ObjectId }) team: Types.ObjectId; }
export const feature = MongooseModule.forFeature([{ name: Player.name, schema: SchemaFactory.createForClass(Player) }]);`;

const gateway = (members: string, transport = 'socket.io'): TestProject =>
  projectOf({
    'package.json': JSON.stringify({ dependencies: { mongoose: '^8.0.0' } }),
    'schema.ts': SCHEMA,
    'gateway.ts': `import { ExecutionContext } from '@nestjs/common';
      import { InjectModel } from '@nestjs/mongoose';
      import { WebSocketGateway, WebSocketServer } from '@nestjs/websockets';
      import { Model } from 'mongoose';
      import { Server } from '${transport}';
      import { Player } from './schema';
      @WebSocketGateway() export class Lobby {
        @WebSocketServer() server: Server;
        constructor(@InjectModel(Player.name) private players: Model<Player>) {}
        ${members}
      }`,
  });

async function outcomes({ root }: TestProject, accept: string[] = []): Promise<string[]> {
  return outcomesOf(await convert({ root, accept, dryRun: true }));
}

test('Socket.IO sends a document as JSON, and the emit of ws does not', async () => {
  const announce = "async announce() { this.server.to('all').emit('joined', await this.players.findOne()); }";
  expect(await outcomes(gateway(announce))).toEqual(['converted']);
  expect(await outcomes(gateway(announce, 'ws'))).toEqual(['row-escapes']);
});

test("a document that a guard puts on a socket is followed into the gateway's hooks", async () => {
  const project = gateway(`
    async canActivate(context: ExecutionContext) { context.switchToWs().getClient().player = await this.players.findOne(); }
    async handleDisconnect(client) { await client.player.save(); }`);
  expect(await outcomes(project)).toEqual(['converted', 'converted']);
});

test('text is only taken for an id in a Mixed field once that is accepted', async () => {
  const project = gateway('count(team: string) { return this.players.countDocuments({ team }).exec(); }');
  expect(await outcomes(project)).toEqual(['uncast-id']);
  expect(await outcomes(project, ['uncast-id'])).toEqual(['converted']);
});
