import { ORMS, type Orm } from './orms/index.js';
import { UPGRADES, type OlderPrisma } from './upgrades/index.js';

/** What a project moves from: another ORM, or an older Prisma. */
export type Origin = Orm | OlderPrisma;

export const ORIGINS: Record<Origin, { title: string }> = { ...ORMS, ...UPGRADES };

export const ORIGIN_NAMES = Object.keys(ORIGINS) as Origin[];

export const isOrm = (origin: Origin): origin is Orm => Object.hasOwn(ORMS, origin);

/** As in "Sequelize to Prisma". */
export const moveOf = (origin: Origin): string => `${ORIGINS[origin].title} to Prisma${isOrm(origin) ? '' : ' 7'}`;

export const siteMeaning = (origin: Origin): string =>
  `A site is a call ${isOrm(origin) ? 'that reaches the database' : 'of `$use`'}.`;

/** Whether the client is new, and so has to be told of the database. */
export const needsUrl = (origin: Origin): boolean => isOrm(origin) || origin === 'prisma1';
