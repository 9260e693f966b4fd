import { ts } from 'ts-morph';
import { exportedBinding } from './exported-values.js';
import type { FlowGraph } from './flow/graph.js';
import { List } from './flow/lists.js';
import { itemsOf } from './literals.js';
import { bindingOf, constantValue } from './scope.js';
import { calledName, keyOf, propertyOf, receiverOf, unwrap } from './syntax.js';

const DEEPEST = 10;

/** The expression that a constant, an enum's member or a field that is never assigned holds, in whichever file. */
function fixedValue(graph: FlowGraph, node: ts.Expression): ts.Expression | undefined {
  const declared = (name: ts.Expression): ts.Identifier | undefined => {
    const binding = ts.isIdentifier(name) ? bindingOf(name) : undefined;
    return binding && (exportedBinding(graph.project, binding) ?? binding);
  };
  if (ts.isIdentifier(node)) return declared(node) && constantValue(declared(node)!);
  if (!ts.isPropertyAccessExpression(node) || graph.world.storedNames.has(node.name.text)) return undefined;
  const { text } = node.name;
  const owner = declared(node.expression)?.parent;
  if (owner && ts.isEnumDeclaration(owner)) return owner.members.find(({ name }) => keyOf(name) === text)?.initializer;
  const [only, ...others] = graph.thingsAt(node.expression);
  if (!only || others.length > 0) return undefined;
  for (const [declaration, { instance }] of graph.classes)
    if (instance === only && instance.unnamed.things.size === 0)
      return (declaration as ts.ClassLikeDeclaration).members
        .filter(ts.isPropertyDeclaration)
        .find(({ name }) => keyOf(name) === text)?.initializer;
  const literal = fixedValue(graph, unwrap(node.expression));
  const object = literal && unwrap(literal);
  const isClosed = object && ts.isObjectLiteralExpression(object) && !object.properties.some(ts.isSpreadAssignment);
  return isClosed && graph.world.objectAt(object).unnamed.things.size === 0 ? propertyOf(object, text) : undefined;
}

/** The texts in a list that nothing adds to or reorders. */
function staticTexts(graph: FlowGraph, given: ts.Expression, depth = 0): string[] | undefined {
  const node = unwrap(given);
  const fixed = depth < DEEPEST ? fixedValue(graph, node) : undefined;
  if (fixed) return staticTexts(graph, fixed, depth + 1);
  const isUntouched = graph.thingsAt(node).every((thing) => thing instanceof List && thing.unnamed.things.size === 0);
  const texts = isUntouched ? itemsOf(node)?.map((item) => staticText(graph, item, depth + 1)) : undefined;
  return texts?.every((text) => text !== undefined) ? texts : undefined;
}

/** The text that an expression always has, where it is put together from constants. */
export function staticText(graph: FlowGraph, given: ts.Expression, depth = 0): string | undefined {
  const node = unwrap(given);
  const joined = (parts: (ts.Expression | string)[], between = ''): string | undefined => {
    const texts = parts.map((part) => (typeof part === 'string' ? part : staticText(graph, part, depth + 1)));
    return texts.includes(undefined) ? undefined : texts.join(between);
  };
  if (depth > DEEPEST) return undefined;
  if (ts.isStringLiteralLike(node)) return node.text;
  if (ts.isTemplateExpression(node))
    return joined([node.head.text, ...node.templateSpans.flatMap((span) => [span.expression, span.literal.text])]);
  if (ts.isBinaryExpression(node))
    return node.operatorToken.kind === ts.SyntaxKind.PlusToken ? joined([node.left, node.right]) : undefined;
  if (ts.isCallExpression(node)) {
    const between =
      calledName(node) === 'join' ? joined(node.arguments.length > 0 ? [...node.arguments] : [',']) : undefined;
    return between === undefined ? undefined : staticTexts(graph, receiverOf(node)!, depth + 1)?.join(between);
  }
  const fixed = fixedValue(graph, node);
  return fixed && staticText(graph, fixed, depth + 1);
}
