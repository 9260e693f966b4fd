import { ts } from 'ts-morph';
import { specifierOf } from '../../analysis/imports.js';
import { bindingOf } from '../../analysis/scope.js';
import { where } from '../../analysis/source.js';
import { rootOf, walk } from '../../analysis/syntax.js';
import type { FlowGraph } from '../../analysis/flow/graph.js';
import type { Model } from '../../schema-converters/data-model.js';
import type { SequelizeModels } from '../../schema-converters/sequelize/read.js';
import { droppedBy } from '../carried-code.js';
import type { Step } from '../units.js';
import { isSequelizePackage } from './flow/library.js';
import { ModelThing } from './flow/model.js';

/** Its decorators describe a class, and do nothing with an instance. */
const DESCRIBING = '@nestjs/swagger';

function isKnown({ expression }: ts.Decorator): boolean {
  const name = rootOf(ts.isCallExpression(expression) ? expression.expression : expression);
  const binding = ts.isIdentifier(name) ? bindingOf(name) : undefined;
  const declaration = binding && ts.findAncestor(binding, ts.isImportDeclaration);
  const specifier = (declaration && specifierOf(declaration)) ?? '';
  const made = binding && ts.isVariableDeclaration(binding.parent) && binding.parent.initializer;
  const isIndex = made && ts.isCallExpression(made) && made.expression.getText() === 'createIndexDecorator';
  return isSequelizePackage(specifier) || specifier === DESCRIBING || Boolean(isIndex);
}

function firstForeign(node: ts.Node): ts.Decorator | undefined {
  let found: ts.Decorator | undefined;
  walk(node, (part) => void (ts.isDecorator(part) && !isKnown(part) && (found ??= part)));
  return found;
}

/** The models with a decorator that may act on their instances, as one that hides a field from responses does. */
export function foreignDecorators({ definedAt, baseClasses }: SequelizeModels): [Model, string][] {
  const inherited = [...baseClasses].map(firstForeign).find(Boolean);
  return [...definedAt].flatMap(([node, models]) => {
    const base = ts.isClassLike(node) ? node.heritageClauses?.[0]?.types[0]?.expression.getText() : undefined;
    const found = base && (firstForeign(node) ?? (base === 'Model' ? undefined : inherited));
    const detail = found && `the decorator at ${where(found)} may act on its instances`;
    return detail ? models.flatMap((model): [Model, string][] => (model ? [[model, detail]] : [])) : [];
  });
}

/**
 * A parameter together with the comma and the white space that part it from its neighbours. Unless it is among the last
 * to have its decorator, it shows only that decorator's arguments, so that the decorator's import is not taken for unused.
 */
function withSeparator(parameter: ts.ParameterDeclaration, isTail: boolean, isLast: boolean): ts.Node {
  const { parameters } = parameter.parent;
  const next = parameters[parameters.indexOf(parameter) + 1];
  const end = !isTail ? next!.getStart() : next ? next.pos : parameters.end;
  const start = isTail ? parameter.pos : parameter.getStart();
  const modifiers = isLast
    ? parameter.modifiers
    : (ts.getDecorators(parameter) ?? []).flatMap(({ expression }) =>
        ts.isCallExpression(expression) ? expression.arguments : [],
      );
  return Object.assign(Object.create(parameter) as ts.Node, { end, getStart: () => start, modifiers });
}

/** The steps that remove each injected model whose every use has been converted. */
export function deadInjections(graph: FlowGraph, steps: Step[]): Step[] {
  const isDropped = droppedBy(steps.flatMap(({ outcome }) => (Array.isArray(outcome) ? outcome : [])));
  return [...graph.classes].flatMap(([node, { initialiser }]) => {
    // Code that calls the constructor itself counts on its parameters.
    if (!initialiser || initialiser.callers.size > 0) return [];
    const { parameters } = initialiser.node;
    const dead = parameters.filter((parameter, index) => {
      const held = [...(initialiser.parameters[index]?.things ?? [])];
      const isPrivate = (ts.getCombinedModifierFlags(parameter) & ts.ModifierFlags.Private) !== 0;
      if (!isPrivate || held.length !== 1 || !(held[0] instanceof ModelThing)) return false;
      const uses: ts.Node[] = [];
      walk(node, (part) => {
        const isNamed = (ts.isIdentifier(part) || ts.isStringLiteral(part)) && part.text === parameter.name.getText();
        if (isNamed && part !== parameter.name) uses.push(part);
      });
      return (
        uses.length > 0 &&
        uses.every(isDropped) &&
        !/\/[/*]/.test(initialiser.node.getText().slice(0, parameters.end - initialiser.node.getStart()))
      );
    });
    const staying: string[] = [];
    walk(node.getSourceFile(), (part) => {
      if (ts.isDecorator(part) && !dead.includes(part.parent as never)) staying.push(rootOf(part.expression).getText());
    });
    return dead.map((parameter): Step => {
      const isLast = !ts
        .getDecorators(parameter)
        ?.some(({ expression }) => staying.includes(rootOf(expression).getText()));
      const isTail = parameters.slice(parameters.indexOf(parameter)).every((each) => dead.includes(each));
      return { node: parameter, outcome: [{ node: withSeparator(parameter, isTail, isLast), code: '' }], needs: [] };
    });
  });
}
