import { ts } from 'ts-morph';
import { exportedNames, importedNames, specifierOf } from './imports.js';
import type { Project } from './project.js';
import { constantValue, type Binding } from './scope.js';
import type { Source } from './source.js';

const DEEPEST = 8;

function declaredIn(
  project: Project,
  source: Source | undefined,
  name: string,
  depth: number,
): ts.Identifier | undefined {
  for (const statement of source && depth < DEEPEST ? source.tree.statements : []) {
    const own = exportedNames(statement).find(({ exported }) => exported === name);
    if (own) return own.local;
    const specifier = ts.isExportDeclaration(statement) ? specifierOf(statement) : undefined;
    const clause = specifier === undefined ? undefined : (statement as ts.ExportDeclaration).exportClause;
    const named =
      clause && ts.isNamedExports(clause) ? clause.elements.find((each) => each.name.text === name) : undefined;
    if (specifier === undefined || (clause && !named)) continue;
    const found = declaredIn(
      project,
      project.resolve(source!, specifier),
      named?.propertyName?.text ?? name,
      depth + 1,
    );
    if (found) return found;
  }
  return undefined;
}

/** The name that declares what an import by name takes from another of the project's files. */
export function exportedBinding(project: Project, binding: Binding): ts.Identifier | undefined {
  const declaration = ts.findAncestor(binding, ts.isImportDeclaration);
  const name = declaration && importedNames(declaration).find(({ local }) => local === binding)?.imported;
  const specifier = declaration && specifierOf(declaration);
  return name && specifier
    ? declaredIn(project, project.resolve(project.sourceOf(binding), specifier), name, 0)
    : undefined;
}

/** The expression that an imported constant holds. */
export function exportedValue(project: Project, binding: Binding): ts.Expression | undefined {
  const declared = exportedBinding(project, binding);
  return declared && constantValue(declared);
}
