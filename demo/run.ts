// Converts a copy of an example application, and runs it before and after on a throwaway database.
import fs from 'node:fs';
import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { lookUp } from '../analysis/collections.js';
import { summary } from '../cli/summary.js';
import { convert } from '../index.js';
import { REPOSITORY } from '../test/support/repository.js';
import { Workspace } from '../test/support/workspace.js';
import { EXAMPLES } from './examples.js';
import { tour } from './tour.js';

const section = (title: string, text: string): void => console.log(`\n=== ${title} ===\n\n${text.trimEnd()}`);

const example = lookUp(EXAMPLES, process.argv[2] ?? 'sequelize');
if (!example) {
  console.error(`Usage: npm run demo -- [${Object.keys(EXAMPLES).join('|')}]`);
  process.exit(2);
}

const server = await example.start();
const workspace = Workspace.copyOf(path.join(REPOSITORY, 'examples', example.name));
try {
  const root = workspace.after;
  const { diff = '' } = await convert({ root, dryRun: true });
  const report = await convert({ root });
  section('prisma/schema.prisma', fs.readFileSync(path.join(root, 'prisma/schema.prisma'), 'utf8'));
  section(
    'The rewritten files',
    diff
      .split(/^(?=diff --git)/m)
      .filter((patch) => !patch.includes('\nnew file mode'))
      .join(''),
  );
  section('orm-to-prisma convert', summary('convert', report));

  await workspace.generateClient(example.packages);
  const before = await tour(workspace.before, await server.newDatabase(), example.requests);
  const after = await tour(root, await server.newDatabase(), example.requests);
  const same = before.map((exchange, index) => isDeepStrictEqual(exchange, after[index]));
  const lines = before.map(({ request, status, body }, index) => {
    const line = `${request.replace(/0{23}/, '…').padEnd(34)} ${status} ${JSON.stringify(body)}`;
    return same[index]
      ? `same       ${line.slice(0, 108)}`
      : `DIFFERENT  ${line}\n           after: ${JSON.stringify(after[index])}`;
  });
  section(
    'Before and after',
    `${lines.join('\n')}\n\n${same.filter(Boolean).length} of ${same.length} answers are the same.`,
  );
  process.exitCode = same.every(Boolean) ? 0 : 1;
} finally {
  await server.stop();
  workspace.remove();
}
