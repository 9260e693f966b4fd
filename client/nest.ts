import type { Layout } from './layout.js';
import type { Library } from './library.js';

/** Lets the helpers give the client to NestJS's injector. */
export function addNestModule(library: Library, layout: Layout): void {
  library.add(`import { Module } from '@nestjs/common';

/** The client, as NestJS injects it. */
class PrismaService extends (Object as unknown as new () => typeof prisma) {}

@Module({ providers: [{ provide: PrismaService, useFactory: () => prisma }], exports: [PrismaService] })
class PrismaModule {}`);
  library.importFrom(layout.specifier('client', layout.path('helpers')), ['prisma']);
}
