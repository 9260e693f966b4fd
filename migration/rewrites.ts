import { ts } from 'ts-morph';
import { grouped, unique } from '../analysis/collections.js';
import { MigrationError, type Location } from '../analysis/diagnostics.js';
import { Data } from '../analysis/flow/lists.js';
import type { FlowGraph } from '../analysis/flow/graph.js';
import { Outsider } from '../analysis/flow/outside.js';
import { Primitive } from '../analysis/flow/thing.js';
import { parse, syntaxError } from '../analysis/parsing.js';
import type { Project } from '../analysis/project.js';
import type { Source } from '../analysis/source.js';
import { rootOf, walk } from '../analysis/syntax.js';
import { keptFormatted } from '../client/formatting.js';
import type { Layout } from '../client/layout.js';
import { partsOf, type Replacement } from '../transforms/edits/code.js';
import { importsToKeep, type Definitions, type Removals } from '../transforms/edits/load-order.js';
import { existingImport, splice } from '../transforms/edits/splice.js';
import { removeUnusedImports, type Removal } from '../transforms/edits/unused-imports.js';
import { attempt, fault, Leave } from '../transforms/reasons.js';
import { replacementsOf, type Step } from '../transforms/units.js';
import type { Change } from './changes.js';
import { ownershipOf, regenerate } from './generated.js';
import type { HelperLibrary } from './orms/orm.js';
import { TODO, withTodos } from './todos.js';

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
      if (ts.isDecorator(node)) names.add(rootOf(node.expression).getText());
      if (ts.isTypeReferenceNode(node)) names.add(node.typeName.getText().split('.')[0]!);
      if (
        things.length > 0 &&
        !things.some((thing) => thing instanceof Outsider || thing instanceof Data || thing instanceof Primitive)
      )
        names.add(node.getText());
    });
  return names;
}

/** The new code of some steps cannot be printed, or does not parse. */
export class FaultyCode extends Error {
  readonly location: Location;
  readonly faults: Map<ts.Node, Leave>;

  constructor(source: Source, steps: Step[], cause: unknown) {
    super(`its new code is faulty: ${fault(cause).detail}`);
    this.location = { file: source.path, line: 1 };
    this.faults = new Map(steps.map(({ node }) => [node, new Leave('internal-error', this.message)]));
  }
}

function parsing(source: Source, text: string): string {
  const error = syntaxError(parse(source.path, text));
  if (error) throw new Leave('internal-error', `the file then ${error.message}`);
  return text;
}

export interface Rewriting {
  graph: FlowGraph;
  layout: Layout;
  definitions: Definitions;
  todos: boolean;
  isSelected(file: string): boolean;
}

/** Makes one file's new text. If that fails, it finds the steps to blame. */
function guarded<T>({ graph, layout }: Rewriting, source: Source, steps: Step[], make: () => T): T {
  try {
    return make();
  } catch (error) {
    const own = (step: Step): Replacement[] =>
      replacementsOf([step]).filter(({ node }) => node.getSourceFile() === source.tree);
    const editing = steps.filter((step) => own(step).length > 0);
    const failing = editing.filter(
      (step) => attempt(() => parsing(source, splice(graph.project, layout, source, own(step)))) instanceof Leave,
    );
    throw new FaultyCode(source, failing.length > 0 ? failing : editing, error);
  }
}

/** The new text of each file that has a converted site, without the imports that have become unused. */
function rewrittenTexts(rewriting: Rewriting, steps: Step[]): Map<Source, string> {
  const { graph, layout, definitions } = rewriting;
  const { project } = graph;
  const drafts = [...grouped(replacementsOf(steps), ({ node }) => project.sourceOf(node))].map(
    ([source, replacements]) =>
      guarded(rewriting, source, steps, () => {
        const text = splice(project, layout, source, replacements);
        const names = replacedNames(graph, replacements);
        return { source, text, names, removal: removeUnusedImports(source.path, text, names, () => false) };
      }),
  );
  const removals: Removals = new Map(drafts.map(({ source, removal }) => [source, new Set(removal.specifiers)]));
  const kept = importsToKeep(project, removals, definitions);
  return new Map(
    drafts.map(({ source, text, names, removal }) => {
      const keeps = kept.get(source);
      const final = (): Removal =>
        keeps ? removeUnusedImports(source.path, text, names, (specifier) => keeps.has(specifier)) : removal;
      return [source, guarded(rewriting, source, steps, () => parsing(source, final().text))];
    }),
  );
}

/** The changes to the user's own files. */
export async function sourceChanges(rewriting: Rewriting, steps: Step[]): Promise<Change[]> {
  const { graph, todos, isSelected } = rewriting;
  const texts = rewrittenTexts(rewriting, steps);
  for (const [source, text] of texts) texts.set(source, await keptFormatted(graph.project, source, text));
  for (const [source, own] of grouped(steps, ({ node }) => graph.project.sourceOf(node)))
    if (isSelected(source.path) && (todos || source.text.includes(TODO)))
      texts.set(source, withTodos(source, texts.get(source) ?? source.text, own, todos));
  return [...texts].flatMap(([{ path, text, encoding }, after]) =>
    after === text ? [] : { path, before: text, after, encoding },
  );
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
