import type { ts } from 'ts-morph';
import { isGeneratedPath } from '../../analysis/files.js';
import { requireParsed } from '../../analysis/parsing.js';
import type { Project } from '../../analysis/project.js';
import type { Source } from '../../analysis/source.js';
import { walk } from '../../analysis/syntax.js';

/** The user's files that have a word in them. */
const sourcesWith = (project: Project, word: string): Source[] =>
  [...project.sources.values()].filter(({ path, text }) => text.includes(word) && !isGeneratedPath(path));

/** Only the files that have the word are parsed. */
export function nodesIn<Found extends ts.Node>(
  project: Project,
  word: string,
  test: (node: ts.Node) => node is Found,
): Found[] {
  const found: Found[] = [];
  for (const { tree, text } of sourcesWith(project, word)) {
    if (/\$use\b/.test(text)) requireParsed(tree);
    walk(tree, (node) => void (test(node) && found.push(node)));
  }
  return found;
}
