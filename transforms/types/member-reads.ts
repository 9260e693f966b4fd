import { ts } from 'ts-morph';
import { entry } from '../../analysis/collections.js';
import { exportedBinding } from '../../analysis/exported-values.js';
import { isTypeScriptPath } from '../../analysis/files.js';
import { Cell } from '../../analysis/flow/cell.js';
import { FlowGraph } from '../../analysis/flow/graph.js';
import { Project } from '../../analysis/project.js';
import { bindingOf, isWritten } from '../../analysis/scope.js';
import { isWithin, walk } from '../../analysis/syntax.js';
import { isNamedType } from '../../analysis/type-names.js';
import { RowTypes, type Typing } from './row-types.js';

const DEEPEST = 12;

type Member = ts.PropertySignature | ts.PropertyDeclaration;

const isMember = (node: ts.Node): node is Member => ts.isPropertySignature(node) || ts.isPropertyDeclaration(node);

/** A place that reads a property: its name, the expression that it is read from, and where its value goes. */
type Read = [name: string, owner: ts.Node, value: () => Cell];

function readAt(graph: FlowGraph, node: ts.Node): Read | undefined {
  if (ts.isPropertyAccessExpression(node) && !isWritten(node) && (node.parent as ts.CallExpression).expression !== node)
    return [node.name.text, node.expression, () => graph.value(node)];
  if (!ts.isBindingElement(node) || !ts.isIdentifier(node.name)) return undefined;
  const { name, propertyName = name } = node;
  return [
    propertyName.getText(),
    ts.walkUpBindingElementsAndPatterns(node),
    () => graph.variable(bindingOf(name) ?? name),
  ];
}

/** Tells which members an expression's type may lead to, from the annotations alone. */
class Owners {
  private readonly members = new Map<ts.Node, Set<ts.Node>>();

  constructor(
    private readonly project: Project,
    private readonly types: RowTypes,
  ) {}

  /** The annotation, or the class, that an expression or a declaration takes its type from. */
  private typeBehind(node: ts.Node | undefined, depth = 0): ts.Node | undefined {
    const { type, initializer } = (node ?? {}) as ts.VariableDeclaration;
    if (!node || type || depth > DEEPEST) return type;
    const next = (inner: ts.Node | undefined): ts.Node | undefined => this.typeBehind(inner, depth + 1);
    if (node.kind === ts.SyntaxKind.ThisKeyword) return ts.findAncestor(node, ts.isClassLike);
    if (ts.isBindingElement(node)) return next(ts.walkUpBindingElementsAndPatterns(node));
    if (!ts.isIdentifier(node)) return next(initializer ?? (node as ts.CallExpression).expression);
    const binding = bindingOf(node);
    return binding && next((exportedBinding(this.project, binding) ?? binding).parent);
  }

  private membersBehind(type: ts.Node): Set<ts.Node> {
    const [reached, found] = [new Set([type]), new Set<ts.Node>()];
    const visit = (node: ts.Node): void => {
      if (isMember(node)) found.add(node);
      const target = isNamedType(node) && !this.types.describedBy(node) ? this.types.targetOf(node) : undefined;
      if (target?.kind === 'own') reached.add(target.node);
      if (!ts.isBlock(node)) node.forEachChild(visit);
    };
    for (const node of reached) visit(node);
    return found;
  }

  mayHave(owner: ts.Node, member: Member): boolean {
    const type = this.typeBehind(owner);
    return !!type && entry(this.members, type, () => this.membersBehind(type)).has(member);
  }
}

/** Gives each read of a member that names rows all that reaches that member anywhere. Says whether that was new. */
function spread(graph: FlowGraph, typing: Typing, types: RowTypes): boolean {
  const members = new Map<string, Set<Member>>();
  for (const [type, things] of types.places) {
    const member = ts.findAncestor(type, (node) => isMember(node) || (ts.isFunctionLike(node) && 'quit')) as
      Member | undefined;
    if (member?.type && isWithin(type, member.type) && [...things].some((thing) => typing.rowOf(thing)))
      entry(members, member.name.getText(), () => new Set()).add(member);
  }
  const [owners, { solver }] = [new Owners(graph.project, types), graph.world];
  const held = solver.held;
  const visit = (node: ts.Node): void => {
    const [name = '', owner, value] = readAt(graph, node) ?? [];
    for (const member of members.get(name) ?? [])
      if (owners.mayHave(owner!, member) && !typing.isCopied(node))
        for (const thing of types.seen.get(member.type!) ?? []) value!().add(thing);
  };
  for (const { path, tree } of members.size > 0 ? graph.sources : []) if (isTypeScriptPath(path)) walk(tree, visit);
  solver.solve();
  return solver.held > held;
}

/**
 * A member of an interface has one type, whichever object it is read from. So its rows are followed from every such
 * read, also where the graph has not seen them arrive, and the annotations further on change with it.
 */
export function followMembers(graph: FlowGraph, typing: Typing): void {
  while (spread(graph, typing, new RowTypes(graph, typing)));
}
