import { ts } from 'ts-morph';
import { argumentsFor, calleeOf, directCallsOf } from '../../analysis/flow/callers.js';
import type { FlowGraph } from '../../analysis/flow/graph.js';
import { bindingOf, constantValue, isReassigned, referencesTo } from '../../analysis/scope.js';
import { hasModifier, isNull, returnedBy } from '../../analysis/syntax.js';

/** One step back from an expression that gives a filter, to where that filter is made. */
export interface Hop {
  from: ts.Expression;
  values: ts.Expression[];
  /** All the expressions that give the same values, this one among them. Each must be taken as the same filter. */
  peers: ts.Node[];
  /** Mongoose's type for a filter, where the variable or the function has it. */
  type?: ts.TypeNode;
}

const LOOSE_TYPE = /^(any|Record<string, (any|unknown)>|\{ \[\w+: string\]: any;? \})$/;
const FILTER_TYPE = /^(\w+\.)?(FilterQuery|RootFilterQuery|QueryFilter)<[^|&]+>$/;

/** Whether a type says nothing of what is in an object. */
export const isLoose = (type: ts.TypeNode | undefined): boolean => !type || LOOSE_TYPE.test(type.getText());

function typed(hop: Hop, type: ts.TypeNode | undefined): Hop | undefined {
  return isLoose(type) ? hop : FILTER_TYPE.test(type!.getText()) ? { ...hop, type } : undefined;
}

/** A constant that no other file sees. */
export function constantHop(from: ts.Identifier): Hop | undefined {
  const value = constantValue(from);
  const declaration = value?.parent as ts.VariableDeclaration;
  if (!value || hasModifier(declaration.parent.parent, ts.SyntaxKind.ExportKeyword)) return undefined;
  return typed({ from, values: [value], peers: referencesTo(bindingOf(from)!) }, declaration.type);
}

/** The value of a constant that no other file sees, and whose type says nothing. */
export function ownValue(name: ts.Identifier): ts.Expression | undefined {
  const hop = constantHop(name);
  return hop?.type ? undefined : hop?.values[0];
}

function parameterHop(graph: FlowGraph, from: ts.Identifier): Hop | undefined {
  const binding = bindingOf(from);
  if (!binding || !ts.isParameter(binding.parent) || isReassigned(binding)) return undefined;
  const { parent: parameter } = binding;
  const given = argumentsFor(graph, parameter);
  if (!given) return undefined;
  const values = [...given, parameter.initializer].filter((each) => each !== undefined);
  // Prisma takes a missing filter for none, but refuses null.
  if (values.some(isNull)) return undefined;
  return typed(
    { from, values: values.filter((each) => each.getText() !== 'undefined'), peers: referencesTo(binding) },
    parameter.type,
  );
}

function callHop(graph: FlowGraph, from: ts.CallExpression): Hop | undefined {
  const node = calleeOf(graph, from)?.node;
  const peers = node && directCallsOf(graph, node);
  if (!peers || node.asteriskToken || hasModifier(node, ts.SyntaxKind.AsyncKeyword)) return undefined;
  return typed({ from, values: returnedBy(node), peers }, node.type);
}

/** A parameter whose arguments are all known, or a call of a function of the project's. */
export function remoteHop(graph: FlowGraph, node: ts.Expression): Hop | undefined {
  if (ts.isIdentifier(node)) return parameterHop(graph, node);
  return ts.isCallExpression(node) ? callHop(graph, node) : undefined;
}
