import fs from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { grouped, unique } from '../analysis/collections.js';
import { standaloneModule } from '../client/standalone.js';
import { convert } from '../index.js';
import { isOurs } from '../migration/generated.js';
import { takeIn } from '../migration/intake.js';
import { Run } from '../migration/run.js';
import { withoutOldOrm } from '../transforms/ending/last-edits.js';
import { LastUses } from '../transforms/ending/last-uses.js';
import { OldFiles } from '../transforms/ending/old-files.js';
import { expectSameBehaviour, runCases } from './support/differential.js';
import { MONGODB_PACKAGES } from './support/mongodb/install.js';
import { WHY_NO_MONGODB } from './support/mongodb/rig.js';
import { REPOSITORY } from './support/repository.js';
import { Workspace } from './support/workspace.js';

/** Does to the generated files what `finish` does. The fixtures keep their old ORM, which makes their tables. */
async function detachClient(root) {
  const run = await Run.start(takeIn({ root }, false));
  const [{ graph }, { ending, layout }] = [run.decide(), run.migration];
  const generated = [...run.project.sources.values()].filter(({ text }) => isOurs(text));
  const successors = generated.flatMap((source) => {
    const { uses, problems } = new LastUses(graph, ending, new OldFiles(graph, ending, new Set()), source, true);
    const text = withoutOldOrm(run.project, layout, source, uses);
    expect([problems, text.includes(`'${ending.orm}'`)]).toEqual([[], false]);
    fs.writeFileSync(path.join(root, source.path), text);
    return uses.map(({ becomes }) => becomes).filter((each) => each.file);
  });
  for (const [file, own] of grouped(successors, (each) => each.file)) {
    const text = await standaloneModule(ending.orm, ending.version, file, unique(own.map(({ name }) => name)), layout);
    fs.writeFileSync(path.join(root, layout.path(file)), text);
  }
}

test.each(['postgresql/behaviour', ...(WHY_NO_MONGODB ? [] : ['mongodb/behaviour'])])(
  'the cases of %s do the same on a client without the old ORM',
  async (name) => {
    const workspace = Workspace.copyOf(path.join(REPOSITORY, 'fixtures', name, 'input'));
    onTestFinished(() => workspace.remove());
    const { provider } = await convert({ root: workspace.after });
    await detachClient(workspace.after);
    await workspace.generateClient(provider === 'mongodb' ? MONGODB_PACKAGES : undefined);
    const sides = await Promise.all(
      [workspace.before, workspace.after].map((root) => runCases(workspace, root, provider)),
    );
    // An error is of course no instance of the old ORM's classes any more, which is also what the case `handled` asks.
    for (const { outcomes } of sides) for (const { error } of Object.values(outcomes)) delete error?.classes;
    expectSameBehaviour(...sides, (title) => title.includes(' handled('));
  },
);
