import { ts } from 'ts-morph';
import { bindingOf } from '../../analysis/scope.js';
import { where } from '../../analysis/source.js';
import { rootOf, walk } from '../../analysis/syntax.js';
import type { Model } from '../../schema-converters/data-model.js';
import type { SequelizeModels } from '../../schema-converters/sequelize/read.js';
import { moduleOf } from './flow/imported.js';
import { isSequelizePackage } from './flow/library.js';

/** Its decorators describe a class, and do nothing with an instance. */
const DESCRIBING = '@nestjs/swagger';

function isKnown({ expression }: ts.Decorator): boolean {
  const name = rootOf(ts.isCallExpression(expression) ? expression.expression : expression);
  const binding = ts.isIdentifier(name) ? bindingOf(name) : undefined;
  const specifier = moduleOf(name) ?? '';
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
