import type { Project } from '../../analysis/project.js';
import { ADAPTER_PACKAGES, PRISMA_VERSION } from '../../client/prisma-7.js';
import { ADAPTERS } from '../../client/upgrade/modules.js';
import type { Provider } from '../../schema-converters/data-model.js';
import { setUpCommands } from '../next-steps.js';

export const installPrisma7 = (project: Project, home: string, provider: Provider): string[] =>
  setUpCommands(project, home, { version: PRISMA_VERSION, packages: ['@prisma/client', ADAPTER_PACKAGES[provider]] });

/** For a client that the user connects by hand. `url` is code. */
export function adapterAdvice(provider: Provider, url: string): string {
  const { name, settings } = ADAPTERS[provider];
  const schemaHint =
    provider === 'postgresql' ? '. A schema other than public goes in a second argument, { schema }' : '';
  return `Prisma 7 needs a driver adapter: new PrismaClient({ adapter: new ${name}(${settings(url)}) }), from ${ADAPTER_PACKAGES[provider]}${schemaHint}`;
}
