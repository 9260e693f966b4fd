import { ts } from 'ts-morph';
import { lookUp } from '../../analysis/collections.js';
import type { Diagnostic } from '../../analysis/diagnostics.js';
import type { FlowGraph } from '../../analysis/flow/graph.js';
import { boundBy, familyOf, importedNames, packageOf } from '../../analysis/imports.js';
import { isResultUsed } from '../../analysis/promises.js';
import { isReference } from '../../analysis/scope.js';
import { diagnostic, excerpt, type Source } from '../../analysis/source.js';
import { isAccess, isAssignment, isFunction, rootOf, stringOf, withWrappers } from '../../analysis/syntax.js';
import type { ConnectionCall, Ending, Successor } from './ending.js';
import { implicitSync, isWiring, setsUpOthers } from './nest-modules.js';
import type { OldFiles } from './old-files.js';
import { moduleNamedBy, originOf, pathsFrom, type Origin } from './origins.js';

/** Something of the old ORM's in a file that stays, and what becomes of it. */
export interface LastUse {
  node: ts.Node;
  becomes: Successor | ConnectionCall;
}

/** The settings that only shape queries and connections, of which there are none left. */
const SPENT_SETTINGS = /^(strict\w*|debug|use\w+|autoIndex|bufferCommands)$/;

/** Finds all that one file still takes from the old ORM and from the old files. */
export class LastUses {
  readonly uses: LastUse[] = [];
  readonly problems: Diagnostic[] = [];

  constructor(
    private readonly graph: FlowGraph,
    private readonly ending: Ending,
    private readonly oldFiles: OldFiles,
    private readonly source: Source,
    private readonly isGenerated: boolean,
  ) {
    this.visit(source.tree);
    const syncing = implicitSync(source);
    if (syncing)
      this.refuse(syncing, 'makes the tables. Hand them over to Prisma Migrate, and set synchronize: false', 'set-up');
  }

  private oldOrigin(node: ts.Node): Origin | undefined {
    const origin = originOf(node);
    return origin && this.isLost(origin.specifier, origin.imported) ? origin : undefined;
  }

  /** Whether an export goes with the old ORM. One that need not is kept from here on. */
  private isLost(specifier: string, name: string | undefined): boolean {
    const { oldFiles, source } = this;
    return oldFiles.isOld(source, specifier) && !oldFiles.remnants.keep(source, specifier, name);
  }

  private visit(node: ts.Node): void {
    if (this.takeDeclaration(node) || this.takeWiring(node)) return;
    const isUse =
      (ts.isIdentifier(node) &&
        isReference(node) &&
        !(ts.isQualifiedName(node.parent) && node.parent.right === node)) ||
      ts.isCallExpression(node);
    if (isUse && this.oldOrigin(node)) return this.takeUse(node);
    const specifier =
      moduleNamedBy(node) ??
      (ts.isCallExpression(node) && /mock|proxyquire|require/i.test(node.expression.getText())
        ? stringOf(node.arguments[0])
        : undefined);
    const loadsOld =
      specifier === undefined
        ? this.oldFiles.loadedBy(node).some((each) => this.oldFiles.all.has(each))
        : this.isLost(specifier, ts.isImportTypeNode(node) ? node.qualifier?.getText().split('.')[0] : undefined);
    if (loadsOld) return this.refuse(node, 'loads something that would go');
    if (!ts.isImportDeclaration(node)) node.forEachChild((child) => this.visit(child));
  }

  /** An import or a variable that only gives something old a name, or a function that has a successor. */
  private takeDeclaration(node: ts.Node): boolean {
    if (ts.isImportDeclaration(node) || ts.isImportEqualsDeclaration(node)) {
      const isOld = this.oldFiles.isOld(this.source, moduleNamedBy(node) ?? '.');
      if (isOld) this.takeImport(node);
      return isOld;
    }
    const successor =
      this.isGenerated && ts.isFunctionDeclaration(node) && lookUp(this.ending.replacedFunctions, node.name?.text);
    if (successor) this.uses.push({ node, becomes: successor });
    if (successor || !ts.isVariableDeclaration(node) || !node.initializer || !this.oldOrigin(node.initializer))
      return !!successor;
    const isAlias = ts.isVariableStatement(node.parent.parent) && boundBy(node.name).every((name) => originOf(name));
    if (isAlias) this.uses.push({ node, becomes: 'drop' });
    return isAlias;
  }

  /** An item such as `MongooseModule.forFeature(…)` in a module of NestJS's. */
  private takeWiring(node: ts.Node): boolean {
    const specifier = isWiring(node) ? originOf(rootOf(node))?.specifier : undefined;
    if (!specifier?.startsWith('@nestjs/') || !this.oldFiles.isOldPackage(specifier)) return false;
    if (setsUpOthers(node)) this.refuse(node, 'also sets another module up. Import that one beside it', 'other-work');
    else this.uses.push({ node, becomes: 'drop' });
    return true;
  }

  private takeImport(node: ts.ImportDeclaration | ts.ImportEqualsDeclaration): void {
    const names = ts.isImportDeclaration(node) ? importedNames(node) : [];
    const lost = names.filter(({ imported }) => this.isLost(moduleNamedBy(node)!, imported));
    if (lost.length === names.length) this.uses.push({ node, becomes: 'drop' });
    else
      for (const { local } of lost)
        this.uses.push({ node: ts.isImportSpecifier(local.parent) ? local.parent : local, becomes: 'drop' });
  }

  /** The path of an expression within the library, if it has one. */
  private pathOf(node: ts.Node): string | undefined {
    const { libraryName, isConnection, orm } = this.ending;
    const origin = this.oldOrigin(node);
    if (!origin) return undefined;
    const { specifier, path } = origin;
    if (isAccess(node) && this.graph.thingsAt(node.expression).some(isConnection) && !path.includes(libraryName))
      return `connection.${path.at(-1)}`;
    const start = path.lastIndexOf(libraryName) + 1;
    return start > 0 || familyOf(packageOf(specifier)) === orm ? path.slice(start).join('.') : undefined;
  }

  private takeUse(start: ts.Node): void {
    const { successors, internalSuccessors, connectionCalls } = this.ending;
    const paths = pathsFrom(start);
    const whole = paths.at(-1)!;
    if (ts.isExpressionStatement(start.parent)) return void this.uses.push({ node: start.parent, becomes: 'drop' });
    const call = lookUp(connectionCalls, this.pathOf(whole));
    if (call) return this.takeConnectionCall(whole, call);
    const table = this.isGenerated ? { ...successors, ...internalSuccessors } : successors;
    const node = paths.findLast((each) => lookUp(table, this.pathOf(each)));
    const successor = node && table[this.pathOf(node)!]!;
    const { parent } = withWrappers(node ?? whole);
    // A class cannot be called, and an error's class has none of the statics of the old one.
    const isCalled =
      ts.isCallExpression(parent) &&
      parent.expression === withWrappers(node ?? whole) &&
      /^[A-Z]/.test(successor?.name ?? '');
    if (
      !node ||
      isCalled ||
      ts.isExportSpecifier(parent) ||
      (node !== whole && successor!.file === 'errors' && !this.isGenerated)
    )
      return this.refuseUse(whole);
    this.uses.push({ node, becomes: successor! });
  }

  private takeConnectionCall(callee: ts.Node, becomes: ConnectionCall): void {
    const node = callee.parent;
    const args = ts.isCallExpression(node) && node.expression === callee ? node.arguments : undefined;
    if (becomes === 'drop') {
      const isSpent = args ? SPENT_SETTINGS.test(stringOf(args[0]) ?? '') : isAssignment(node) && node.left === callee;
      const isInList =
        ts.isExpressionStatement(node.parent) &&
        (ts.isBlock(node.parent.parent) || ts.isSourceFile(node.parent.parent));
      return isSpent && isInList ? void this.uses.push({ node: node.parent, becomes }) : this.refuseUse(callee);
    }
    if (!args || args.length > 2 || args.some(isFunction) || (becomes === 'connect' && isResultUsed(node)))
      return this.refuse(node, 'takes a callback, or its result is used. Await it by itself');
    this.uses.push({ node, becomes });
  }

  private refuseUse(node: ts.Node): void {
    const { specifier, path } = this.oldOrigin(node)!;
    const { methods, advice } = this.ending.setUp;
    if (methods.has(path.at(-1) ?? '')) return this.refuse(node.parent, advice, 'set-up');
    const target = this.graph.project.resolve(this.source, specifier);
    const shown = ts.isPropertyAssignment(node.parent) || ts.isCallExpression(node.parent) ? node.parent : node;
    this.refuse(shown, target ? `needs ${target.path}, which would go` : `needs the package ${packageOf(specifier)}`);
  }

  private refuse(node: ts.Node, message: string, code = 'still-needed'): void {
    this.problems.push(diagnostic(code, node, `${excerpt(node)} ${message}`));
  }
}
