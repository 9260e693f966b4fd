import { ts } from 'ts-morph';
import { isImportCall } from '../imports.js';
import { bindingOf } from '../scope.js';
import {
  accessedName,
  hasModifier,
  isAccess,
  isAssignment,
  isFunction,
  isIncrement,
  isWrapper,
  keyOf,
  ownerOfThis,
  unwrap,
  type Access,
} from '../syntax.js';
import type { Cell } from './cell.js';
import { noteType, visitClass, visitFunction, visitMember } from './declarations.js';
import { isClassExpected, propertiesExpected } from './expectations.js';
import type { FlowGraph } from './graph.js';
import { isExportedInVain } from './links.js';
import { Data } from './lists.js';
import { Outsider } from './outside.js';
import { isStore } from './stored-parameters.js';
import type { Call, Property, Thing } from './thing.js';

const K = ts.SyntaxKind;

const CHOOSES = new Set([K.BarBarToken, K.QuestionQuestionToken, K.BarBarEqualsToken, K.QuestionQuestionEqualsToken]);
const GUARDS = new Set([K.AmpersandAmpersandToken, K.AmpersandAmpersandEqualsToken]);
const COMPARES = new Set([
  K.EqualsEqualsEqualsToken,
  K.ExclamationEqualsEqualsToken,
  K.EqualsEqualsToken,
  K.ExclamationEqualsToken,
]);

export function visitExpression(graph: FlowGraph, node: ts.Expression): Cell {
  const { world } = graph;
  if (ts.isIdentifier(node)) return identifier(graph, node);
  if (isAccess(node)) return world.read(graph.value(node.expression), propertyOf(graph, node));
  if (ts.isCallExpression(node) || ts.isNewExpression(node)) return visitCall(graph, node);
  if (ts.isAssertionExpression(node)) noteType(graph, graph.value(node.expression), node.type);
  if (isWrapper(node) || ts.isAwaitExpression(node)) return graph.value(node.expression);
  if (ts.isObjectLiteralExpression(node)) return visitObject(graph, node);
  if (ts.isArrayLiteralExpression(node)) return visitArray(graph, node);
  if (ts.isBinaryExpression(node)) return visitBinary(graph, node);
  if (ts.isClassExpression(node)) return world.cell(visitClass(graph, node));
  if (ts.isArrowFunction(node) || ts.isFunctionExpression(node)) {
    const thing = visitFunction(graph, node);
    if (node.name) graph.variable(node.name).add(thing);
    return world.cell(thing);
  }
  if (ts.isConditionalExpression(node)) {
    graph.value(node.condition);
    return either(graph, node.whenTrue, node.whenFalse);
  }
  if (node.kind === K.ThisKeyword) return self(graph, node);
  if (node.kind === K.SuperKeyword) return base(graph, node);
  if (ts.isTaggedTemplateExpression(node)) {
    const parts = ts.isTemplateExpression(node.template) ? node.template.templateSpans : [];
    return world.apply(
      graph.value(node.tag),
      [world.nothing, ...parts.map((span) => graph.value(span.expression))],
      node,
    );
  }
  if (ts.isYieldExpression(node)) {
    if (node.expression) world.expose(graph.value(node.expression), { how: 'escaped', node });
    return world.cell(world.outside);
  }
  if (ts.isTemplateExpression(node))
    for (const { expression } of node.templateSpans) world.expose(graph.value(expression), { how: 'inspected', node });
  if (isIncrement(node)) assign(graph, node.operand, world.nothing);
  const removed = ts.isDeleteExpression(node) && unwrap(node.expression);
  if (removed && isAccess(removed))
    graph.value(removed.expression).each((thing) => thing.remove(propertyOf(graph, removed)));
  else graph.visit(node);
  return node.kind === K.NullKeyword || ts.isVoidExpression(node) || ts.isOmittedExpression(node)
    ? world.nothing
    : world.scalar;
}

function identifier(graph: FlowGraph, node: ts.Identifier): Cell {
  const { world, links, project } = graph;
  const binding = bindingOf(node);
  if (binding) return graph.variable(binding);
  if (node.text === 'undefined') return world.nothing;
  if (node.text === 'NaN' || node.text === 'Infinity') return world.scalar;
  if (node.text === 'module') return world.cell(links.moduleOf(project.sourceOf(node)));
  if (node.text === 'exports') return links.exportsOf(project.sourceOf(node));
  const owner =
    node.text === 'arguments' && ts.findAncestor(node, (each) => isFunction(each) && !ts.isArrowFunction(each));
  if (owner && isFunction(owner)) graph.functionAt(owner).usesArguments = true;
  const undeclared = graph.undeclared(node);
  if (undeclared) return undeclared;
  // A global that the project sets itself is `global.name`.
  return world.storedNames.has(node.text) && !(node.text in globalThis)
    ? world.read(world.cell(world.global('global')), { name: node.text, node })
    : world.cell(world.global(node.text));
}

function propertyOf(graph: FlowGraph, node: Access): Property {
  if (ts.isElementAccessExpression(node)) graph.value(node.argumentExpression);
  return { name: accessedName(node), node };
}

function either(graph: FlowGraph, ...nodes: ts.Expression[]): Cell {
  const cell = graph.world.cell();
  for (const node of nodes) graph.value(node).into(cell);
  return cell;
}

const isStatic = (member: ts.Node): boolean =>
  hasModifier(member, K.StaticKeyword) || ts.isClassStaticBlockDeclaration(member);

function self(graph: FlowGraph, node: ts.Node): Cell {
  const owner = ownerOfThis(node);
  if (!owner) return graph.links.exportsOf(graph.project.sourceOf(node));
  if (isFunction(owner)) return graph.functionAt(owner).ownSelf ?? graph.functionAt(owner).self;
  const thing = graph.classes.get(owner.parent)!;
  return isStatic(owner) ? graph.world.cell(thing) : thing.receivers;
}

function base(graph: FlowGraph, node: ts.Node): Cell {
  const member = ts.findAncestor(node, ts.isClassElement);
  const thing = member && graph.classes.get(member.parent);
  if (!thing) return graph.world.cell(graph.world.outside);
  const isConstructorCall = ts.isCallExpression(node.parent);
  return isStatic(member) || isConstructorCall ? thing.base : graph.world.read(thing.base, { name: 'prototype', node });
}

function visitCall(graph: FlowGraph, node: ts.CallExpression | ts.NewExpression): Cell {
  const { world } = graph;
  const call: Call = { node, args: [], result: world.cell() };
  for (const argument of node.arguments ?? []) {
    if (ts.isSpreadElement(argument))
      world.read(graph.value(argument.expression), { node: argument }).into((call.spread ??= world.cell()));
    else if (call.spread) graph.value(argument).into(call.spread);
    else call.args.push(graph.value(argument));
  }
  if (ts.isCallExpression(node) && isImportCall(node)) return graph.links.load(node);
  const expected = ts.isCallExpression(node) && propertiesExpected(node);
  if (expected) for (const name of expected) world.read(call.args[0] ?? world.nothing, { name, node });
  if (expected) call.args = [];
  if (isClassExpected(node)) call.args = [];

  const target = unwrap(node.expression);
  const isMethod = ts.isCallExpression(node) && isAccess(target);
  const callee = graph.value(isMethod ? target.expression : node.expression);
  const name = isMethod ? propertyOf(graph, target).name : undefined;
  if (world.chainPromise(name, callee, call)) return call.result;
  if ((isMethod ? target.expression : target).kind === K.SuperKeyword) call.self = self(graph, node);
  callee.each((thing) =>
    isMethod ? thing.callMethod(name, call) : ts.isNewExpression(node) ? thing.construct(call) : thing.call(call),
  );
  // By now a parameter that nothing was passed to has been given an unknown value, so this is a built-in value such as a Date.
  const otherwise = (): unknown =>
    [...callee.things].some((thing) => thing !== world.primitive) || world.callPrimitiveMethod(name, call);
  world.solver.whenSettled(() => world.solver.whenSettled(otherwise, true), true);
  return call.result;
}

/** Stores what evaluation found under a computed key, in place of the much vaguer "something under some key". */
function writeResolved(graph: FlowGraph, node: ts.Node, targets: Cell): boolean {
  const writes = graph.domain.computedWrites(node);
  for (const [name, thing] of writes ?? [])
    targets.each((target) => target.write({ name, node }, graph.world.cell(thing)));
  return writes !== undefined;
}

function visitObject(graph: FlowGraph, node: ts.ObjectLiteralExpression): Cell {
  const object = graph.world.objectAt(node);
  const cell = graph.world.cell(object);
  for (const property of node.properties) {
    if (ts.isSpreadAssignment(property)) {
      graph.value(property.expression).each((thing: Thing) => thing.copyInto(object, property));
      continue;
    }
    if (ts.isComputedPropertyName(property.name)) graph.value(property.name.expression);
    if (isFunction(property)) {
      visitMember(graph, property, object, cell);
      continue;
    }
    const value = graph.value(
      ts.isPropertyAssignment(property) ? property.initializer : (property.name as ts.Identifier),
    );
    if (keyOf(property.name) === '__proto__') graph.world.expose(value, { how: 'escaped', node: property });
    if (!writeResolved(graph, property, cell)) object.write({ name: keyOf(property.name), node: property }, value);
  }
  return cell;
}

function visitArray(graph: FlowGraph, node: ts.ArrayLiteralExpression): Cell {
  const { world } = graph;
  const list = world.listAt(node);
  const firstSpread = node.elements.findIndex(ts.isSpreadElement);
  node.elements.forEach((element, index) => {
    const value = ts.isSpreadElement(element)
      ? world.read(graph.value(element.expression), { node: element })
      : graph.value(element);
    value.into(firstSpread < 0 || index < firstSpread ? list.slot(String(index)) : list.unnamed);
  });
  return world.cell(list);
}

function visitBinary(graph: FlowGraph, node: ts.BinaryExpression): Cell {
  const { world } = graph;
  const operator = node.operatorToken.kind;
  const right = graph.value(node.right);
  if (isAssignment(node) && !isExportedInVain(node)) assign(graph, node.left, right);
  if (operator === K.EqualsToken) return right;
  const left = graph.value(node.left);
  if (CHOOSES.has(operator)) return either(graph, node.left, node.right);
  if (operator === K.CommaToken) return right;
  if (GUARDS.has(operator)) {
    // The left side is the result only when it is falsy, which no object is.
    const result = either(graph, node.right);
    left.each(
      (thing) =>
        (thing === world.primitive || thing instanceof Outsider || thing instanceof Data) &&
        result.add(world.primitive),
    );
    return result;
  }
  if (!COMPARES.has(operator)) for (const side of [left, right]) world.expose(side, { how: 'inspected', node });
  return world.scalar;
}

export function assign(graph: FlowGraph, node: ts.Expression, value: Cell): void {
  const { world } = graph;
  const target = unwrap(node);
  if (ts.isIdentifier(target)) {
    const binding = bindingOf(target);
    const undeclared = binding ? undefined : graph.undeclared(target);
    if (binding) value.into(graph.variable(binding));
    else if (undeclared) value.into(undeclared);
    // Any other file may read such a global.
    if (!binding && target.text !== 'exports') world.expose(value, { how: undeclared ? 'leaked' : 'escaped', node });
  } else if (isAccess(target)) {
    const [objects, property] = [graph.value(target.expression), propertyOf(graph, target)];
    if (!isStore(target) && !writeResolved(graph, target, objects))
      objects.each((thing) => thing.write(property, value));
  } else if (isAssignment(target)) {
    assign(graph, target.left, value);
    assign(graph, target.left, graph.value(target.right));
  } else if (ts.isArrayLiteralExpression(target)) {
    target.elements.forEach((element, index) => {
      if (ts.isSpreadElement(element)) assign(graph, element.expression, value);
      else assign(graph, element, world.read(value, { name: String(index), node: element }));
    });
  } else if (ts.isObjectLiteralExpression(target)) {
    for (const property of target.properties) {
      if (ts.isSpreadAssignment(property)) {
        value.each((thing) => thing.copyInto(world.objectAt(property), property));
        assign(graph, property.expression, world.cell(world.objectAt(property)));
      } else {
        const part = world.read(value, { name: keyOf(property.name), node: property });
        if (ts.isShorthandPropertyAssignment(property) && property.objectAssignmentInitializer)
          graph.value(property.objectAssignmentInitializer).into(part);
        assign(
          graph,
          ts.isPropertyAssignment(property) ? property.initializer : (property.name as ts.Identifier),
          part,
        );
      }
    }
  }
}
