import { ts } from 'ts-morph';
import { isArithmetic } from '../../analysis/constants.js';
import { pairsOf } from '../../analysis/literals.js';
import { bindingOf, referencesTo } from '../../analysis/scope.js';
import { droppedBy } from '../carried-code.js';
import { isLeft, replacementsOf, type Step } from '../units.js';
import { ownValue } from './filter-sources.js';
import type { Extender } from './flow/extenders.js';

type Declared = Pick<Extender, 'name' | 'statement'>;

/** The constants with nothing but literals in an object, such as options, that a site is given. */
function constantsGiven({ node }: Step): Declared[] {
  return (ts.isCallExpression(node) ? node.arguments : []).flatMap((given) => {
    const value = ts.isIdentifier(given) && ownValue(given);
    if (!value || !pairsOf(value)?.every((pair) => isArithmetic(pair.value))) return [];
    return { name: bindingOf(given)!, statement: ts.findAncestor(value, ts.isStatement)! };
  });
}

/** The steps that remove the extenders and the options whose uses have all been written into converted queries. */
export function deadDeclarations(extenders: Iterable<Extender>, steps: Step[]): Step[] {
  const all = [...extenders, ...steps.filter((step) => step.site && !isLeft(step)).flatMap(constantsGiven)];
  const isDropped = droppedBy(replacementsOf(steps));
  return [...new Map(all.map((each) => [each.name, each])).values()].flatMap(({ name, statement: node }): Step[] => {
    const isAlone = !ts.isVariableStatement(node) || node.declarationList.declarations.length === 1;
    if (!isAlone || !referencesTo(name).every(isDropped)) return [];
    // The comment right above it goes with it, and so do the blank lines that would be left over.
    const { text } = node.getSourceFile();
    const above = /(?<=\n)([ \t]*(\/\/.*|\/\*(?:[^*]|\*(?!\/))*\*\/)\r?\n)*[ \t]*$/.exec(
      text.slice(node.pos, node.getStart()),
    );
    const isSetApart = ts.isSourceFile(node.parent) || /\n\s*\n/.test(text.slice(node.pos, node.getStart()));
    const below = (isSetApart ? /^([ \t]*\r?\n)*/ : /^([ \t]*\r?\n)?/).exec(text.slice(node.end))![0];
    const span = { start: node.getStart() - (above?.[0].length ?? 0), end: node.end + below.length };
    return [{ node, outcome: [{ node, code: '', span }], needs: [] }];
  });
}
