import { ts } from 'ts-morph';
import { constantValue, referencesTo } from '../../analysis/scope.js';
import { partsOf } from '../edits/code.js';
import type { Step } from '../units.js';
import { SiteReader } from './reader.js';
import { siteGiven } from './rules/constants.js';

/** A statement together with the white space after it, so that its removal leaves no gap. */
function withTrailingSpace(statement: ts.Node): ts.Node {
  const { text } = statement.getSourceFile();
  const space = /^\s*/.exec(text.slice(statement.end, statement.end + 400))![0];
  const end = text[statement.end + space.length] === '}' ? statement.end : statement.end + space.length;
  return Object.assign(Object.create(statement) as ts.Node, { end });
}

/** The steps that remove the constants whose options have been written into every call that used them. */
export function deadConstants({ copied, moved: bySite }: SiteReader, steps: Step[]): Step[] {
  const moved = [...bySite.values()].flat();
  const converted = new Map(
    steps.flatMap(({ node, outcome }) => (Array.isArray(outcome) ? [[node, outcome] as const] : [])),
  );
  return [...copied].flatMap((binding): Step[] => {
    const statement = binding.parent.parent.parent;
    const isGone = (use: ts.Node): boolean =>
      converted
        .get(siteGiven(use, (node) => converted.has(node))!)
        ?.flatMap(({ code }) => partsOf(code))
        .every((part) => part.kind !== 'source' || use.pos < part.node.pos || use.end > part.node.end) ?? false;
    const isAlone = ts.isVariableStatement(statement) && statement.declarationList.declarations.length === 1;
    // A comment above a value that moves comes to stand above its query.
    const hasComment = !moved.includes(constantValue(binding)!) && /\/[/*]/.test(statement.getFullText());
    return isAlone && !hasComment && referencesTo(binding).every(isGone)
      ? [{ node: statement, outcome: [{ node: withTrailingSpace(statement), code: '' }], needs: [] }]
      : [];
  });
}
