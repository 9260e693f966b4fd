import { MONGODB_PACKAGES } from '../test/support/mongodb/install.js';
import { startRig, WHY_NO_MONGODB, withNewDatabase } from '../test/support/mongodb/rig.js';
import { createDatabase, startPostgres } from '../test/support/postgres.js';
import type { Request } from './tour.js';

export interface Example {
  /** Its folder under examples/. */
  name: string;
  requests: Request[];
  /** Where its version of Prisma is installed, if not with this repository's packages. */
  packages?: string;
  /** Starts a throwaway server. `newDatabase` gives the environment for an empty database on it. */
  start(): Promise<{ newDatabase(): Promise<Record<string, string>>; stop(): Promise<void> }>;
}

const BLOG_REQUESTS: Request[] = [
  ['POST', '/authors', { name: 'First', email: 'first@example.com' }],
  ['POST', '/authors', { name: 'Second', email: 'first@example.com' }],
  ['POST', '/authors', { email: 'third@example.com' }],
  ['POST', '/authors/1/profile', { bio: 'Writes about databases.' }],
  ['POST', '/posts', { title: 'Moving to Prisma', authorId: '1' }],
  ['POST', '/posts', { title: 'A draft', authorId: 1 }],
  ['POST', '/posts', { title: 'By nobody', authorId: 9 }],
  ['PUT', '/posts/1/publish'],
  ['PUT', '/posts/1/tags/orm'],
  ['PUT', '/posts/1/tags/orm'],
  ['GET', '/posts?search=prisma&limit=5'],
  ['GET', '/statistics'],
  ['DELETE', '/posts/2'],
  ['DELETE', '/posts/2'],
  ['GET', '/authors/1'],
  ['GET', '/authors/abc'],
];

const [COOK, RECIPE] = ['1', '2'].map((digit) => digit.padStart(24, '0'));

const COOKBOOK_REQUESTS: Request[] = [
  ['POST', '/cooks', { _id: COOK, name: 'First', email: 'First@example.com', password: 'hidden' }],
  ['POST', '/cooks', { name: 'Second', email: 'first@example.com' }],
  [
    'POST',
    '/recipes',
    { _id: RECIPE, title: 'Bread', minutes: '90', cook: COOK, ingredients: [{ name: 'flour', grams: 500 }] },
  ],
  ['POST', '/recipes', { title: 'Broth', minutes: 30.5 }],
  ['POST', '/recipes', { minutes: 0 }],
  ['GET', '/recipes?search=^br&limit=5'],
  ['PUT', `/recipes/${RECIPE}/likes`],
  ['PUT', `/recipes/${RECIPE}/tags/baking`],
  ['PUT', `/recipes/${RECIPE}/tags/baking`],
  ['PATCH', `/recipes/${RECIPE}`, { title: 'Rye bread' }],
  ['GET', `/recipes/${RECIPE}`],
  ['DELETE', `/cooks/${COOK}`],
  ['GET', `/recipes/${RECIPE}`],
  ['GET', `/recipes/${COOK}`],
  ['GET', '/recipes/abc'],
  ['GET', '/statistics'],
];

export const EXAMPLES: Record<string, Example> = {
  sequelize: {
    name: 'blog',
    requests: BLOG_REQUESTS,
    start: async () => {
      const { url, stop } = await startPostgres();
      return { newDatabase: async () => ({ DATABASE_URL: await createDatabase(url) }), stop };
    },
  },
  mongoose: {
    name: 'cookbook',
    requests: COOKBOOK_REQUESTS,
    packages: MONGODB_PACKAGES,
    start: async () => {
      if (WHY_NO_MONGODB) throw new Error(`This demo cannot run: ${WHY_NO_MONGODB}.`);
      const { rig, stop } = await startRig();
      return { newDatabase: async () => withNewDatabase(rig), stop };
    },
  },
};
