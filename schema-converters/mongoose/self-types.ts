import { ts } from 'ts-morph';
import { contains, unwrap, walk } from '../../analysis/syntax.js';

export const hasThis = (node: ts.Node): boolean => contains(node, (part) => part.kind === ts.SyntaxKind.ThisKeyword);

const isThis = (node: ts.Expression | undefined): boolean => !!node && unwrap(node).kind === ts.SyntaxKind.ThisKeyword;

/** The types that a function gives to its own `this`, as in `const user: User = this`. A copy has other documents. */
export function selfTypesIn(body: ts.Node): ts.TypeNode[] {
  const types: (ts.TypeNode | undefined)[] = [];
  walk(body, (node) => {
    if (ts.isAssertionExpression(node) && isThis(node.expression)) types.push(node.type);
    if (ts.isVariableDeclaration(node) && isThis(node.initializer)) types.push(node.type);
  });
  return types.filter((type): type is ts.TypeNode => !!type && !ts.isToken(type)).sort((a, b) => a.pos - b.pos);
}

/** The text of a node, with another text in the place of some parts of it. */
export function textWith(node: ts.Node, parts: ts.Node[], text: string): string {
  const { text: whole } = node.getSourceFile();
  const ends = [node.getStart(), ...parts.map(({ end }) => end)];
  return ends.map((start, index) => whole.slice(start, parts[index]?.getStart() ?? node.end)).join(text);
}
