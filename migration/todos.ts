import { MagicString } from 'magic-string';
import { ts } from 'ts-morph';
import { entry, lookUp } from '../analysis/collections.js';
import { parse } from '../analysis/parsing.js';
import type { Source } from '../analysis/source.js';
import { accessedName, isAccess, unwrap, walk } from '../analysis/syntax.js';
import { droppedBy } from '../transforms/carried-code.js';
import { lineStart, textTest } from '../transforms/edits/lines.js';
import { REASONS, reasonText, type Reason, type ReasonText } from '../transforms/reasons.js';
import { isLeft, replacementsOf, type Step } from '../transforms/units.js';
import { subjectOf } from './report.js';
import { siteName } from './wording.js';

export const TODO = '// TODO(orm-to-prisma): ';
const TODO_LINE = /(?<=^\uFEFF?)[ \t]*(\/\/ TODO\(orm-to-prisma\): (\S+) stays\b.*)\r?\n/gm;

/** These must stay right above the line that they are about. */
const DIRECTIVES =
  /(?<=^|\n)([ \t]*\/[/*] *(@ts-|eslint-disable-next|prettier-ignore|\$Flow|(istanbul|[cv]8) ignore).*\r?\n)+$/;

/** Nothing is to be done about these. */
const UNMARKED = new Set<Reason>(['ignored', 'migration-file']);

/** For the code that is copied into a generated file, where the call does not stay. */
export const withoutTodos = (text: string): string => text.replace(TODO_LINE, '');

/** The text without its to-do comments, and those by the site that they name. */
function takeTodos(file: string, text: string): { bare: string; taken: Map<string, string[]> } {
  const taken = new Map<string, string[]>();
  const isInText = text.includes(TODO) ? textTest(parse(file, text)) : () => false;
  const bare = text.replace(TODO_LINE, (line, comment: string, label: string, at: number) => {
    if (isInText(at)) return line;
    entry(taken, label, () => []).push(comment);
    return '';
  });
  return { bare, taken };
}

/** A site may come to stay for another reason. What the user has added to its comment is kept. */
function withReason(comment: string, reason: Reason): string {
  const old = /stays \(([\w-]+)\)/.exec(comment)?.[1];
  const cause = lookUp<ReasonText>(REASONS, old)?.cause;
  return cause ? comment.replace(`(${old})`, `(${reason})`).replace(cause, () => reasonText(reason).cause) : comment;
}

/** A call without its arguments, as in `this.users.find().lean()`. */
function callKey(node: ts.Expression): string {
  const inner = unwrap(node);
  if (isAccess(inner)) return `${callKey(inner.expression)}.${accessedName(inner)}`;
  if (ts.isCallExpression(inner)) return `${callKey(inner.expression)}()`;
  return ts.isIdentifier(inner) ? inner.text : '';
}

function callsIn(tree: ts.SourceFile, counts: (node: ts.Node) => boolean): Map<string, ts.Node[]> {
  const calls = new Map<string, ts.Node[]>();
  walk(
    tree,
    (node) => void (ts.isCallExpression(node) && counts(node) && entry(calls, callKey(node), () => []).push(node)),
  );
  return calls;
}

/** Where the line of a call begins, or the nearest line above that starts in code and not in a template or in JSX. */
function lineAbove(call: ts.Node): { start: number; indentation: string } {
  const { text } = call.getSourceFile();
  const opening = (node: ts.Node): string => text.slice(lineStart(text, node.getStart()), node.getStart());
  const isChild = ({ parent }: ts.Node): boolean => ts.isJsxElement(parent) || ts.isJsxFragment(parent);
  const anchor = ts.findAncestor(
    call,
    (node) => ts.isSourceFile(node) || (opening(node).trim() === '' && !isChild(node)),
  )!;
  const indentation = /[ \t]*$/.exec(opening(anchor))![0];
  const start = anchor.getStart() - indentation.length;
  return {
    start: start - (DIRECTIVES.exec(text.slice(Math.min(anchor.pos, start), start))?.[0].length ?? 0),
    indentation,
  };
}

/**
 * The rewritten text of a file with one comment above each of its sites that stays. A comment that is there keeps its
 * words, and goes once its site has moved. Without `adds`, a site that has none gets none.
 */
export function withTodos(source: Source, text: string, steps: Step[], adds: boolean): string {
  const { bare, taken } = takeTodos(source.path, text);
  const left = steps.filter(isLeft).filter(({ site, outcome }) => site && !UNMARKED.has(outcome.reason));
  if (left.length === 0 || (!adds && taken.size === 0)) return bare;
  const isDropped = droppedBy(replacementsOf(steps));
  // A call that stays is the same in the new text, and so is its turn among those of its name.
  const [before, after] = [
    callsIn(source.tree, (node) => !isDropped(node)),
    callsIn(parse(source.path, bare), () => true),
  ];
  const edited = new MagicString(bare);
  for (const step of left.toSorted((a, b) => a.node.pos - b.node.pos || a.node.end - b.node.end)) {
    const [key, { reason }] = [callKey(step.node as ts.Expression), step.outcome];
    const name = siteName(subjectOf(step)).replace(/\s/g, '_');
    const call = after.get(key)?.[before.get(key)?.indexOf(step.node) ?? -1];
    const earlier = taken.get(name)?.shift();
    const comment = earlier
      ? withReason(earlier, reason)
      : adds && `${TODO}${name} stays (${reason}). ${reasonText(reason).cause}`;
    if (!call || !comment) continue;
    const { start, indentation } = lineAbove(call);
    const lineEnd = /\r?\n/.exec(bare.slice(start))?.[0] ?? (bare.includes('\r\n') ? '\r\n' : '\n');
    edited.appendLeft(start, indentation + comment + lineEnd);
  }
  return edited.toString();
}
