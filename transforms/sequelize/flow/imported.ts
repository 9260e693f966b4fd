import { ts } from 'ts-morph';
import { specifierOf } from '../../../analysis/imports.js';
import { bindingOf } from '../../../analysis/scope.js';

/** The module that an `import` declaration takes a name from. */
export function moduleOf(name: ts.Node): string | undefined {
  const declaration = ts.isIdentifier(name) && ts.findAncestor(bindingOf(name), ts.isImportDeclaration);
  return declaration ? specifierOf(declaration) : undefined;
}
