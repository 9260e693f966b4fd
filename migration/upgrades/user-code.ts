import { MagicString } from 'magic-string';
import type { ts } from 'ts-morph';
import { unique } from '../../analysis/collections.js';
import type { Project } from '../../analysis/project.js';
import { styleOf } from '../../analysis/style.js';
import { keptFormatted } from '../../client/formatting.js';
import type { Provider } from '../../schema-converters/data-model.js';
import { namesIn } from '../../transforms/edits/splice.js';
import { removeUnusedImports } from '../../transforms/edits/unused-imports.js';
import { addAdapter } from '../../transforms/middleware/adapter.js';
import type { Chain } from '../../transforms/middleware/chain.js';
import { ChainWriter } from '../../transforms/middleware/write.js';
import type { Step } from '../../transforms/units.js';
import { changeTo, type Change } from '../changes.js';
import { withTodos } from '../todos.js';

/** The clients that get a driver adapter, and the code for its URL. */
export interface Connection {
  clients: ts.NewExpression[];
  provider: Provider;
  url: string;
}

/** The changes to the user's own files. Only the chains in the files of these sites are written. */
export async function codeChanges(
  project: Project,
  sites: Step[],
  chains: Chain[],
  todos: boolean,
  connection?: Connection,
): Promise<Change[]> {
  const nodes = [...sites.map(({ node }) => node), ...(connection?.clients ?? [])];
  const changes = unique(nodes.map((node) => project.sourceOf(node))).map(async (source) => {
    const { path, text, tree } = source;
    const isOwn = (node: ts.Node): boolean => node.getSourceFile() === tree;
    const [edited, style, names] = [new MagicString(text), styleOf(project, source), namesIn(tree)];
    const [steps, clients] = [sites.filter(({ node }) => isOwn(node)), connection?.clients.filter(isOwn) ?? []];
    if (clients.length > 0) addAdapter(edited, clients, connection!.provider, connection!.url, style, names);
    const writer = new ChainWriter(edited, style, names);
    for (const chain of chains) if (steps.length > 0 && isOwn(chain.statement)) writer.write(chain);
    // Prisma.Middleware may have been the last use of that namespace.
    const tidied = /\bPrisma\.Middleware/.test(text)
      ? removeUnusedImports(path, edited.toString(), new Set(['Prisma']), () => true).text
      : edited.toString();
    const after = await keptFormatted(project, source, tidied);
    return changeTo(source, steps.length > 0 ? withTodos(source, after, steps, todos) : after);
  });
  return (await Promise.all(changes)).flat();
}
