import { ts } from 'ts-morph';
import { MigrationError, type Diagnostic } from './diagnostics.js';
import { isTypeScriptPath } from './files.js';
import { withoutFlow } from './flow-annotations.js';

/** How many levels a syntax tree may have. The analysis recurses over it, and Babel's parser runs out of stack near 350. */
export const MAX_DEPTH = 300;

const savedTexts = new WeakMap<ts.SourceFile, string>();
const nodeLists = new WeakMap<ts.Node, ts.Node[]>();
const refusals = new WeakMap<ts.SourceFile, Diagnostic>();

const OPTIONS = { languageVersion: ts.ScriptTarget.Latest, jsDocParsingMode: ts.JSDocParsingMode.ParseNone };

const firstError = (tree: ts.SourceFile): ts.DiagnosticWithLocation | undefined =>
  (tree as { parseDiagnostics?: ts.DiagnosticWithLocation[] }).parseDiagnostics?.[0];

/** Gives each node its parent, and lists them all. Returns a node that lies too deep, if there is one. */
function link(tree: ts.SourceFile): ts.Node | undefined {
  let parent: ts.Node = tree;
  let depth = 0;
  const nodes: ts.Node[] = [tree];
  nodeLists.set(tree, nodes);
  const visit = (node: ts.Node): ts.Node | undefined => {
    const outer = ((node as { parent: ts.Node }).parent = parent);
    nodes.push((parent = node));
    const found = ++depth > MAX_DEPTH ? node : ts.forEachChild(node, visit);
    parent = outer;
    depth--;
    return found;
  };
  return ts.forEachChild(tree, visit);
}

/** An empty tree that stands for a file which is not analysed. */
export function refused(why: Diagnostic): ts.SourceFile {
  const tree = parse(why.file, '');
  refusals.set(tree, why);
  return tree;
}

function parseEither(file: string, text: string): ts.SourceFile {
  const tree = ts.createSourceFile(file, text, OPTIONS);
  const mayBeFlow = !isTypeScriptPath(file) && (text.includes('@flow') || firstError(tree));
  const plain = mayBeFlow ? withoutFlow(text) : undefined;
  if (plain === undefined || plain === text) return tree;
  const stripped = ts.createSourceFile(file, plain, OPTIONS);
  savedTexts.set(stripped, text);
  return stripped;
}

export function parse(file: string, text: string): ts.SourceFile {
  let line = 1;
  try {
    const tree = parseEither(file, text);
    const deep = link(tree);
    if (!deep) return tree;
    line = tree.getLineAndCharacterOfPosition(deep.pos).line + 1;
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
  }
  return refused({ code: 'too-deep', file, line, message: `is nested more than ${MAX_DEPTH} levels deep` });
}

/** All the nodes of a file, each before its children. A list is gone through much faster than a tree. */
export const nodesOf = (tree: ts.SourceFile): readonly ts.Node[] | undefined => nodeLists.get(tree);

/** A file's text as it is saved. The tree's own lacks Flow's annotations, and has the same offsets. */
export const savedText = (tree: ts.SourceFile): string => savedTexts.get(tree) ?? tree.text;

/** Why a file cannot be analysed. The message goes on from "this file". */
export function syntaxError(tree: ts.SourceFile): Diagnostic | undefined {
  const first = firstError(tree);
  if (!first) return refusals.get(tree);
  return {
    code: 'parse-error',
    file: tree.fileName,
    line: tree.getLineAndCharacterOfPosition(first.start).line + 1,
    message: `does not parse: ${ts.flattenDiagnosticMessageText(first.messageText, ' ')}`,
  };
}

export function requireParsed(tree: ts.SourceFile): void {
  const error = syntaxError(tree);
  if (!error) return;
  const message = `this file ${error.message.replace(/\.$/, '')}. If it is no part of the application, name it in --exclude`;
  throw new MigrationError(error.code, message, { file: error.file, line: error.line });
}
