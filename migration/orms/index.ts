import type { Reader } from './orm.js';

/** The ORMs to move from, by package name. Each is loaded only when a project has it. */
export const ORMS = {
  sequelize: { title: 'Sequelize', load: (): Promise<{ read: Reader }> => import('./sequelize.js') },
  mongoose: { title: 'Mongoose', load: (): Promise<{ read: Reader }> => import('./mongoose.js') },
};

export type Orm = keyof typeof ORMS;

export const ORM_NAMES = Object.keys(ORMS) as Orm[];
