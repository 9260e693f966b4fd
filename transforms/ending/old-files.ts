import { isBuiltin } from 'node:module';
import { ts } from 'ts-morph';
import { unique } from '../../analysis/collections.js';
import type { Diagnostic } from '../../analysis/diagnostics.js';
import { isMigrationPath, isTestPath } from '../../analysis/files.js';
import { FunctionThing } from '../../analysis/flow/functions.js';
import type { FlowGraph } from '../../analysis/flow/graph.js';
import { PlainObject } from '../../analysis/flow/objects.js';
import { familyOf, isImportCall, packageOf } from '../../analysis/imports.js';
import { bindingOf } from '../../analysis/scope.js';
import { diagnostic, excerpt, once, type Source } from '../../analysis/source.js';
import {
  calledName,
  contains,
  decoratorsOf,
  isAccess,
  isAssignment,
  isFunction,
  rootOf,
  unwrap,
  walk,
} from '../../analysis/syntax.js';
import type { Ending } from './ending.js';
import { isModuleFile } from './nest-modules.js';
import { declaredFrom, moduleNamedBy, originOf } from './origins.js';
import { Remnants } from './remnants.js';

/** Using them changes nothing that outlasts the file. */
const HARMLESS = /^(module|exports|Object|console|(node:)?(fs|path|url|module)(\/promises)?|reflect-metadata)$/;

/** The files that only define the models and make the connection, and so can go. */
export class OldFiles {
  readonly all: Set<Source>;
  readonly remnants: Remnants;

  constructor(
    private readonly graph: FlowGraph,
    private readonly ending: Ending,
    private readonly defining: Set<Source>,
  ) {
    this.all = new Set([...defining].filter((source) => !isModuleFile(source)));
    const others = [...graph.sources].filter(({ path }) => !isTestPath(path) && !isMigrationPath(path));
    this.remnants = new Remnants(graph.project, this);
    for (const source of others) if (this.hasDecoratedModel(source)) this.all.add(source);
    for (let size = 0; size < this.all.size;) {
      size = this.all.size;
      for (const source of others)
        if (!this.all.has(source) && (this.isIndex(source) || this.servesThem(source))) this.all.add(source);
    }
  }

  /** The ORM's own package, or one that is named after it. */
  isOldPackage(specifier: string): boolean {
    const name = packageOf(specifier);
    return name.includes(this.ending.orm) || familyOf(name) === this.ending.orm;
  }

  /** The files that a declaration or a call loads. */
  loadedBy(node: ts.Node): Source[] {
    const { project, domain } = this.graph;
    const specifier = moduleNamedBy(node);
    if (specifier === undefined)
      return ts.isCallExpression(node) && isImportCall(node) ? [...(domain.computedImports(node) ?? [])] : [];
    return [project.resolve(project.sourceOf(node), specifier) ?? []].flat();
  }

  isOld(from: Source, specifier: string): boolean {
    const target = this.graph.project.resolve(from, specifier);
    return target ? this.all.has(target) : this.isOldPackage(specifier);
  }

  /** Such a class may become a model in another file. */
  private hasDecoratedModel({ tree }: Source): boolean {
    const origins = tree.statements.flatMap(decoratorsOf).map(({ expression }) => originOf(rootOf(expression)));
    return origins.some((origin) => origin?.specifier.startsWith('.') === false && this.isOldPackage(origin.specifier));
  }

  /** It gathers old files and hands them on, and has no function of its own to offer. */
  private isIndex(source: Source): boolean {
    const loadsOld = contains(source.tree, (node) => this.loadedBy(node).some((each) => this.all.has(each)));
    const isOwn = (specifier: string): boolean => this.isOld(source, specifier) || isBuiltin(specifier);
    const hasOwnCode = (node: ts.Node): boolean =>
      ts.isClassLike(node) ||
      (isFunction(node) &&
        !(ts.isCallExpression(node.parent) && /^(forEach|filter|map)$/.test(calledName(node.parent) ?? '')));
    return (
      loadsOld &&
      this.graph.project.importersOf(source).length > 0 &&
      this.graph.project.importsOf(source).every(({ specifier }) => isOwn(specifier)) &&
      !contains(source.tree, hasOwnCode) &&
      this.otherWork(source).length === 0
    );
  }

  /** A plugin or a schema that only the old files load. */
  private servesThem(source: Source): boolean {
    const importers = this.graph.project.importersOf(source);
    const isOfOrm = this.graph.project.importsOf(source).some(({ specifier }) => this.isOld(source, specifier));
    return isOfOrm && importers.length > 0 && importers.every((each) => this.all.has(each));
  }

  /** Whether an expression starts from the old ORM, or from an object of the file's own. */
  private isHarmless(source: Source, expression: ts.Expression, seen = new Set<ts.Node>()): boolean {
    const node = unwrap(expression);
    const specifier = originOf(node)?.specifier ?? moduleNamedBy(node);
    if (specifier !== undefined) return this.isOld(source, specifier) || HARMLESS.test(specifier);
    if (isAssignment(node)) return this.isHarmless(source, node.left, seen);
    if (ts.isCallExpression(node) && isImportCall(node)) return true;
    if (isAccess(node) || ts.isCallExpression(node) || ts.isNewExpression(node) || ts.isAwaitExpression(node))
      return this.isHarmless(source, node.expression, seen);
    if (!ts.isIdentifier(node))
      return ts.isLiteralExpression(node) || ts.isObjectLiteralExpression(node) || ts.isArrayLiteralExpression(node);
    const binding = bindingOf(node);
    if (!binding) return HARMLESS.test(node.text);
    const value = declaredFrom(binding)?.value;
    return (
      seen.has(binding) ||
      (value ? this.isHarmless(source, value, seen.add(binding)) : !ts.isFunctionDeclaration(binding.parent))
    );
  }

  /** What a file does as it loads, beside defining models. */
  private otherWork(source: Source): ts.Node[] {
    const found: ts.Node[] = [];
    const visit = (node: ts.Node): void => {
      const isBareImport = ts.isImportDeclaration(node) && !node.importClause;
      const specifier = isBareImport ? moduleNamedBy(node)! : undefined;
      if (specifier && !this.isOld(source, specifier) && !HARMLESS.test(specifier)) found.push(node);
      else if (ts.isExpressionStatement(node) && !this.isHarmless(source, node.expression)) found.push(node);
      else if (ts.isCallExpression(node) && calledName(node) === 'listen') found.push(node);
      else if (!ts.isFunctionLike(node)) node.forEachChild(visit);
    };
    visit(source.tree);
    return found;
  }

  /** The exported functions that nothing in the project calls. A framework may: they can be its handlers. */
  private entryFunctions(source: Source): ts.Node[] {
    const exported = [...this.graph.links.exportsOf(source).things].flatMap((thing) =>
      thing.constructor === PlainObject ? (thing as PlainObject).contents : thing,
    );
    return unique(exported).flatMap((thing) =>
      thing instanceof FunctionThing && thing.callers.size === 0 && thing.node.getSourceFile() === source.tree
        ? thing.node
        : [],
    );
  }

  /** What would be lost with these files. */
  problems(): Diagnostic[] {
    const { methods, advice } = this.ending.setUp;
    return [...this.all].flatMap((source) => {
      const work = this.otherWork(source);
      const found = work[0]
        ? once('other-work', work, `this file would go, but also runs ${excerpt(work[0])}. Move that to another file`)
        : [];
      for (const node of this.defining.has(source) ? this.entryFunctions(source) : [])
        found.push(
          diagnostic('other-work', node, `this file would go, but also exports ${excerpt(node)}. Move or remove that`),
        );
      walk(source.tree, (node) => {
        if (ts.isCallExpression(node) && node.arguments.length < 2 && methods.has(calledName(node) ?? ''))
          found.push(diagnostic('set-up', node, `${excerpt(node)} ${advice}`));
      });
      return found;
    });
  }
}
