import { ts } from 'ts-morph';
import { entry, remembering } from './collections.js';
import { isAccess, isAssignment, isFunction, isIncrement, walk, withWrappers } from './syntax.js';

/** A variable is known by the identifier that first declares it. */
export type Binding = ts.Identifier;

type Scopes = Map<ts.Node, Map<string, Binding>>;

/** The kinds of node that have been seen to hold variables. Most have none, and need no look-up. */
const MAY_BE_SCOPE = new Uint8Array(ts.SyntaxKind.Count);

const isFunctionScope = (node: ts.Node): boolean => isFunction(node) || ts.isSourceFile(node) || ts.isModuleBlock(node);

const isBlockScope = (node: ts.Node): boolean =>
  isFunctionScope(node) ||
  ts.isBlock(node) ||
  ts.isCaseBlock(node) ||
  ts.isCatchClause(node) ||
  ts.isIterationStatement(node, false);

/** The variable declaration or parameter around a name, which may be deep in a pattern. */
function rootDeclaration(name: ts.Identifier): ts.Node {
  return ts.isBindingElement(name.parent) ? ts.walkUpBindingElementsAndPatterns(name.parent) : name.parent;
}

export function isVar(name: ts.Identifier): boolean {
  const list = rootDeclaration(name).parent;
  return ts.isVariableDeclarationList(list) && !(list.flags & ts.NodeFlags.BlockScoped);
}

/** The node whose code sees the variable that this identifier declares, if it declares one. */
function scopeDeclaredIn(name: ts.Identifier): ts.Node | undefined {
  const owner = name.parent;
  if ((owner as ts.NamedDeclaration).name !== name) return undefined;
  if (ts.isFunctionExpression(owner) || ts.isClassExpression(owner)) return owner;
  if (ts.isVariableDeclaration(owner) || ts.isBindingElement(owner) || ts.isParameter(owner)) {
    const root = rootDeclaration(name);
    if (ts.isParameter(root)) return root.parent;
    return ts.findAncestor(root, isVar(name) ? isFunctionScope : isBlockScope);
  }
  const declares =
    ts.isFunctionDeclaration(owner) ||
    ts.isClassDeclaration(owner) ||
    ts.isEnumDeclaration(owner) ||
    ts.isImportClause(owner) ||
    ts.isImportSpecifier(owner) ||
    ts.isNamespaceImport(owner) ||
    ts.isImportEqualsDeclaration(owner);
  return declares ? ts.findAncestor(owner.parent, isBlockScope) : undefined;
}

const scopesOf = remembering((tree: ts.SourceFile): Scopes => {
  const scopes: Scopes = new Map();
  walk(tree, (node) => {
    if (!ts.isIdentifier(node)) return;
    const scope = scopeDeclaredIn(node);
    if (!scope) return;
    MAY_BE_SCOPE[scope.kind] = 1;
    const names = entry(scopes, scope, () => new Map<string, Binding>());
    if (!names.has(node.text)) names.set(node.text, node);
  });
  return scopes;
});

/** The variable that a name means at a place. Globals have none. */
function bindingAt(place: ts.Node, name: string): Binding | undefined {
  const scopes = scopesOf(place.getSourceFile());
  for (let node: ts.Node | undefined = place; node; node = node.parent) {
    const found = MAY_BE_SCOPE[node.kind] && scopes.get(node)?.get(name);
    if (found) return found;
  }
  return undefined;
}

export function bindingOf(name: ts.Identifier): Binding | undefined {
  return bindingAt(scopeDeclaredIn(name) ?? name, name.text);
}

export function isGlobal(node: ts.Node, name: string): boolean {
  return ts.isIdentifier(node) && node.text === name && !bindingOf(node);
}

export function bindingsIn(tree: ts.SourceFile): Binding[] {
  return [...scopesOf(tree).values()].flatMap((names) => [...names.values()]);
}

/** Whether an identifier names a variable, as opposed to a property or a declaration. */
export function isReference(node: ts.Identifier): boolean {
  const owner = node.parent as ts.NamedDeclaration & { propertyName?: ts.Node };
  if (ts.isShorthandPropertyAssignment(owner) || ts.isExportSpecifier(owner)) return true;
  return owner.name !== node && owner.propertyName !== node;
}

const referencesIn = remembering((tree: ts.SourceFile): Map<Binding, ts.Identifier[]> => {
  const found = new Map<Binding, ts.Identifier[]>();
  walk(tree, (node) => {
    if (!ts.isIdentifier(node) || !isReference(node)) return;
    const target = bindingOf(node);
    if (target) entry(found, target, () => []).push(node);
  });
  return found;
});

export function referencesTo(binding: Binding): ts.Identifier[] {
  return referencesIn(binding.getSourceFile()).get(binding) ?? [];
}

/** Whether an expression is assigned to: directly, in a pattern, or as a loop variable. */
export function isWritten(expression: ts.Node): boolean {
  const node = withWrappers(expression);
  const { parent } = node;
  if (isAssignment(parent)) return parent.left === node;
  if (ts.isForOfStatement(parent) || ts.isForInStatement(parent)) return parent.initializer === node;
  const inPattern =
    ts.isArrayLiteralExpression(parent) ||
    ts.isObjectLiteralExpression(parent) ||
    ts.isShorthandPropertyAssignment(parent) ||
    ts.isPropertyAssignment(parent) ||
    ts.isSpreadElement(parent) ||
    ts.isSpreadAssignment(parent);
  return inPattern ? isWritten(parent) : isIncrement(parent);
}

/** The `a.b.c` of `a.b.c = …` or `delete a.b.c`, for any of the paths that it starts with. */
export function changedPathFrom(node: ts.Node): ts.Node | undefined {
  const outer = withWrappers(node);
  const { parent } = outer;
  if (isAccess(parent) && parent.expression === outer) return changedPathFrom(parent);
  return isAccess(node) && (isWritten(outer) || ts.isDeleteExpression(parent)) ? node : undefined;
}

export function isReassigned(binding: Binding): boolean {
  return isVar(binding) || referencesTo(binding).some(isWritten);
}

/** The expression that a variable holds for its whole life. */
export function constantValue(name: ts.Identifier): ts.Expression | undefined {
  const binding = bindingOf(name);
  return binding && ts.isVariableDeclaration(binding.parent) && !isReassigned(binding)
    ? binding.parent.initializer
    : undefined;
}
