import path from 'node:path/posix';
import { ts } from 'ts-morph';
import type { Diagnostic } from '../../analysis/diagnostics.js';
import type { Project } from '../../analysis/project.js';
import { diagnostic, once } from '../../analysis/source.js';
import { variable } from '../../client/upgrade/modules.js';
import type { Provider } from '../../schema-converters/data-model.js';
import { hasAdapter, takesAdapter } from '../../transforms/middleware/adapter.js';
import { isNewClient, namesClientClass } from '../../transforms/middleware/clients.js';
import { nodesIn } from '../../transforms/middleware/search.js';
import { adapterAdvice } from './set-up.js';
import type { Connection } from './user-code.js';

/** Whether an adapter would reach other tables than Prisma's engine did, given the same URL. */
function readsUrlOtherwise(project: Project, home: string, provider: Provider, url: string): boolean {
  const files = ['.env', '.env.local', '.env.example', 'prisma/.env'].map(
    (file) => project.read(path.join(home, file)) ?? '',
  );
  return (
    provider === 'sqlite' ||
    [url, ...files].some((text) => /[?&]schema=(?!public\b)|\bprisma(\+postgres)?:\/\//.test(text))
  );
}

/** Which of the project's clients get a driver adapter. The others get a note with the code to add. */
export function planConnection(
  project: Project,
  home: string,
  provider: Provider,
  known: string | undefined,
  isNamed: (file: string) => boolean,
): Connection & { diagnostics: Diagnostic[] } {
  const url = known ?? variable('DATABASE_URL');
  const lacking = nodesIn(project, 'PrismaClient', isNewClient).filter((client) => !hasAdapter(client));
  const isSafe = known !== undefined && !readsUrlOtherwise(project, home, provider, url);
  const clients = lacking.filter(
    (client) => isSafe && takesAdapter(client) && isNamed(client.getSourceFile().fileName),
  );
  const isSubclass = (node: ts.Node): node is ts.Node =>
    ts.isHeritageClause(node) &&
    namesClientClass(node.types[0]!.expression) &&
    !/\badapter\b/.test(node.parent.getText());
  const advice = adapterAdvice(provider, url);
  const byHand = [
    ...lacking.filter((client) => !clients.includes(client)),
    ...nodesIn(project, 'PrismaClient', isSubclass),
  ];
  const added =
    "the driver now reads the URL: load .env before this line, and move Prisma's own parameters, such as schema and connection_limit, to the adapter";
  return {
    clients,
    provider,
    url,
    diagnostics: [
      ...byHand.map((node) => diagnostic('driver-adapter', node, advice)),
      ...once('adapter-added', clients, added),
    ],
  };
}
