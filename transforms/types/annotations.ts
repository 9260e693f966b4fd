import { ts } from 'ts-morph';
import { isTypeScriptPath } from '../../analysis/files.js';
import { declaredParameters } from '../../analysis/flow/functions.js';
import type { FlowGraph } from '../../analysis/flow/graph.js';
import type { Thing } from '../../analysis/flow/thing.js';
import { bindingOf } from '../../analysis/scope.js';
import { hasModifier, isFunction, keyOf, walk, type FunctionNode } from '../../analysis/syntax.js';

/** A type that the project has written, and all that may be given it. */
export interface Annotation {
  type: ts.TypeNode;
  things: Thing[];
  /** It is a type argument of a call, and so may describe any part of the result. */
  isArgument?: boolean;
}

/** In `value is Dog`, the type describes a parameter. */
function guardedBy(graph: FlowGraph, node: FunctionNode): Annotation[] {
  const { type, parameterName } =
    node.type && ts.isTypePredicateNode(node.type) ? node.type : ({} as Partial<ts.TypePredicateNode>);
  const at = declaredParameters(node).findIndex(({ name }) => name.getText() === parameterName?.getText());
  return type && at >= 0 ? [{ type, things: [...graph.functionAt(node).parameters[at]!.things] }] : [];
}

function annotationsAt(graph: FlowGraph, node: ts.Node): Annotation[] {
  const given = (type: ts.TypeNode | undefined, things: () => Iterable<Thing>): Annotation[] =>
    type ? [{ type, things: [...things()] }] : [];
  if (ts.isAssertionExpression(node) || ts.isSatisfiesExpression(node))
    return given(node.type, () => graph.thingsAt(node.expression));
  if (ts.isVariableDeclaration(node))
    return given(node.type, () =>
      ts.isIdentifier(node.name)
        ? graph.variable(bindingOf(node.name) ?? node.name).things
        : graph.thingsAt(node.initializer ?? node),
    );
  if (isFunction(node))
    return [
      ...given(node.type, () => graph.functionAt(node).returned.things),
      ...guardedBy(graph, node),
      ...declaredParameters(node).flatMap(({ type }, at) =>
        given(type, () => graph.functionAt(node).parameters[at]!.things),
      ),
    ];
  if (ts.isCallExpression(node) || ts.isNewExpression(node))
    return (node.typeArguments ?? []).map((type) => ({ type, things: graph.thingsAt(node), isArgument: true }));
  const thing = graph.classes.get(node);
  if (!thing || !ts.isClassLike(node)) return [];
  const properties = node.members.filter(ts.isPropertyDeclaration).flatMap((member) => {
    const owners = hasModifier(member, ts.SyntaxKind.StaticKeyword) ? [thing] : thing.instances;
    return given(
      member.type,
      () => new Set(owners.flatMap((owner) => [...owner.slot(keyOf(member.name) ?? '').things])),
    );
  });
  // What it implements or extends declares its methods too.
  const bases = thing.receivers.things.has(thing.instance)
    ? (node.heritageClauses ?? []).flatMap(({ types }) => types)
    : [];
  return [...properties, ...bases.map((type) => ({ type, things: [thing.instance] }))];
}

/** Every annotation in the files of a solved graph. */
export function annotationsIn(graph: FlowGraph): Annotation[] {
  const found: Annotation[] = [];
  for (const { path, tree } of graph.sources)
    if (isTypeScriptPath(path)) walk(tree, (node) => void found.push(...annotationsAt(graph, node)));
  return found;
}

/** The properties that the project adds to a package's types, as in `declare global { … interface Request { user } }`. */
export function ambientProperties(tree: ts.SourceFile): ts.PropertySignature[] {
  const found: ts.PropertySignature[] = [];
  for (const statement of tree.statements.filter(ts.isModuleDeclaration))
    walk(
      statement,
      (node) => void (ts.isPropertySignature(node) && ts.isInterfaceDeclaration(node.parent) && found.push(node)),
    );
  return found;
}
