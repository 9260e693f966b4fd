import { MagicString } from 'magic-string';
import { ts } from 'ts-morph';
import { entry } from '../../analysis/collections.js';
import { parse } from '../../analysis/parsing.js';
import type { Project } from '../../analysis/project.js';
import type { Source } from '../../analysis/source.js';
import { styleOf } from '../../analysis/style.js';
import { isAccess, walk } from '../../analysis/syntax.js';
import type { ClientFile, Layout } from '../../client/layout.js';
import { upperFirst } from '../../schema-converters/names.js';
import { addImports, type ImportedNames } from '../edits/add-imports.js';
import { closeGaps, GAP, itemSpan, withLine } from '../edits/lines.js';
import { mayHaveEffects } from '../edits/load-order.js';
import { Printer } from '../edits/printer.js';
import { existingImport, namesIn } from '../edits/splice.js';
import { removeUnusedImports } from '../edits/unused-imports.js';
import type { ConnectionCall } from './ending.js';
import type { LastUse } from './last-uses.js';
import { isWiring } from './nest-modules.js';

/** With a driver adapter, `$connect()` does not reach the database. */
const CALLS: Record<Exclude<ConnectionCall, 'drop'>, string> = {
  connect: '.$connect()',
  disconnect: '.$disconnect()',
  ping: '.$queryRaw`SELECT 1`',
};

/** Stands for a new name until the old ones are gone, since it may be one of them. */
const placeholder = (file: ClientFile, name: string, isType = false): string =>
  `__ormToPrisma_${file}_${name}_${Number(isType)}`;
const PLACEHOLDER = /__ormToPrisma_([a-z]+)_(\w+)_([01])/g;

function listAround({ parent }: ts.Node): ts.NodeArray<ts.Node> | undefined {
  if (ts.isVariableDeclarationList(parent)) return parent.declarations;
  return ts.isArrayLiteralExpression(parent) || ts.isNamedImports(parent) ? parent.elements : undefined;
}

/** Takes out a statement, or one variable, name or item of several with its comma. */
function drop(edited: MagicString, node: ts.Node, dropped: Set<ts.Node>): void {
  const [{ parent }, list] = [node, listAround(node)];
  if (ts.isImportClause(parent)) return void edited.remove(node.getStart(), parent.namedBindings!.getStart());
  const isEmptied = list?.every((each) => dropped.has(each));
  if (isEmptied && ts.isArrayLiteralExpression(parent)) return void edited.remove(list!.pos, parent.end - 1);
  if (list && !isEmptied) {
    const { start, end } = itemSpan(list, node, (each) => dropped.has(each));
    return void edited.remove(start, end);
  }
  const statement = list ? parent.parent : node;
  const { start, end } = withLine(edited.original, { start: statement.getStart(), end: statement.end });
  edited.update(start, end, GAP);
}

function replace(edited: MagicString, node: ts.Node, becomes: Exclude<LastUse['becomes'], 'drop'>): void {
  const span = { start: node.getStart(), end: node.end };
  if (typeof becomes === 'string') {
    // A query waits for someone to ask for its result.
    const isStarted = becomes !== 'ping' || ts.isAwaitExpression(node.parent) || isAccess(node.parent);
    edited.update(
      span.start,
      span.end,
      placeholder('client', 'prisma') + CALLS[becomes] + (isStarted ? '' : '.then()'),
    );
  } else if (ts.isFunctionDeclaration(node)) {
    edited.remove(node.pos, node.end);
    walk(node.getSourceFile(), (name) => {
      if (ts.isIdentifier(name) && name.text === becomes.name && name.parent !== node)
        edited.update(name.getStart(), name.end, placeholder(becomes.file, becomes.name));
    });
  } else {
    const key = ts.isShorthandPropertyAssignment(node.parent) ? `${node.getText()}: ` : '';
    edited.update(span.start, span.end, key + placeholder(becomes.file, becomes.name, becomes.isType));
  }
}

/** The text of a file that stays, free of the old ORM. */
export function withoutOldOrm(project: Project, layout: Layout, source: Source, uses: LastUse[]): string {
  const first = new MagicString(source.text);
  const dropped = new Set(uses.flatMap(({ node, becomes }) => (becomes === 'drop' ? node : [])));
  for (const { node, becomes } of uses)
    if (becomes === 'drop') drop(first, node, dropped);
    else replace(first, node, becomes);
  // What only the old ORM's wiring has used goes with it.
  const spent = new Set<string>();
  for (const node of dropped)
    if (isWiring(node)) walk(node, (part) => void (ts.isIdentifier(part) && spent.add(part.text)));
  const closed = closeGaps(first.toString());
  const keeps = (specifier: string): boolean => mayHaveEffects(project, source, specifier);
  const text = spent.size > 0 ? removeUnusedImports(source.path, closed, spent, keeps).text : closed;

  const draft = { path: source.path, text, tree: parse(source.path, text) } as Source;
  const taken = namesIn(draft.tree);
  const imports = new Map<ClientFile, ImportedNames>();
  const edited = new MagicString(text);
  const found = [...text.matchAll(PLACEHOLDER)];
  for (const { 0: whole, 1: file, 2: name, 3: isType, index } of found) {
    const { locals, types } = entry(imports, file as ClientFile, () =>
      existingImport(project, layout, draft, file as ClientFile),
    );
    if (isType === '1') types.add(name!);
    const local = entry(locals, name!, () => taken.take(name!, `own${upperFirst(name!)}`));
    const isShorthand =
      new RegExp(`[{,]\\s*${local}: $`).test(text.slice(Math.max(index - 200, 0), index)) &&
      /^\s*[,}]/.test(text.slice(index + whole.length));
    edited.update(index - (isShorthand ? local.length + 2 : 0), index + whole.length, local);
  }
  const style = styleOf(project, source);
  if (found.length > 0)
    addImports(edited, draft, [...imports.values()], found[0]!.index, new Printer(style, [], (name) => name), style);
  return edited.toString();
}
