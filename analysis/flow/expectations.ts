import { ts } from 'ts-morph';
import { words } from '../collections.js';
import { isTestPath } from '../files.js';
import { pairsOf } from '../literals.js';
import { isWrapper, keyOf, rootOf, stringOf, unwrap } from '../syntax.js';

/** Jest's, Vitest's and Chai's words for whether there is a value, and how many. They cannot tell one kind of row from another. */
const BLIND = words(`not resolves toBeNull toBeDefined toBeUndefined toBeTruthy toBeFalsy toHaveLength
  to be is have has with and that of at least most null undefined exist ok length lengthOf above below`);

const isScalar = (node: ts.Expression): boolean =>
  ts.isLiteralExpression(unwrap(node)) || /^(true|false|null)$/.test(node.getText());

/** The properties that `expect(value)` and its matchers read, where they do nothing else with the value. */
export function propertiesExpected(call: ts.CallExpression): string[] | undefined {
  if (call.expression.getText() !== 'expect' || call.arguments.length !== 1) return undefined;
  const names: string[] = [];
  let link: ts.Node = call.parent;
  for (; ts.isPropertyAccessExpression(link) || isWrapper(link); link = link.parent) {
    if (isWrapper(link)) continue;
    const [matcher, given] = [link.name.text, ts.isCallExpression(link.parent) ? link.parent.arguments : undefined];
    // What follows is about the error.
    if (matcher === 'rejects') return [];
    const [first, second] = given ?? [];
    const pairs = matcher === 'toMatchObject' && first ? pairsOf(first) : undefined;
    const key = matcher === 'toHaveProperty' && (!second || isScalar(second)) ? stringOf(first) : undefined;
    if (pairs?.every(({ name, value }) => keyOf(name) && isScalar(value)))
      names.push(...pairs.map(({ name }) => keyOf(name)!));
    else if (key && /^\w+$/.test(key)) names.push(key);
    else if (!BLIND.has(matcher)) return undefined;
    if (given) link = link.parent;
  }
  return link === call.parent ? undefined : names;
}

/** `expect(value)`, or one of its matchers. They change nothing in what they are given. */
export function isExpectation(node: ts.Node): boolean {
  return ts.isCallExpression(node) && isTestPath(node.getSourceFile().fileName) && rootOf(node).getText() === 'expect';
}

/** A matcher that does nothing with the class that it is given but compare. */
export const isClassExpected = (call: ts.Node): boolean =>
  ts.isCallExpression(call) && /^expect\([^]*\.(toBeInstanceOf|instance[oO]f)$/.test(call.expression.getText());
