import { ts } from 'ts-morph';
import { importedNames, specifierOf } from '../../analysis/imports.js';
import { bindingOf, isWritten, referencesTo, type Binding } from '../../analysis/scope.js';
import { accessedName, isAccess, isWrapper, keyOf, stringOf, unwrap } from '../../analysis/syntax.js';

/** A value that is taken from a module by names alone. */
export interface Origin {
  specifier: string;
  path: string[];
  /** The name that it starts from, if that is in the braces of an `import`. */
  imported?: string;
}

/** The module that a declaration or a call names, if only for its types. */
export function moduleNamedBy(node: ts.Node): string | undefined {
  if (ts.isImportDeclaration(node) || ts.isExportDeclaration(node)) return stringOf(node.moduleSpecifier);
  if (ts.isImportTypeNode(node) && ts.isLiteralTypeNode(node.argument))
    return stringOf(node.argument.literal as ts.Expression);
  return specifierOf(node);
}

const within = (origin: Origin | undefined, name: string | undefined): Origin | undefined =>
  origin && name !== undefined
    ? { ...origin, path: name === 'default' ? origin.path : [...origin.path, name] }
    : undefined;

/** The expression that a name in a declaration is taken from, and the keys that lead from there to it. */
export function declaredFrom(name: ts.BindingName): { value: ts.Expression; keys: string[] } | undefined {
  const { parent } = name;
  if (ts.isVariableDeclaration(parent)) return parent.initializer && { value: parent.initializer, keys: [] };
  if (
    !ts.isBindingElement(parent) ||
    !ts.isObjectBindingPattern(parent.parent) ||
    parent.initializer ||
    parent.dotDotDotToken
  )
    return undefined;
  const [outer, key] = [declaredFrom(parent.parent), keyOf(parent.propertyName ?? (name as ts.Identifier))];
  return outer && key !== undefined ? { value: outer.value, keys: [...outer.keys, key] } : undefined;
}

function originOfBinding(binding: Binding, seen: Set<Binding>): Origin | undefined {
  const statement = ts.findAncestor(binding, ts.isImportDeclaration);
  if (statement) {
    const { imported = 'default' } = importedNames(statement).find(({ local }) => local === binding)!;
    return within({ specifier: moduleNamedBy(statement)!, path: [], imported }, imported);
  }
  const specifier = moduleNamedBy(binding.parent);
  if (specifier !== undefined) return { specifier, path: [] };
  const from = declaredFrom(binding);
  // A variable that is exported, changed or given another type is more than a name for its value.
  const isExported = ts.getCombinedModifierFlags(binding.parent as ts.Declaration) & ts.ModifierFlags.Export;
  if (!from || seen.has(binding) || isExported || referencesTo(binding).some(isWritten)) return undefined;
  if (from.keys.length === 0 && ts.isAssertionExpression(from.value)) return undefined;
  return from.keys.reduce(within, originOf(from.value, seen.add(binding)));
}

export function originOf(node: ts.Node, seen = new Set<Binding>()): Origin | undefined {
  const inner = unwrap(node as ts.Expression) as ts.Node;
  if (isAccess(inner)) return within(originOf(inner.expression, seen), accessedName(inner));
  if (ts.isQualifiedName(inner)) return within(originOf(inner.left, seen), inner.right.text);
  const binding = ts.isIdentifier(inner) && bindingOf(inner);
  if (binding) return originOfBinding(binding, seen);
  const isRequire = ts.isCallExpression(inner) && ts.isIdentifier(inner.expression);
  const specifier = isRequire ? specifierOf(inner) : undefined;
  return specifier === undefined ? undefined : { specifier, path: [] };
}

/** A name and each longer path that starts with it, as in `a`, `a.b` and `a.b.c`. */
export function pathsFrom(node: ts.Node): ts.Node[] {
  let outer = node;
  while (isWrapper(outer.parent) && outer.parent.expression === outer) outer = outer.parent;
  const { parent } = outer;
  const goesOn = isAccess(parent)
    ? parent.expression === outer && accessedName(parent) !== undefined
    : ts.isQualifiedName(parent) && parent.left === outer;
  return [node, ...(goesOn ? pathsFrom(parent) : [])];
}
