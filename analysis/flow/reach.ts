import { ts } from 'ts-morph';
import { entry, remembering } from '../collections.js';
import { isImportCall, specifierOf } from '../imports.js';
import type { Source } from '../source.js';
import {
  accessedName,
  contains,
  isAccess,
  isAssignment,
  isFunction,
  receiverOf,
  walk,
  type FunctionNode,
} from '../syntax.js';
import { FunctionThing } from './functions.js';
import { FlowGraph } from './graph.js';
import { PlainObject } from './objects.js';
import { Outsider } from './outside.js';
import type { Thing } from './thing.js';

const EXPORTS = /^(module\.)?exports(\.[\w$]+)?$/;

/** Whether an expression is only exported where it stands, on its own or as a property of what is exported. */
function isExported(node: ts.Node): boolean {
  const { parent } = node;
  if (ts.isPropertyAssignment(parent) || ts.isShorthandPropertyAssignment(parent)) return isExported(parent);
  if (ts.isObjectLiteralExpression(parent))
    return ts.isObjectLiteralElementLike(node) && !ts.isPropertyAssignment(parent.parent) && isExported(parent);
  return ts.isExportAssignment(parent) || (isAssignment(parent) && EXPORTS.test(parent.left.getText()));
}

/** Whether a function has a name to be found by, and does not run just because the code around it does. */
function isDeclared(node: FunctionNode): boolean {
  const { parent } = node;
  if (ts.isAccessor(node) || ts.isConstructorDeclaration(node)) return false;
  // A framework calls the methods of a decorated class, and a base class those that it is given.
  if (ts.isClassLike(parent)) return !parent.heritageClauses && !contains(parent, ts.isDecorator);
  return ts.isFunctionDeclaration(node) || ts.isVariableDeclaration(parent) || isExported(node);
}

function nameOf(node: ts.Node): string | undefined {
  const { parent } = node;
  if (isAssignment(parent) && isAccess(parent.left)) return accessedName(parent.left);
  return ts.getNameOfDeclaration(node as ts.Declaration)?.getText();
}

/** The functions that each call may run. */
const calleesOf = remembering((graph: FlowGraph): Map<ts.Node, ts.Node[]> => {
  const found = new Map<ts.Node, ts.Node[]>();
  for (const { tree } of graph.sources)
    walk(tree, (node) => {
      for (const caller of isFunction(node) && node.body ? graph.functionAt(node).callers : [])
        entry(found, caller, () => []).push(node);
    });
  return found;
});

/**
 * The code that may run once some files are loaded. A function counts as soon as code that runs takes its value, hands
 * over an object that holds it, or asks an unknown value for a property of its name.
 */
export class Reach {
  private readonly running = new Set<ts.Node>();
  private readonly wanted = new Set<ts.Node | string>();
  /** The functions that do not run yet, under their nodes and their names. */
  private readonly waiting = new Map<ts.Node | string, ts.Node[]>();
  private readonly handed = new Set<Thing>();
  /** It loads a file that is only known at run time. */
  private isOpen = false;

  constructor(
    private readonly graph: FlowGraph,
    roots: Source[],
  ) {
    for (const { tree } of roots) this.running.add(tree);
    // Whatever loads them, such as a test runner, may call what they export.
    for (const root of roots) for (const thing of graph.links.exportsOf(root).things) this.handOver(thing);
    for (const node of this.running) node.forEachChild((child) => this.visit(child));
  }

  has(node: ts.Node): boolean {
    const owner = ts.findAncestor(node.parent, (each) => isFunction(each) && isDeclared(each));
    return this.isOpen || this.running.has(owner ?? node.getSourceFile());
  }

  private want(key: ts.Node | string): void {
    if (this.wanted.has(key)) return;
    this.wanted.add(key);
    for (const node of this.waiting.get(key) ?? []) this.running.add(node);
  }

  private visit(node: ts.Node): void {
    if (ts.isTypeNode(node) && !ts.isExpressionWithTypeArguments(node)) return;
    if (isFunction(node) && isDeclared(node)) {
      for (const key of [node, nameOf(node) ?? node])
        if (this.wanted.has(key)) this.running.add(node);
        else entry(this.waiting, key, () => []).push(node);
      return;
    }
    const isImport = specifierOf(node) !== undefined || (ts.isCallExpression(node) && isImportCall(node));
    if (isImport) this.load(node);
    const isExport = isAssignment(node) && ts.isExpressionStatement(node.parent) && isExported(node.right);
    const isPassedOn = isExport || isExported(node) || (isImport && ts.isVariableDeclaration(node.parent));
    if (!isPassedOn) this.take(node);
    node.forEachChild((child) => this.visit(child));
  }

  private load(node: ts.Node): void {
    const { project, domain } = this.graph;
    const specifier = specifierOf(node);
    const targets =
      specifier === undefined ? domain.computedImports(node) : [project.resolve(project.sourceOf(node), specifier)];
    // Migrations run before the code that is asked about.
    this.isOpen ||= !targets && !project.importOf(project.sourceOf(node), 'umzug');
    for (const target of targets ?? []) if (target) this.running.add(target.tree);
  }

  private mayBeUnknown(node: ts.Node): boolean {
    const things = this.graph.thingsAt(node);
    return things.length === 0 || things.some((thing) => thing instanceof Outsider);
  }

  private take(node: ts.Node): void {
    const { graph } = this;
    for (const thing of graph.thingsAt(node)) if (thing instanceof FunctionThing) this.want(thing.node);
    if (isAccess(node) && this.mayBeUnknown(node.expression)) this.want(accessedName(node) ?? node);
    if (ts.isBindingElement(node) && this.mayBeUnknown(ts.walkUpBindingElementsAndPatterns(node).initializer ?? node))
      this.want((node.propertyName ?? node.name).getText());
    if (!ts.isCallExpression(node) && !ts.isNewExpression(node)) return;
    for (const callee of calleesOf(graph).get(node) ?? []) this.want(callee);
    const owner = (ts.isCallExpression(node) && receiverOf(node)) || node.expression;
    const isSpying = /(^|\.)spyOn$|^expect$/.test(node.expression.getText());
    if (this.mayBeUnknown(owner) && !isSpying)
      for (const argument of node.arguments ?? []) for (const thing of graph.thingsAt(argument)) this.handOver(thing);
  }

  private handOver(thing: Thing): void {
    if (!(thing instanceof PlainObject) || this.handed.has(thing)) return;
    this.handed.add(thing);
    if (thing instanceof FunctionThing) this.want(thing.node);
    for (const part of thing.contents) this.handOver(part);
  }
}
