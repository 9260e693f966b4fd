import { ts } from 'ts-morph';
import { words } from '../collections.js';
import { isDefaultExport } from '../imports.js';
import { bindingOf } from '../scope.js';
import { contains, enclosingFunction, hasModifier, isFunction, keyOf, type FunctionNode } from '../syntax.js';
import type { Cell } from './cell.js';
import { describedPart } from './described.js';
import { assign } from './expressions.js';
import { ClassThing, declaredParameters, type FunctionThing } from './functions.js';
import type { FlowGraph } from './graph.js';
import { isStore } from './stored-parameters.js';
import type { Thing } from './thing.js';

const CONTAINER_TYPES = words('Array ReadonlyArray Promise Record Map Set');

/** Notes that a value is given a type with a name, which a row from another ORM may not satisfy. */
export function noteType(graph: FlowGraph, value: Cell, type: ts.TypeNode | undefined): void {
  const isNamed = (node: ts.Node): boolean =>
    ts.isTypeLiteralNode(node) ||
    (ts.isTypeReferenceNode(node) &&
      !CONTAINER_TYPES.has(node.typeName.getText()) &&
      node.typeName.getText() !== 'const');
  if (!type || !contains(type, isNamed)) return;
  const typed = describedPart(graph.world, value, type);
  graph.annotations.push({ type, value: typed });
  graph.world.expose(typed, { how: 'typed', node: type });
}

function bindName(graph: FlowGraph, name: ts.BindingName, value: Cell): void {
  const { world } = graph;
  if (ts.isIdentifier(name)) return value.into(graph.variable(bindingOf(name) ?? name));
  name.elements.forEach((element: ts.ArrayBindingElement, index: number) => {
    if (ts.isOmittedExpression(element)) return;
    const key = element.propertyName ?? (element.name as ts.Identifier);
    if (ts.isComputedPropertyName(key)) graph.value(key.expression);
    let part: Cell;
    if (!element.dotDotDotToken) {
      part = world.read(value, { name: ts.isArrayBindingPattern(name) ? String(index) : keyOf(key), node: element });
    } else {
      const rest = ts.isArrayBindingPattern(name) ? world.listAt(element) : world.objectAt(element);
      if (ts.isArrayBindingPattern(name)) world.read(value, { node: element }).into(rest.unnamed);
      else value.each((thing) => thing.copyInto(rest, element));
      part = world.cell(rest);
    }
    if (element.initializer) graph.value(element.initializer).into(part);
    bindName(graph, element.name, part);
  });
}

export function visitFunction(graph: FlowGraph, node: FunctionNode): FunctionThing {
  const thing = graph.functionAt(node);
  declaredParameters(node).forEach((parameter, index) => {
    const value = thing.parameters[index]!;
    if (parameter.initializer) graph.value(parameter.initializer).into(value);
    noteType(graph, value, parameter.type);
    bindName(graph, parameter.name, value);
    if (ts.isParameterPropertyDeclaration(parameter, node) && !isStore(parameter))
      thing.self.each((self) => self.write({ name: parameter.name.text, node: parameter }, value));
  });
  noteType(graph, thing.returned, node.type);
  if (ts.isBlock(node.body!)) graph.visit(node.body);
  else graph.value(node.body!).into(thing.returned);
  // A generator's results are taken out by code that the graph does not model.
  if (node.asteriskToken) thing.returned.add(graph.world.outside);
  return thing;
}

/** A method, getter or setter of a class or an object literal. */
export function visitMember(
  graph: FlowGraph,
  node: FunctionNode & { name: ts.PropertyName },
  owner: Thing,
  receivers: Cell,
): void {
  const { world } = graph;
  const property = { name: keyOf(node.name), node };
  const member = visitFunction(graph, node);
  if (!member.isAdopted) receivers.into(member.self);
  if (ts.isMethodDeclaration(node)) return owner.write(property, world.cell(member));
  member.callers.add(node);
  if (ts.isGetAccessor(node)) owner.write(property, member.returned);
  else if (member.parameters[0]) owner.read(property, member.parameters[0]);
}

export function visitClass(graph: FlowGraph, node: ts.ClassLikeDeclaration): ClassThing {
  const { world } = graph;
  const { injection } = graph.domain;
  const model = graph.domain.classThing(node);
  const thing = model ?? new ClassThing(world, node);
  graph.classes.set(node, thing);
  if (node.name) graph.variable(bindingOf(node.name) ?? node.name).add(thing);
  const heritage = node.heritageClauses?.find(({ token }) => token === ts.SyntaxKind.ExtendsKeyword)?.types[0];
  if (heritage) graph.value(heritage.expression).into(thing.base);
  for (const member of node.members) {
    const isStatic = hasModifier(member, ts.SyntaxKind.StaticKeyword);
    const [owner, receivers] = isStatic ? [thing, world.cell(thing)] : [thing.instance, thing.receivers];
    if (ts.isPropertyDeclaration(member)) {
      const property = { name: keyOf(member.name), node: member };
      if (member.initializer) owner.write(property, graph.value(member.initializer));
      // A decorated field is filled in by a framework.
      else if (ts.getDecorators(member)) owner.write(property, injection?.field(member) ?? world.cell(world.outside));
      if (member.type) noteType(graph, world.read(model ? world.cell(owner) : receivers, property), member.type);
    } else if (ts.isConstructorDeclaration(member) && member.body) {
      thing.initialiser = visitFunction(graph, member);
      receivers.into(thing.initialiser.self);
    } else if (isFunction(member) && member.name) {
      visitMember(graph, member as FunctionNode & { name: ts.PropertyName }, owner, receivers);
      // A framework calls a decorated method, such as a route's, even if the project does too.
      if (injection && !model && ts.isMethodDeclaration(member) && ts.getDecorators(member))
        graph.functionAt(member).callFromOutside('', member);
    } else if (ts.isClassStaticBlockDeclaration(member)) {
      graph.visit(member.body);
    }
  }
  injection?.visit(node, model ? undefined : thing.initialiser);
  return thing;
}

function visitLoop(graph: FlowGraph, node: ts.ForInOrOfStatement): void {
  const { world } = graph;
  const subject = graph.value(node.expression);
  if (ts.isForInStatement(node)) world.expose(subject, { how: 'inspected', node });
  const item = ts.isForOfStatement(node) ? world.read(subject, { node }) : world.scalar;
  if (ts.isVariableDeclarationList(node.initializer))
    for (const { name } of node.initializer.declarations) bindName(graph, name, item);
  else assign(graph, node.initializer, item);
  graph.visit(node.statement);
}

/** Handles the statements that move values. Returns false for the others, whose children are then visited. */
export function visitDeclaration(graph: FlowGraph, node: ts.Node): boolean {
  const { world, links } = graph;
  if (ts.isStatement(node) && ts.isSourceFile(node.parent)) links.link(node);
  if (ts.isVariableDeclaration(node)) {
    const caught = ts.isCatchClause(node.parent) ? world.cell(world.outsider('error', false)) : world.nothing;
    bindName(graph, node.name, node.initializer ? graph.value(node.initializer) : caught);
    const declared = ts.isIdentifier(node.name)
      ? graph.variable(bindingOf(node.name) ?? node.name)
      : node.initializer && graph.value(node.initializer);
    if (declared) noteType(graph, declared, node.type);
  } else if ((ts.isFunctionDeclaration(node) && node.body) || ts.isClassDeclaration(node)) {
    const value = world.cell(ts.isClassDeclaration(node) ? visitClass(graph, node) : visitFunction(graph, node));
    if (node.name) bindName(graph, node.name, value);
    if (isDefaultExport(node)) links.export(node, 'default', value);
  } else if (ts.isExportAssignment(node)) {
    if (node.isExportEquals) graph.value(node.expression).into(links.exportsOf(graph.project.sourceOf(node)));
    else links.export(node, 'default', graph.value(node.expression));
  } else if (ts.isReturnStatement(node) && node.expression) {
    const owner = enclosingFunction(node);
    graph.value(node.expression).into(owner ? graph.functionAt(owner).returned : world.cell());
  } else if (ts.isThrowStatement(node) || ts.isWithStatement(node)) {
    world.expose(graph.value(node.expression), { how: 'escaped', node });
    if (ts.isWithStatement(node)) graph.visit(node.statement);
  } else if (ts.isForOfStatement(node) || ts.isForInStatement(node)) {
    visitLoop(graph, node);
  } else if ((ts.isJsxExpression(node) || ts.isJsxSpreadAttribute(node)) && node.expression) {
    world.expose(graph.value(node.expression), { how: 'escaped', node, to: 'JSX' });
  } else {
    return ts.isImportDeclaration(node) || ts.isExportDeclaration(node) || ts.isInterfaceDeclaration(node);
  }
  return true;
}
