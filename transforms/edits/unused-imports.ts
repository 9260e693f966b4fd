import type { ASTNode } from 'jscodeshift';
import { MagicString } from 'magic-string';
import { j, searchable, spanOf } from './babel.js';
import { closeGaps, GAP, withLine } from './lines.js';

/** A declaration in a list, such as one name of an import or one variable of a `const`. */
interface Item {
  name: string;
  node: ASTNode;
  siblings: ASTNode[];
  /** What goes when the last of the siblings does. */
  parent?: Item;
  /** The variable that it is taken from, which may become unused in turn. */
  uses?: string;
}

interface Statement extends Item {
  specifier?: ASTNode;
  bare?: (specifier: string) => string;
}

export interface Removal {
  text: string;
  /** The modules that the file no longer loads. */
  specifiers: string[];
}

interface Contents {
  /** The names that the code uses. */
  names: string[];
  /** Those of the file and of its blocks. */
  statements: ASTNode[];
}

/** jscodeshift's own search passes over a few places, such as a parameter's decorators, and runs out of stack early. */
function contentsOf(node: unknown, found: Contents = { names: [], statements: [] }): Contents {
  if (typeof node !== 'object' || node === null) return found;
  const { type, name, body, computed } = node as { type?: string; name: string; body: ASTNode[]; computed?: boolean };
  if (type === 'Identifier' || type === 'JSXIdentifier') found.names.push(name);
  if (type === 'Program' || type === 'BlockStatement') found.statements.push(...body);
  for (const [key, part] of Object.entries(node))
    if (!/^(loc|tokens|extra)$/.test(key) && (computed || !/^(key|property|imported)$/.test(key)))
      contentsOf(part, found);
  return found;
}

/** The `app` of `app.get('name')`. */
function appOfSetting(node: ASTNode | null | undefined): ASTNode | undefined {
  const isNamed = (part: ASTNode, name: string): boolean =>
    j.MemberExpression.check(part)
      ? !part.computed && isNamed(part.property, name)
      : j.Identifier.check(part) && part.name === name;
  if (!j.CallExpression.check(node) || node.arguments.length !== 1 || !j.StringLiteral.check(node.arguments[0]))
    return undefined;
  const { callee } = node;
  return j.MemberExpression.check(callee) && isNamed(callee, 'get') && isNamed(callee.object, 'app')
    ? callee.object
    : undefined;
}

/** The `require('x')` or the variable at the start of `….a.b`, if that is all the expression does. */
function originOf(node: ASTNode | null | undefined): { specifier?: ASTNode; variable?: string } | undefined {
  if (j.MemberExpression.check(node)) return node.computed ? undefined : originOf(node.object);
  if (j.Identifier.check(node)) return { variable: node.name };
  const app = appOfSetting(node);
  if (app) return originOf(app);
  const isRequire = j.CallExpression.check(node) && j.Identifier.check(node.callee) && node.callee.name === 'require';
  return isRequire && j.StringLiteral.check(node.arguments[0]) ? { specifier: node.arguments[0] } : undefined;
}

function itemsOf(statements: ASTNode[]): Item[] {
  const items: Item[] = [];
  for (const node of statements) {
    if (!j.ImportDeclaration.check(node)) continue;
    const statement: Statement = {
      name: '',
      node,
      siblings: [node],
      specifier: node.source,
      bare: (from) => `import ${from}`,
    };
    for (const each of node.specifiers ?? [])
      items.push({ name: String(each.local!.name), node: each, siblings: node.specifiers!, parent: statement });
  }
  for (const node of statements) {
    if (!j.VariableDeclaration.check(node)) continue;
    for (const declarator of node.declarations) {
      const origin = j.VariableDeclarator.check(declarator) && originOf(declarator.init);
      // A `require` that shares its statement with other variables cannot be left there bare.
      if (!origin || (origin.specifier && node.declarations.length > 1)) continue;
      const statement: Statement = {
        name: '',
        node,
        siblings: [node],
        specifier: origin.specifier,
        bare: (from) => `require(${from})`,
      };
      const variable: Item = {
        name: '',
        node: declarator,
        siblings: node.declarations,
        parent: statement,
        uses: origin.variable,
      };
      const addPattern = (pattern: ASTNode, owner: Item): void => {
        if (j.Identifier.check(pattern)) items.push(Object.assign(owner, { name: pattern.name }));
        if (!j.ObjectPattern.check(pattern) || !pattern.properties.every((each) => j.ObjectProperty.check(each)))
          return;
        for (const each of pattern.properties)
          addPattern(each.value, { name: '', node: each, siblings: pattern.properties, parent: owner });
      };
      addPattern(declarator.id, variable);
    }
  }
  return items;
}

/** Removes some items of a comma-separated list. The comments between them stay. */
function removeFromList(edited: MagicString, siblings: ASTNode[], gone: Set<ASTNode>): void {
  const text = edited.original;
  const lastKept = siblings.findLastIndex((node) => !gone.has(node));
  const comma = (node: ASTNode): string => /^[ \t]*,/.exec(text.slice(spanOf(node).end))?.[0] ?? '';
  siblings.forEach((node, index) => {
    if (!gone.has(node)) return;
    const { start } = spanOf(node);
    const end = spanOf(node).end + comma(node).length;
    const span = withLine(text, { start, end });
    if (span.end > end) edited.remove(span.start, span.end);
    else if (index < lastKept) edited.remove(start, end + /^[ \t]*/.exec(text.slice(end))![0].length);
    else edited.remove(start - /[ \t]*$/.exec(text.slice(0, start))![0].length, end);
  });
  const last = siblings.at(-1)!;
  const keptEnd = spanOf(siblings[lastKept]!).end;
  if (gone.has(last) && comma(last) === '') edited.remove(keptEnd, keptEnd + comma(siblings[lastKept]!).length);
}

function removeItems(edited: MagicString, siblings: ASTNode[], gone: Set<ASTNode>): void {
  const named = siblings.filter((node) => j.ImportSpecifier.check(node));
  const [first] = siblings;
  if (named.length === 0 || named.length === siblings.length) return removeFromList(edited, siblings, gone);
  // `import a, { b }`: the braces go with the last name in them.
  if (named.every((node) => gone.has(node)))
    return void edited.remove(spanOf(first!).end, edited.original.indexOf('}', spanOf(named.at(-1)!).end) + 1);
  if (gone.has(first!)) edited.remove(spanOf(first!).start, edited.original.indexOf('{', spanOf(first!).end));
  if (named.some((node) => gone.has(node))) removeFromList(edited, named, gone);
}

/**
 * Removes the imports of those `names` that nothing uses any more. A module that `keeps` says must still be loaded
 * is imported for its effects alone.
 */
export function removeUnusedImports(
  path: string,
  text: string,
  names: Set<string>,
  keeps: (specifier: string) => boolean,
): Removal {
  const contents = contentsOf(searchable(path, text).nodes());
  const items = itemsOf(contents.statements);
  const counts = new Map<string, number>();
  const count = (name: string, by: number): unknown => counts.set(name, (counts.get(name) ?? 0) + by);
  for (const name of contents.names) count(name, 1);
  for (const { name } of items) count(name, -1);

  const gone = new Set<ASTNode>();
  const [lists, statements] = [new Set<ASTNode[]>(), [] as Statement[]];
  const wanted = [...names];
  const remove = (item: Item): void => {
    gone.add(item.node);
    lists.add(item.siblings);
    if (item.uses !== undefined && count(item.uses, -1)) wanted.push(item.uses);
    if (!item.siblings.every((node) => gone.has(node))) return;
    lists.delete(item.siblings);
    if (item.parent) remove(item.parent);
    else statements.push(item);
  };
  for (const name of wanted)
    if (counts.get(name) === 0) for (const item of items) if (item.name === name && !gone.has(item.node)) remove(item);

  const edited = new MagicString(text);
  for (const siblings of lists) removeItems(edited, siblings, gone);
  const specifiers: string[] = [];
  for (const { node, specifier, bare } of statements) {
    const { start, end } = spanOf(node);
    const from = j.StringLiteral.check(specifier) ? specifier.value : undefined;
    if (from !== undefined && keeps(from)) {
      edited.update(
        start,
        end,
        bare!(text.slice(spanOf(specifier!).start, spanOf(specifier!).end)) + (text[end - 1] === ';' ? ';' : ''),
      );
      continue;
    }
    const span = withLine(text, { start, end });
    edited.update(span.start, span.end, GAP);
    if (from !== undefined) specifiers.push(from);
  }
  return { text: closeGaps(edited.toString()), specifiers };
}
