import { words } from '../collections.js';

export const WEB_FRAMEWORKS = words('express fastify');
export const ORMS = words('@prisma/client sequelize mongoose mongodb typeorm knex');

/** The packages that the analysis knows nothing about are one to it, which keeps the number of things small. */
export function kindOfOwner(owner: string): string {
  if (owner.includes('passport')) return 'passport';
  return owner === '' ||
    owner === 'socket.io' ||
    owner === 'error' ||
    owner === 'primitive' ||
    WEB_FRAMEWORKS.has(owner) ||
    ORMS.has(owner)
    ? owner
    : 'a package';
}
