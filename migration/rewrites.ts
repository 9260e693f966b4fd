import { ts } from 'ts-morph';
import { entry, unique } from '../analysis/collections.js';
import { MigrationError } from '../analysis/diagnostics.js';
import { Data } from '../analysis/flow/objects.js';
import type { FlowGraph } from '../analysis/flow/graph.js';
import { Outsider } from '../analysis/flow/outside.js';
import { Primitive } from '../analysis/flow/thing.js';
import type { Project } from '../analysis/project.js';
import { parse, syntaxError, type Source } from '../analysis/source.js';
import { walk } from '../analysis/syntax.js';
import type { Layout } from '../client/layout.js';
import { partsOf, type Replacement } from '../transforms/edits/code.js';
import { importsToKeep, type Definitions, type Removals } from '../transforms/edits/load-order.js';
import { existingImport, splice } from '../transforms/edits/splice.js';
import { removeUnusedImports } from '../transforms/edits/unused-imports.js';
import type { Change } from './changes.js';
import { ownershipOf, regenerate } from './generated.js';
import type { HelperLibrary } from './orms/orm.js';

export function helpersIn(replacements: Replacement[]): string[] {
  const parts = replacements.flatMap(({ code }) => partsOf(code));
  return unique(parts.flatMap((part) => (part.kind === 'imported' && part.from === 'helpers' ? part.name : []))).sort();
}

/** The variables in the replaced code that hold models, operators and the like. They may now be unused. */
function replacedNames(graph: FlowGraph, replacements: Replacement[]): Set<string> {
  const names = new Set<string>();
  for (const replacement of replacements)
    walk(replacement.node, (node) => {
      const things = ts.isIdentifier(node) ? graph.thingsAt(node) : [];
      if (ts.isTypeReferenceNode(node)) names.add(node.typeName.getText().split('.')[0]!);
      if (
        things.length > 0 &&
        !things.some((thing) => thing instanceof Outsider || thing instanceof Data || thing instanceof Primitive)
      )
        names.add(node.getText());
    });
  return names;
}

/** A fault in a rule must stop the run before it can reach the user's files. */
function checked(source: Source, after: string): Change {
  const error = syntaxError(parse(source.path, after));
  if (error)
    throw new MigrationError(
      'internal-error',
      `the rewritten file would not parse (${error.message}). This is a fault in orm-to-prisma. Nothing was written.`,
      error,
    );
  return { path: source.path, before: source.text, after, encoding: source.encoding };
}

/** The new text of each file that has a converted site. */
export function sourceChanges(
  graph: FlowGraph,
  layout: Layout,
  all: Replacement[],
  definitions: Definitions,
): Change[] {
  const { project } = graph;
  const byFile = new Map<Source, Replacement[]>();
  for (const replacement of all) entry(byFile, project.sourceOf(replacement.node), () => []).push(replacement);
  const drafts = [...byFile].map(([source, replacements]) => {
    const text = checked(source, splice(project, layout, source, replacements)).after;
    const names = replacedNames(graph, replacements);
    return { source, text, names, removal: removeUnusedImports(source.path, text, names, () => false) };
  });
  const removals: Removals = new Map(drafts.map(({ source, removal }) => [source, new Set(removal.specifiers)]));
  const kept = importsToKeep(project, removals, definitions);
  return drafts.map(({ source, text, names, removal }) => {
    const keeps = kept.get(source);
    return checked(
      source,
      (keeps ? removeUnusedImports(source.path, text, names, (specifier) => keeps.has(specifier)) : removal).text,
    );
  });
}

/** The helpers file, with those that the new code calls and those that earlier runs have put to use. */
export async function helperChanges(
  project: Project,
  layout: Layout,
  helpers: HelperLibrary,
  replacements: Replacement[],
): Promise<Change[]> {
  const file = layout.path('helpers');
  const own = [...project.sources.values()].filter(({ text }) => ownershipOf(text) !== 'generated');
  const inUse = own.flatMap((source) =>
    [...existingImport(project, layout, source, 'helpers').locals.keys()].map((name) => {
      if (helpers.has(name)) return name;
      throw new MigrationError(
        'unknown-helper',
        `${name} is imported from ${file}, but today's models give no such helper. Nothing was written.`,
        { file: source.path, line: 1 },
      );
    }),
  );
  const names = unique([...inUse, ...(helpers.required ?? []), ...helpersIn(replacements)]).sort();
  return names.length > 0 ? regenerate(project, file, await helpers.text(names, layout)) : [];
}
