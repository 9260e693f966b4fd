import { ts } from 'ts-morph';
import type { Source } from '../../analysis/source.js';
import { calledName, contains, decoratorsOf, keyOf, rootOf } from '../../analysis/syntax.js';

/** A file with a module of NestJS's and no other decorated class. It may wire models up, but is more than that. */
export function isModuleFile({ tree }: Source): boolean {
  const names = tree.statements.flatMap(decoratorsOf).map(({ expression }) => rootOf(expression).getText());
  return names.length > 0 && names.every((name) => name === 'Module' || name === 'Global');
}

/** Whether it is an item of a module's `imports` or `exports`. */
export function isWiring(node: ts.Node): node is ts.Expression {
  const list = node.parent && ts.isArrayLiteralExpression(node.parent) ? node.parent.parent : undefined;
  return !!list && ts.isPropertyAssignment(list) && /^(imports|exports)$/.test(keyOf(list.name) ?? '');
}

/** Whether that item also sets another module up, as one that reads the environment. */
export const setsUpOthers = (item: ts.Node): boolean =>
  contains(
    item,
    (node) => node !== item && ts.isCallExpression(node) && /^(forRoot|register)/.test(calledName(node) ?? ''),
  );

/** Where `@nestjs/sequelize` is told to load its models, which makes it run `sync()` unless that is switched off. */
export function implicitSync({ text, tree }: Source): ts.Node | undefined {
  if (!text.includes('autoLoadModels') || /\bsynchronize\s*:\s*false\b/.test(text)) return undefined;
  let found: ts.Node | undefined;
  contains(tree, (node) => {
    const isOn =
      ts.isPropertyAssignment(node) && keyOf(node.name) === 'autoLoadModels' && node.initializer.getText() !== 'false';
    return isOn && !!(found = node);
  });
  return found;
}
