import path from 'node:path';
import { installPackages } from './packages.js';
import { REPOSITORY } from './repository.js';

export const OLDEST_PACKAGES = path.join(REPOSITORY, 'test/typescript/packages/node_modules');

export default function setup(): void {
  installPackages(OLDEST_PACKAGES);
}
