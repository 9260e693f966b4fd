// The ways of defining Mongoose models other than `new Schema`.
import { expect, test } from 'vitest';
import { writeSchema } from './support/schemas.js';

const PACKAGE = { 'package.json': '{ "dependencies": { "mongoose": "^8.0.0" } }' };
const fieldsOf = (lines) => lines.filter((line) => /^\w/.test(line) && !/^(id|v) /.test(line));

test("NestJS's decorated classes are read", async () => {
  const { block, notes, report } = await writeSchema({
    ...PACKAGE,
    'schemas.ts': `import { Prop, raw, Schema, SchemaFactory } from '@nestjs/mongoose';
      import mongoose, { Document, Types } from 'mongoose';
      enum Size { Small = 's', Large = 'l' }
      @Schema({ _id: false }) class Collar { @Prop() colour: string; }
      @Schema() class Stamped extends Document { @Prop({ default: Date.now }) seenAt: Date; }
      @Schema({ collection: 'people' }) export class Owner { @Prop({ unique: true }) name: string; }
      @Schema({ discriminatorKey: 'kind' })
      export class Pet extends Stamped {
        @Prop({ enum: Size }) size: Size;
        @Prop([String]) tricks: string[];
        @Prop() collar: Collar;
        @Prop(raw({ city: String })) home: Record<string, string>;
        @Prop({ type: mongoose.Schema.Types.ObjectId, ref: Owner.name }) owner: Owner;
        @Prop({ type: Types.ObjectId, ref: () => Owner }) sitter: Types.ObjectId;
        unsaved: string;
      }
      @Schema() export class Dog { @Prop() barks: boolean; }
      export const [OwnerSchema, PetSchema, DogSchema] = [Owner, Pet, Dog].map((each) => SchemaFactory.createForClass(each));`,
    'app.module.ts': `import { Module } from '@nestjs/common';
      import { MongooseModule } from '@nestjs/mongoose';
      import { Dog, DogSchema, Owner, OwnerSchema, Pet, PetSchema } from './schemas';
      @Module({ imports: [
        MongooseModule.forFeature([{ name: Pet.name, schema: PetSchema, discriminators: [{ name: Dog.name, schema: DogSchema }] }]),
        MongooseModule.forFeatureAsync([{ name: Owner.name, useFactory: () => OwnerSchema.add({ nick: String }) }]),
      ] }) export class AppModule {}`,
  });
  expect(report.models.map(({ table }) => table)).toEqual(['people', 'pets']);
  expect(fieldsOf(block('Pet')).map((line) => line.replace(/ @.*/, ''))).toEqual([
    ...['seenAt DateTime?', 'size String?', 'tricks String[]', 'collar PetCollar?', 'home PetHome?'],
    ...['ownerId String?', 'owner Owner?', 'sitterId String?', 'sitter Owner?', 'kind String?', 'barks Boolean?'],
  ]);
  expect(block('PetCollar')).toEqual(['colour String?']);
  expect(block('Owner')).toEqual(expect.arrayContaining(['name String? @unique(map: "name_1")', 'nick String?']));
  expect(notes('uncast-id')).toEqual([expect.stringContaining('sitter')]);
});

test("Typegoose's classes are read", async () => {
  const { block, report } = await writeSchema({
    ...PACKAGE,
    'models.ts': `import { getModelForClass, index, modelOptions, prop, type Ref } from '@typegoose/typegoose';
      import { TimeStamps } from '@typegoose/typegoose/lib/defaultClasses';
      enum Role { Cook = 'cook', Waiter = 'waiter' }
      class Shift { @prop() day: Date; }
      @index({ name: 1, role: -1 })
      @modelOptions({ options: { customName: 'Colleague' } })
      class Worker extends TimeStamps {
        @prop({ required: true }) name: string;
        @prop({ enum: Role }) role: Role;
        @prop({ type: () => [Number], min: 0 }) scores: number[];
        @prop({ type: () => Shift }) shifts: Shift[];
        @prop({ type: () => String }) notes: Map<string, string>;
        @prop({ ref: () => Worker }) boss: Ref<Worker>;
        @prop({ ref: () => Site }) sites: Ref<Site>[];
      }
      class Site { @prop({ ref: () => Worker, localField: '_id', foreignField: 'sites' }) staff: Ref<Worker>[]; }
      export const Workers = getModelForClass(Worker);
      export const Sites = getModelForClass(Site, { schemaOptions: { collection: 'places' } });`,
  });
  expect(report.models.map(({ table }) => table)).toEqual(['colleagues', 'places']);
  expect(fieldsOf(block('Colleague')).map((line) => line.replace(/ @.*/, ''))).toEqual([
    ...['name String?', 'role String?', 'scores Float[]', 'shifts ColleagueShifts[]', 'notes Json?', 'bossId String?'],
    ...['boss Colleague?', 'sites String[]', 'createdAt DateTime?', 'updatedAt DateTime?', 'colleagues Colleague[]'],
  ]);
  expect(block('Colleague')).toEqual(
    expect.arrayContaining([
      '/// One of "cook", "waiter"',
      '/// Refers to Site',
      '@@index([name, role(sort: Desc)], map: "name_1_role_-1")',
    ]),
  );
  expect(fieldsOf(block('Site'))).toEqual([]);
});

test('a schema factory, a plugin that adds fields and loadClass are read', async () => {
  const { block, project } = await writeSchema({
    ...PACKAGE,
    'models.js': `const { Schema, model } = require('mongoose');
      const owned = (schema, { field }) => schema.add({ [field]: String });
      class Note { get shout() { return this.text.toUpperCase(); } }
      const make = (more) => new Schema({ text: String, ...more }).plugin(owned, { field: 'author' }).loadClass(Note);
      exports.Note = model('Note', make({ pinned: Boolean }));`,
  });
  expect(fieldsOf(block('Note'))).toEqual(['text String?', 'pinned Boolean?', 'author String?']);
  expect(project.read('prisma/models/Note.js')).toContain('return this.text.toUpperCase();');
});
