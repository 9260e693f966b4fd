import path from 'node:path/posix';
import { ts } from 'ts-morph';
import { FlowGraph } from '../../analysis/flow/graph.js';
import { PlainObject } from '../../analysis/flow/objects.js';
import type { Project } from '../../analysis/project.js';
import { referencesTo } from '../../analysis/scope.js';
import { where } from '../../analysis/source.js';
import { contains, isWithin, walk } from '../../analysis/syntax.js';
import type { Layout } from '../../client/layout.js';
import type { DocumentHelpers } from '../../client/mongoose/helpers.js';
import { documentType, type Collection } from '../../schema-converters/document-model.js';
import type { Deferred } from '../../schema-converters/mongoose/carrier.js';
import type { MongooseModels } from '../../schema-converters/mongoose/read.js';
import { selfTypesIn } from '../../schema-converters/mongoose/self-types.js';
import { droppedBy, rewrittenBody, type Body } from '../carried-code.js';
import type { Replacement } from '../edits/code.js';
import { attempt, leave, Leave } from '../reasons.js';
import type { Strays } from '../unfollowed-uses.js';
import { DocumentUses } from './document-uses.js';
import { DocumentThing } from './flow/document.js';
import { MongooseDomain } from './flow/domain.js';
import { isSelf, isThisOf } from './flow/self.js';
import { SiteReader } from './reader.js';
import { Rewriter } from './rewriter.js';
import { noteWatchers } from './spies.js';
import { findStrays } from './strays.js';
import { writeUniqueChecks } from './unique-checks.js';

export interface FunctionInput {
  project: Project;
  models: MongooseModels;
  layout: Layout;
  helpers: DocumentHelpers;
}

/** `const Post = this;` goes when all its uses do. */
function unusedAliases({ node, role }: Deferred, replacements: Replacement[]): Replacement[] {
  const [isDropped, found] = [droppedBy(replacements), [] as Replacement[]];
  walk(node.body!, (statement) => {
    const [only, ...others] = ts.isVariableStatement(statement) ? statement.declarationList.declarations : [];
    if (!only?.initializer || others.length > 0 || !ts.isIdentifier(only.name)) return;
    const isModel =
      (role === 'static' && isSelf(only.initializer, node)) ||
      /^(this\.constructor|(\w+\.)*\$?model\(['"]\w+['"]\))$/.test(only.initializer.getText());
    if (isModel && referencesTo(only.name).every(isDropped)) found.push({ node: statement, code: '' });
  });
  return found;
}

/** Rewrites one function for its model, and checks what becomes of the documents in it. Leaves it if any part must stay. */
export function rewriteFunction(
  deferred: Deferred,
  shared: SiteReader,
  strays: Strays,
  { layout, helpers }: FunctionInput,
  isRetyped: (type: ts.Node) => boolean = () => false,
): Body & { replacements: Replacement[] } {
  const { node, role } = deferred;
  const model = deferred.model as Collection;
  const reader = shared.focusedOn(deferred);
  const rewriter = new Rewriter(reader, helpers);
  const { findings, builds, staticCalls } = reader.domain;
  const inside = (nodes: Iterable<ts.Node>): ts.CallExpression[] =>
    [...nodes].filter((each) => isWithin(each, node)) as ts.CallExpression[];
  const sites = inside(findings.sites.keys()).map((each) => findings.sites.get(each)!);
  const rewritten = [
    ...sites.flatMap((site) => rewriter.site(site)),
    ...inside(builds).flatMap((build) => rewriter.build(build)),
    ...inside(staticCalls.keys()).flatMap((call) => rewriter.staticCall(call)),
  ];
  const partners = sites.flatMap((site) => reader.constants.partnersOf(site.node));
  const stranger = [...partners, ...rewritten.map((each) => each.node)].find((each) => !isWithin(each, node.body!));
  if (stranger) leave('dynamic-filter', `a part of it lies outside its function, at ${where(stranger)}`);

  const retyped =
    role === 'static' ? [] : selfTypesIn(node.body!).map((type) => ({ node: type, code: documentType(model) }));
  const replacements = [...rewritten, ...retyped, ...unusedAliases(deferred, rewritten)];
  const isDropped = droppedBy(replacements);
  if (role === 'static' && contains(node, (part) => isThisOf(part, node) && !isDropped(part)))
    leave('unknown-method', `${deferred.name} uses the model itself`);
  // The copy has no return type and no `this` parameter.
  const isKeptType = (type: ts.Node): boolean =>
    type !== node.type && !isDropped(type) && (type.parent as ts.ParameterDeclaration).name?.getText() !== 'this';
  // Without a caller, what the function returns counts as leaked at the function itself.
  const uses = new DocumentUses(
    reader,
    strays,
    (use) =>
      use.node === node ||
      (use.kind === 'member' && isDropped(use.node)) ||
      (use.kind === 'typed' && (!isKeptType(use.node) || isRetyped(use.node))),
  );
  uses.check(node, model);
  for (const site of sites) uses.check(site.node, rewriter.queryOf(site).model);
  for (const build of inside(builds)) uses.check(build, rewriter.modelAt(build.expression));
  return { ...rewrittenBody(node, replacements, layout, layout.modelPath(model.name)), replacements };
}

/** A helper that the function calls is copied as it is, so it must not save or remove a document. */
function requireOwnOperations({ node }: Deferred, domain: MongooseDomain): void {
  for (const [origin, uses] of domain.findings.uses)
    for (const use of isWithin(origin, node) ? uses : [])
      if (use.kind === 'operation' && !domain.isInFollowed(use.node))
        leave('row-needs-instance', `${use.name} is used at ${where(use.node)}`);
}

function givesDocuments(graph: FlowGraph, { node }: Deferred): boolean {
  const things = new Set(graph.functionAt(node).returned.things);
  for (const thing of things) if (thing instanceof PlainObject) for (const part of thing.contents) things.add(part);
  return [...things].some((thing) => thing instanceof DocumentThing);
}

/** Tries each function that is not carried over yet. Says whether any now is. */
function carryRound(input: FunctionInput): boolean {
  const { project, models, layout } = input;
  const waiting = models.deferred.filter(({ carried }) => !carried);
  if (waiting.length === 0) return false;
  const linked = project.withDependents(
    [...project.sources.values()].filter((each) => project.importOf(each, 'mongoose')),
  );
  const homes = new Set(models.deferred.map(({ node }) => project.sourceOf(node)));
  const sources = [...project.withDependencies(homes)].filter(
    (each) => homes.has(each) || (linked.has(each) && !each.path.startsWith(`${path.dirname(layout.path('client'))}/`)),
  );
  const graph = new FlowGraph(project, new Set(sources));
  const domain = new MongooseDomain(graph, models, layout, models.deferred, true);
  graph.solve(domain);
  const [strays, reader] = [findStrays(graph, domain), new SiteReader(graph, domain, new Set())];
  noteWatchers(graph, domain);
  // The graph has taken the waiting methods to be lost, so nothing is carried until all are checked.
  const results = waiting.map((deferred) =>
    attempt(() => {
      requireOwnOperations(deferred, domain);
      return rewriteFunction(deferred, reader, strays, input);
    }),
  );
  for (const [index, deferred] of waiting.entries()) {
    const result = results[index]!;
    if (result instanceof Leave) continue;
    deferred.carry({ body: result.body, isDropped: droppedBy(result.replacements) });
    if (!deferred.carried) continue;
    deferred.carried.givesDocuments = givesDocuments(graph, deferred);
    (deferred.model as Collection).imports.push(...result.imports);
  }
  return waiting.some(({ carried }) => carried);
}

/**
 * Carries over the statics, and the methods, hooks and validators that use models. It looks only at the models' own
 * code, so that a copy does not come and go as its callers change. One function may need another, hence the rounds.
 */
export function carryFunctions(input: FunctionInput): void {
  for (const model of input.models.dataModel.models) writeUniqueChecks(model, input.layout);
  while (carryRound(input));
}
