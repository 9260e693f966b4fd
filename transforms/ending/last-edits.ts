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
import { closeGaps, GAP, withLine } from '../edits/lines.js';
import { Printer } from '../edits/printer.js';
import { existingImport, namesIn } from '../edits/splice.js';
import type { ConnectionCall } from './ending.js';
import type { LastUse } from './last-uses.js';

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

/** Takes out a statement, or one variable of several with its comma. */
function drop(edited: MagicString, node: ts.Node, dropped: Set<ts.Node>): void {
  const list = ts.isVariableDeclarationList(node.parent) ? node.parent.declarations : undefined;
  const lastKept = list?.findLastIndex((each) => !dropped.has(each)) ?? -1;
  if (list && lastKept >= 0) {
    const index = list.indexOf(node as ts.VariableDeclaration);
    if (index < lastKept) edited.remove(node.getStart(), list[index + 1]!.getStart());
    else edited.remove(list[index - 1]!.end, node.end);
    return;
  }
  const statement = list ? node.parent.parent : node;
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
  const text = closeGaps(first.toString());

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
