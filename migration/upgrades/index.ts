import type { Upgrader } from './upgrade.js';

/** The older Prismas to move from. They have no rows to follow, so they need none of a `Run`. */
export const UPGRADES = {
  prisma1: { title: 'Prisma 1', load: async (): Promise<Upgrader> => (await import('./prisma1.js')).fromPrisma1 },
  'prisma2-preview': {
    title: 'the Prisma 2 preview',
    load: async (): Promise<Upgrader> => (await import('./prisma.js')).fromPreview,
  },
  prisma: { title: 'an earlier Prisma', load: async (): Promise<Upgrader> => (await import('./prisma.js')).fromPrisma },
};

export type OlderPrisma = keyof typeof UPGRADES;
