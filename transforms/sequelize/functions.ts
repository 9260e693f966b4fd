import { ts } from 'ts-morph';
import { isPath } from '../../analysis/effects.js';
import { FlowGraph } from '../../analysis/flow/graph.js';
import { isImportCall } from '../../analysis/imports.js';
import type { Project } from '../../analysis/project.js';
import { bindingOf, referencesTo } from '../../analysis/scope.js';
import { where, type Source } from '../../analysis/source.js';
import { isWithin, unwrap, walk } from '../../analysis/syntax.js';
import type { Layout } from '../../client/layout.js';
import { Helpers } from '../../client/sequelize/helpers.js';
import type { Followed, Rewritten } from '../../schema-converters/model-code.js';
import { usesOfThis } from '../../schema-converters/sequelize/carrier.js';
import type { SequelizeModels } from '../../schema-converters/sequelize/read.js';
import { droppedBy, rewrittenBody } from '../carried-code.js';
import type { Replacement } from '../edits/code.js';
import { attempt, leave, Leave } from '../reasons.js';
import { mayReach } from './error-handlers.js';
import { SequelizeDomain } from './flow/domain.js';
import { Rewriter } from './rewriter.js';

/** `const { Post } = sequelize.models;` goes when all the uses of its names do. */
function unusedAliases({ node }: Followed, replacements: Replacement[]): Replacement[] {
  const [isDropped, found] = [droppedBy(replacements), [] as Replacement[]];
  walk(node.body!, (statement) => {
    const [only, ...others] = ts.isVariableStatement(statement) ? statement.declarationList.declarations : [];
    const value = only?.initializer && unwrap(only.initializer);
    if (!only || !value || others.length > 0 || !(isPath(value) || (ts.isCallExpression(value) && isImportCall(value))))
      return;
    const uses: ts.Node[] = [];
    walk(
      only.name,
      (name) => void (ts.isIdentifier(name) && bindingOf(name) === name && uses.push(...referencesTo(name))),
    );
    if (uses.length > 0 && uses.every(isDropped)) found.push({ node: statement, code: '' });
  });
  return found;
}

/** The changes to the copy of one function. Leaves it if any part must stay, or if its rows will not do where they go. */
export function rewriteFunction(followed: Followed, rewriter: Rewriter): Replacement[] {
  const { node, role, name } = followed;
  const { reader } = rewriter;
  const { sites, builds, staticCalls } = reader.findings;
  const inside = (nodes: Iterable<ts.Node>): ts.CallExpression[] =>
    [...nodes].filter((each) => isWithin(each, node)) as ts.CallExpression[];
  const queries = inside([...sites.keys(), ...builds]).filter((each) => reader.queryAt(each));
  const rewritten = [
    ...queries.flatMap((each) => rewriter.query(each)),
    ...inside(staticCalls.keys()).flatMap((each) => rewriter.staticCall(each)),
  ];
  const stranger = rewritten.find((each) => !isWithin(each.node, node.body!));
  if (stranger) leave('model-code', `a query lies outside the body of its function, at ${where(stranger.node)}`);
  const replacements = [...rewritten, ...unusedAliases(followed, rewritten)];
  const isDropped = droppedBy(replacements);
  const usesThis = usesOfThis(node, ts.SyntaxKind.ThisKeyword).some((part) => !isDropped(part));
  const hasRow = (role === 'method' || role === 'validator') && !ts.isArrowFunction(node);
  if (!hasRow && usesThis) leave('model-code', `${name} uses the model itself`);
  const isEarly = role === 'validator' || (role === 'hook' && /^before(Create|Save)$|Validate$/.test(name));
  if (isEarly && rewriter.savesGiven(node)) leave('model-code', `${name} saves a row that may not be stored yet`);
  rewriter.modelRows.checkGiven(node);
  return replacements;
}

/** A helper that the function calls is copied as it is, so it must make no query. */
function requireOwnQueries({ node }: Followed, { reader }: Rewriter): void {
  for (const site of reader.findings.sites.keys())
    if (!reader.findings.followedAround(site) && mayReach(reader.graph, site, node))
      leave('model-code', `it calls a function that makes the query at ${where(site)}`);
}

/** The files that the models load: those that lead to Sequelize, and two imports on. What lies beyond is unknown code. */
function nearModels(project: Project, homes: Source[]): Source[] {
  const loaded = [...project.withDependencies(homes)];
  const linked = project.withDependents([...homes, ...loaded.filter((each) => project.importOf(each, 'sequelize'))]);
  const onward = (sources: Source[]): Source[] => [
    ...sources,
    ...sources.flatMap((each) => project.dependenciesOf(each)),
  ];
  const near = new Set(onward(onward(loaded.filter((each) => linked.has(each)))));
  return loaded.filter((each) => near.has(each));
}

/** Tries each function that is not carried over yet. Says whether any now has a body. */
function carryRound(
  project: Project,
  models: SequelizeModels,
  layout: Layout,
  bodies: Map<ts.Node, Rewritten>,
): boolean {
  const all = models.dataModel.models.flatMap((model) =>
    model.code.gap ? [] : [...model.code.followed, ...model.code.waiting].map((followed) => ({ followed, model })),
  );
  // One that several models share would need a body for each.
  const own = all.filter(({ followed }) =>
    all.every((other) => other.followed === followed || other.followed.node !== followed.node),
  );
  const waiting = own.filter(({ followed }) => !bodies.has(followed.node));
  if (waiting.length === 0) return false;
  const homes = [...models.replayed, ...own.map(({ followed }) => followed.node)].map((node) => project.sourceOf(node));
  const generated = new Set([layout.path('client'), layout.path('helpers')]);
  const isGenerated = (file: string): boolean => file.startsWith(layout.path('client').replace(/[^/]+$/, ''));
  const graph = new FlowGraph(project, new Set(nearModels(project, homes).filter(({ path }) => !isGenerated(path))));
  const domain = new SequelizeDomain(graph, models, generated);
  for (const { followed, model } of own) {
    domain.follow(followed, model);
    // Whoever calls it here, others may give it anything.
    if (followed.role === 'method' || followed.role === 'static')
      graph.functionAt(followed.node).callFromOutside('', followed.node);
  }
  graph.solve(domain);
  const rewriter = new Rewriter(graph, domain, new Helpers(models.dataModel), new Set());
  const before = bodies.size;
  for (const { followed, model } of waiting) {
    const replacements = attempt(() => (requireOwnQueries(followed, rewriter), rewriteFunction(followed, rewriter)));
    if (replacements instanceof Leave) continue;
    const body = rewrittenBody(followed.node, replacements, layout, layout.modelPath(model.name));
    bodies.set(followed.node, { ...body, isDropped: droppedBy(replacements) });
  }
  return bodies.size > before;
}

/**
 * Carries over the statics, and the methods, hooks and validators that make queries. It looks only at the models' own
 * code, so that a copy does not come and go as its callers change. One function may need another, hence the rounds.
 */
export function carryFunctions(project: Project, models: SequelizeModels, layout: Layout): void {
  const bodies = new Map<ts.Node, Rewritten>();
  while (carryRound(project, models, layout, bodies)) models.carry(bodies);
}
