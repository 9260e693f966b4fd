import { MagicString } from 'magic-string';
import { ts } from 'ts-morph';
import type { Project } from '../analysis/project.js';
import { propertyOf, stringOf } from '../analysis/syntax.js';
import type { Change } from './changes.js';

const SECTIONS = ['dependencies', 'devDependencies', 'optionalDependencies'];

/** A package.json without the packages that are `old`. The `added` ones take the place of the first. */
export function manifestChanges(
  project: Project,
  file: string,
  isOld: (name: string) => boolean,
  added: Record<string, string>,
): Change[] {
  const before = project.read(file);
  if (before === undefined) return [];
  const tree = ts.parseJsonText(file, before);
  const edited = new MagicString(before);
  const adding = Object.entries(added).map(([name, range]) => `${JSON.stringify(name)}: ${JSON.stringify(range)}`);
  for (const section of SECTIONS) {
    const list = propertyOf(tree.statements[0]?.expression, section);
    if (!list || !ts.isObjectLiteralExpression(list)) continue;
    const isGone = ({ name }: ts.ObjectLiteralElementLike): boolean => isOld(stringOf(name as ts.Expression) ?? '');
    if (!list.properties.some(isGone)) continue;
    const [first, second] = list.properties as unknown as [ts.Node, ts.Node?];
    const separator = `,${before.slice((second ?? first).pos, (second ?? first).getStart(tree))}`;
    const entries = list.properties.flatMap((each) => (isGone(each) ? adding.splice(0) : each.getText(tree)));
    if (entries.length > 0) edited.update(first.getStart(tree), list.properties.at(-1)!.end, entries.join(separator));
    else edited.update(list.getStart(tree), list.end, '{}');
  }
  return edited.hasChanged() ? [{ path: file, before, after: edited.toString(), encoding: 'utf8' }] : [];
}
