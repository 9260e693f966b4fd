import { ts } from 'ts-morph';
import { referencesTo } from '../../analysis/scope.js';
import { droppedBy } from '../carried-code.js';
import { replacementsOf, type Step } from '../units.js';
import type { Extender } from './flow/extenders.js';

/** The steps that remove the extenders whose calls have all been written into converted queries. */
export function deadExtenders(extenders: Iterable<Extender>, steps: Step[]): Step[] {
  const isDropped = droppedBy(replacementsOf(steps));
  return [...extenders].flatMap(({ name, statement: node }): Step[] => {
    const isAlone = !ts.isVariableStatement(node) || node.declarationList.declarations.length === 1;
    if (!isAlone || !referencesTo(name).every(isDropped)) return [];
    // The comment right above it, and the blank lines below it, go with it.
    const { text } = node.getSourceFile();
    const above = /(?<=\n)([ \t]*(\/\/.*|\/\*(?:[^*]|\*(?!\/))*\*\/)\r?\n)*[ \t]*$/.exec(
      text.slice(node.pos, node.getStart()),
    );
    const below = /^([ \t]*\r?\n)*/.exec(text.slice(node.end))![0];
    const span = { start: node.getStart() - (above?.[0].length ?? 0), end: node.end + below.length };
    return [{ node, outcome: [{ node, code: '', span }], needs: [] }];
  });
}
